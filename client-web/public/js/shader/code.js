// The editor: a plain text box, for the browser's own undo, selection and input methods, over a coloured listing.

/** @import {Diagnostic} from '../types.js' */
import { isGuest } from '../accounts/session.js';
import { watch } from '../cell.js';
import { el } from '../dom.js';
import { draft, editDraft } from './draft.js';
import { handleIndenting } from './indenting.js';
import { Listing, indexOfColumn } from './listing.js';
import { isSameProgram } from './program.js';
import { report, run, runSoon } from './running.js';
import { saveShader } from './saving.js';

/** @type {Record<string, (() => unknown) | undefined>} With Ctrl or Command. */
const SHORTCUTS = { Enter: run, s: saveShader };

function textBox() {
  const box = el('textarea', {
    'aria-label': 'Shader source',
    'aria-describedby': 'shader-keys',
    wrap: 'off',
    spellcheck: 'false',
    autocapitalize: 'off',
    autocomplete: 'off',
    autocorrect: 'off',
    readonly: isGuest(),
  });
  box.oninput = () => {
    editDraft({ source: box.value });
    runSoon();
  };
  box.onkeydown = (event) => {
    const action = (event.ctrlKey || event.metaKey) && !box.readOnly && SHORTCUTS[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  };
  // It is as large as its text, and the frame around it scrolls. It must not slip against the listing.
  box.onscroll = () => box.scrollTo(0, 0);
  handleIndenting(box);
  return box;
}

/**
 * @param {Diagnostic} fault
 * @param {(line: number, column: number) => void} goTo
 */
function faultItem({ line, column = 1, message }, goTo) {
  // Compilers put code between backticks.
  const words = message.split('`').map((part, index) => (index % 2 ? el('code', {}, part) : part));
  if (line === undefined) return el('li', {}, el('p', {}, ...words));
  const place = el('strong', {}, `Line ${line}, column ${column}`);
  return el('li', {}, el('button', { type: 'button', onclick: () => goTo(line, column) }, place, ' ', ...words));
}

export function codeEditor() {
  const [box, listing] = [textBox(), new Listing()];
  const frame = el('div', { class: 'code' }, el('div', {}, listing.element, box));
  const faultList = el('ul');

  /** @type {(line: number, column: number) => void} */
  function goTo(line, column) {
    const lines = box.value.split('\n');
    const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    const caret = start + indexOfColumn(lines[line - 1] ?? '', column);
    box.focus({ preventScroll: true });
    box.setSelectionRange(caret, caret);
    const row = listing.element.children[line - 1];
    (row?.querySelector('mark') ?? row)?.scrollIntoView({ block: 'center', inline: 'nearest' });
  }

  watch([draft, report], () => {
    const [{ program }, { program: judged, faults }] = [draft.get(), report.get()];
    // A text box turns every kind of line break into \n.
    if (box.value !== program.source.replace(/\r\n?/g, '\n')) {
      box.value = program.source;
      box.setSelectionRange(0, 0);
      frame.scrollTo(0, 0);
    }
    listing.show(box.value);
    // After more typing, the places would be wrong.
    listing.mark(isSameProgram(judged, program) ? faults : []);
  });
  watch([report], () => {
    const { faults } = report.get();
    box.ariaInvalid = String(faults.length > 0);
    faultList.replaceChildren(...faults.map((fault) => faultItem(fault, goTo)));
  });
  return [frame, el('div', { class: 'faults', role: 'log', 'aria-label': 'Errors' }, faultList)];
}
