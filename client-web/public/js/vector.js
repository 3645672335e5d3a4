/** @import {Bounds, Vector} from './types.js' */
import { significant } from './format.js';

export const UP = [0, 1, 0];
export const DEGREE = Math.PI / 180;
/** The server keeps a vector with so large a part in doubles, and any other in 32-bit floats. */
export const FAR = 1024;

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(point: Vector, direction: Vector, amount: number) => Vector} */
export const along = (point, direction, amount) => point.map((value, axis) => value + direction[axis] * amount);

/** @type {(a: Vector, b: Vector) => Vector} */
export const subtract = (a, b) => along(a, b, -1);

/** @type {(a: Vector, factor: number) => Vector} */
export const scale = (a, factor) => a.map((value) => value * factor);

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** @type {(a: Vector, b: Vector) => number} */
export const distance = (a, b) => Math.hypot(...subtract(a, b));

/** @type {(a: Vector) => Vector} */
export const normalize = (a) => scale(a, 1 / (Math.hypot(...a) || 1));

/**
 * Drops the digits that the server cannot hold, which keeps links and commands short.
 * @type {(a: Vector) => Vector}
 */
export const tidy = (a) => a.map((value) => significant(value, a.some((part) => Math.abs(part) >= FAR) ? 15 : 7));

/**
 * Two unit vectors square to `forward` and to each other, with `up` as near to `roughlyUp` as it can be.
 * @param {Vector} forward Of unit length.
 * @param {Vector} roughlyUp
 */
export function squareTo(forward, roughlyUp) {
  const side = cross(forward, normalize(roughlyUp));
  const right = normalize(Math.hypot(...side) > 1e-6 ? side : cross(forward, [0, forward[2], -forward[1] || 1]));
  return { right, up: cross(right, forward) };
}

/** @param {{bounds?: Bounds} | null} bounded A scene or an object. */
export function boundingSphere(bounded) {
  const { min, max } = bounded?.bounds ?? { min: [0, 0, 0], max: [0, 0, 0] };
  return { center: scale(along(min, max, 1), 0.5), radius: distance(min, max) / 2 || 1 };
}
