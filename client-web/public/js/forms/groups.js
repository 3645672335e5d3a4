// Ways to group controls.

/** @import {Cell} from '../cell.js' */
/** @import {Child} from '../dom.js' */
import { watch } from '../cell.js';
import { el } from '../dom.js';
import { titleOf } from '../format.js';

/**
 * Radio buttons in one strip.
 * @template {string} T
 * @param {string} label
 * @param {T[]} choices
 * @param {Cell<T>} chosen
 * @param {(choice: T) => void} choose
 */
export function segments(label, choices, chosen, choose = (choice) => chosen.set(choice)) {
  const options = choices.map((choice) => {
    const input = el('input', { type: 'radio', name: label, onchange: () => choose(choice) });
    watch([chosen], () => (input.checked = chosen.get() === choice));
    return el('label', {}, input, titleOf(choice));
  });
  return el('div', { class: 'segments', role: 'radiogroup', 'aria-label': label }, ...options);
}

/** @type {(title: string, ...children: Child[]) => HTMLDetailsElement} A section that opens when it is wanted. */
export function fold(title, ...children) {
  return el('details', { class: 'fold' }, el('summary', {}, title), el('div', { class: 'group' }, ...children));
}
