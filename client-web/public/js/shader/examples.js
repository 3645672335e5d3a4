/** @import {Program} from '../types.js' */

/** @type {{name: string, title: string, mode: Program['mode']}[]} Each is in `examples/`, in both languages. */
export const EXAMPLES = [
  { name: 'ripples', title: 'Ripples: colours and the pointer', mode: 'screen' },
  { name: 'sunset', title: 'Sunset: noise from a channel', mode: 'screen' },
  { name: 'blobs', title: 'Blobs: ray marching', mode: 'screen' },
  { name: 'toon', title: "Toon: the scene's lights", mode: 'surface' },
  { name: 'hologram', title: 'Hologram: moving vertices', mode: 'surface' },
];

/**
 * @param {(typeof EXAMPLES)[number]} example
 * @param {Program['language']} language
 * @returns {Promise<Program>}
 */
export async function fetchExample({ name, mode }, language) {
  const response = await fetch(`examples/${name}.${language}`).catch(() => undefined);
  if (!response?.ok) throw new Error('The server cannot be reached.');
  return { language, mode, source: await response.text() };
}
