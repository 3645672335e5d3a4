// Significant digits count from the origin, so a scene that lies far from it needs more of them.

import { significant } from '../format.js';
import { scene } from '../state.js';
import { boundingSphere } from '../vector.js';

/** As many as a double always holds. */
const MOST_DIGITS = 15;

/** @type {(value: number, span: number) => number} Those that numbers within `span` of `value` have in common. */
const sharedDigits = (value, span) => Math.max(Math.floor(Math.log10(Math.abs(value) / span)), 0) || 0;

/** @type {(value: number, digits: number, span: number) => number} Rounds one of the numbers in a range that is `span` long. */
export const roundedWithin = (value, digits, span) =>
  significant(value, Math.min(digits + sharedDigits(value, span), MOST_DIGITS));

/** @param {number} value How many of its digits may say only where the open scene is, and not where in it. */
export function placeDigits(value) {
  const { center, radius } = boundingSphere(scene.get());
  return Math.min(sharedDigits(value, radius), sharedDigits(Math.hypot(...center), radius));
}

/** @type {(value: number, digits: number) => number} For showing a number that may be a coordinate. */
export const readable = (value, digits) => significant(value, Math.min(digits + placeDigits(value), MOST_DIGITS));
