// The API's colours are linear; a colour input's are sRGB.

/** @import {Control, Field} from '../types.js' */
import { el } from '../dom.js';
import { significant } from '../format.js';
import { row, valueOf } from './row.js';

/** @param {number} linear */
export const encode = (linear) => (linear <= 0.0031308 ? linear * 12.92 : 1.055 * linear ** (1 / 2.4) - 0.055);

/** @param {number} encoded */
export const decode = (encoded) => (encoded <= 0.04045 ? encoded / 12.92 : ((encoded + 0.055) / 1.055) ** 2.4);

/** @param {number[]} color One brighter than white keeps its hue. */
export function hexOf(color = [1, 1, 1]) {
  const peak = Math.max(1, ...color);
  const bytes = color.map((linear) => Math.round(encode(Math.max(linear, 0) / peak) * 255));
  return `#${bytes.map((byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}

/** @param {string} hex */
function colorOf(hex) {
  return [1, 3, 5].map((start) => significant(decode(parseInt(hex.slice(start, start + 2), 16) / 255), 4));
}

/**
 * @param {Field} field
 * @returns {Control}
 */
export function colorControl(field) {
  const input = el('input', { type: 'color', oninput: () => field.binding.set(colorOf(input.value)) });
  return { element: row(field, input), refresh: () => (input.value = hexOf(valueOf(field))) };
}
