import { button, el } from '../dom.js';

const CONFIRMATION_MS = 2000;

/**
 * Text to be taken elsewhere, with a button that copies it.
 * @param {string} label
 * @param {string} text
 */
export function copyBox(label, text) {
  const box = el('input', { readonly: true, value: text, 'aria-label': label, onfocus: () => box.select() });
  const copier = button('Copy', copy, 'copy');
  copier.ariaLive = 'polite';
  /** @param {string} caption */
  const say = (caption) => copier.lastElementChild?.replaceChildren(caption);
  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // A page served over plain HTTP has only the old way, and if that fails too the text is at least selected.
      box.select();
      if (!document.execCommand('copy')) return;
    }
    say('Copied');
    setTimeout(say, CONFIRMATION_MS, 'Copy');
  }
  return el('div', { class: 'line' }, box, copier);
}
