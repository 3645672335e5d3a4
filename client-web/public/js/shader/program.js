/** @import {Program} from '../types.js' */

/** @type {(shader: Program) => Program} A shader without the values that it is run with. */
export const programOf = ({ language, mode, source }) => ({ language, mode, source });

/** @type {(a: Program | undefined, b: Program | undefined) => boolean} */
export const isSameProgram = (a, b) => !!a && a.language === b?.language && a.mode === b.mode && a.source === b.source;

/** @param {Program} program Gives its FNV-1a hash, to know it again without keeping it. */
export function fingerprint({ language, mode, source }) {
  let hash = 0x811c9dc5;
  for (const letter of language + mode + source) hash = Math.imul(hash ^ letter.charCodeAt(0), 0x01000193);
  return hash;
}
