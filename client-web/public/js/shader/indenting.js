// What Tab, Enter and a closing brace do in the editor.

const INDENT = '    ';
const ONE_LEVEL = /^( {1,4}|\t)/gm;

/** @type {(text: string, index: number) => number} */
const lineStart = (text, index) => text.slice(0, index).lastIndexOf('\n') + 1;

/** @param {HTMLTextAreaElement} box */
const beforeCaret = ({ value, selectionStart }) => value.slice(lineStart(value, selectionStart), selectionStart);

/**
 * @param {HTMLTextAreaElement} box
 * @param {string} text
 */
function type(box, text, start = box.selectionStart, end = box.selectionEnd) {
  box.setSelectionRange(start, end);
  // Deprecated, but still the only way to edit that the browser's undo knows of.
  if (document.execCommand(text ? 'insertText' : 'delete', false, text)) return;
  box.setRangeText(text, start, end, 'end');
  box.dispatchEvent(new Event('input'));
}

/**
 * @param {HTMLTextAreaElement} box
 * @param {boolean} isOutward
 */
function shiftLines(box, isOutward) {
  const { value, selectionStart, selectionEnd } = box;
  const hasRange = selectionEnd > selectionStart;
  // A selection that ends just after a line break does not take in the next line.
  const lastBreak = value.indexOf('\n', hasRange ? selectionEnd - 1 : selectionEnd);
  const [start, end] = [lineStart(value, selectionStart), lastBreak < 0 ? value.length : lastBreak];
  const lines = value.slice(start, end);
  const shifted = isOutward ? lines.replace(ONE_LEVEL, '') : lines.replace(/^(?=.)/gm, INDENT);
  if (shifted === lines) return;
  type(box, shifted, start, end);
  const caret = Math.max(start, selectionStart + shifted.length - lines.length);
  box.setSelectionRange(hasRange ? start : caret, hasRange ? start + shifted.length : caret);
}

/** @type {(box: HTMLTextAreaElement, isOutward: boolean) => void} */
function tab(box, isOutward) {
  if (isOutward || box.selectionEnd > box.selectionStart) shiftLines(box, isOutward);
  else type(box, INDENT.slice(beforeCaret(box).length % INDENT.length));
}

/** @param {HTMLTextAreaElement} box */
function breakLine(box) {
  const before = beforeCaret(box);
  type(box, `\n${before.match(/^\s*/)?.[0]}${/[{(]\s*$/.test(before) ? INDENT : ''}`);
}

/** @param {HTMLTextAreaElement} box */
function closeBlock(box) {
  const before = beforeCaret(box);
  type(box, `${before.replace(ONE_LEVEL, '')}}`, box.selectionStart - before.length);
}

/**
 * Tab indents only once the user has clicked or typed in the box, and Escape gives it back, so it never traps them.
 * @param {HTMLTextAreaElement} box
 */
export function handleIndenting(box) {
  let ownsTab = false;
  box.addEventListener('blur', () => (ownsTab = document.activeElement === box && ownsTab));
  box.addEventListener('click', () => (ownsTab = true));
  box.addEventListener('keydown', (event) => {
    const { key } = event;
    if (box.readOnly || event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key !== 'Tab' && key !== 'Shift') ownsTab = key !== 'Escape';
    if (key === 'Tab' && ownsTab) tab(box, event.shiftKey);
    else if (key === 'Enter') breakLine(box);
    else if (key === '}' && /^\s+$/.test(beforeCaret(box))) closeBlock(box);
    else return;
    event.preventDefault();
  });
}
