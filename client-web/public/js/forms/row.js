/** @import {Field} from '../types.js' */
import { el } from '../dom.js';

let rowCount = 0;

/** @param {Field} field */
export const valueOf = ({ binding, schema }) => binding.get() ?? schema.default;

/** @param {string | undefined} description Descriptions mark code with backticks, which a tooltip cannot show. */
export const plainText = (description) => description?.replaceAll('`', '').replaceAll('\n', ' ');

/**
 * An input with its label, and the schema's description as a tooltip.
 * @param {Pick<Field, 'label' | 'schema'>} field
 * @param {HTMLElement} input
 * @param {(HTMLElement | undefined)[]} below
 */
export function row({ label, schema }, input, ...below) {
  input.id = `field-${++rowCount}`;
  const title = plainText(schema.description);
  if (title) input.setAttribute('aria-description', title);
  return el('div', { class: 'field', title }, el('label', { for: input.id }, label), input, ...below);
}
