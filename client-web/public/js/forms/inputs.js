/** @import {Control, Field} from '../types.js' */
import { el } from '../dom.js';
import { titleOf } from '../format.js';
import { placeDigits } from './digits.js';
import { allowed, numberBox, showNumber } from './number.js';
import { plainText, row, valueOf } from './row.js';

/** Three boxes in a row have room for this many more digits than they usually show. */
const SPARE_DIGITS = 2;

/**
 * @param {Field} field
 * @returns {Control}
 */
export function choiceControl(field) {
  const { schema, binding } = field;
  const options = (schema.enum ?? []).map((value) => el('option', { value }, titleOf(value)));
  const automatic = valueOf(field) === undefined && el('option', { value: '' }, 'Automatic');
  const select = el('select', { onchange: () => binding.set(select.value || undefined) }, automatic, ...options);
  return { element: row(field, select), refresh: () => (select.value = valueOf(field) ?? '') };
}

/**
 * @param {Field} field
 * @returns {Control}
 */
export function switchControl(field) {
  const input = el('input', { type: 'checkbox', role: 'switch', onchange: () => field.binding.set(input.checked) });
  return { element: row(field, input), refresh: () => (input.checked = Boolean(valueOf(field))) };
}

/**
 * @param {Field} field
 * @returns {Control}
 */
export function textControl(field) {
  const input = el('input', { onchange: () => field.binding.set(input.value || undefined) });
  function refresh() {
    if (document.activeElement !== input) input.value = valueOf(field) ?? '';
  }
  return { element: row(field, input), refresh };
}

/**
 * @param {Field} field
 * @returns {Control}
 */
export function vectorControl(field) {
  const { label, schema, binding } = field;
  const boxes = ['X', 'Y', 'Z'].map((name, axis) =>
    numberBox((value) => {
      if (value !== undefined)
        binding.set((valueOf(field) ?? [0, 0, 0]).with(axis, allowed(value, schema.items ?? {})));
      refresh();
    }, `${label} ${name}`),
  );
  const attributes = {
    class: 'field vector',
    role: 'group',
    'aria-label': label,
    title: plainText(schema.description),
  };
  const element = el('div', attributes, el('span', {}, label), ...boxes);
  function refresh() {
    /** @type {number[] | undefined} */
    const vector = valueOf(field);
    boxes.forEach((box, axis) => showNumber(box, vector?.[axis]));
    // Emptied, it keeps its shape, so that what is below it does not jump between selections.
    if (vector) element.classList.toggle('long', vector.some((value) => placeDigits(value) > SPARE_DIGITS));
  }
  return { element, refresh };
}
