// What the editor keeps in the browser. Several users may share one, so each has entries of their own.

import { session } from '../accounts/session.js';

/** @type {Map<string, unknown>} What the browser would not store lasts only as long as the page. */
const unstored = new Map();

/** @param {string} name */
const keyOf = (name) => `farlight.shader.${session.get().user?.id ?? ''}.${name}`;

/**
 * @param {string} name
 * @returns {any}
 */
export function recall(name) {
  try {
    return unstored.get(keyOf(name)) ?? JSON.parse(localStorage[keyOf(name)]);
  } catch {
    return undefined;
  }
}

/**
 * @param {string} name
 * @param {unknown} value Undefined forgets it.
 */
export function keep(name, value) {
  const key = keyOf(name);
  unstored.delete(key);
  try {
    if (value === undefined) localStorage.removeItem(key);
    else localStorage.setItem(key, JSON.stringify(value));
  } catch {
    if (value !== undefined) unstored.set(key, value);
  }
}

addEventListener('beforeunload', (event) => {
  if (unstored.size > 0) event.preventDefault();
});
