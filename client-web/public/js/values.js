// Values of a request as people type them, in a link or in a box.

/** @param {string} text JSON, or else a bare word such as `lambert`. The server judges either. */
export function parseValue(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/**
 * @param {string} text Such values, with commas between them.
 * @returns {unknown[]}
 */
export function parseValues(text = '') {
  const list = parseValue(`[${text}]`);
  if (Array.isArray(list)) return list;
  return text.split(',').flatMap((word) => (word.trim() ? [parseValue(word.trim())] : []));
}
