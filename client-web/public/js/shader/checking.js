// Asks the server whether a program compiles.

/** @import {Diagnostic, Program, Uniform} from '../types.js' */
import { ApiError, postJson } from '../server/api.js';
import { isSameProgram, programOf } from './program.js';

const MOST_REMEMBERED = 8;

/** @type {{program: Program, uniforms: Promise<Uniform[]>}[]} The newest first. */
let remembered = [];

/**
 * @param {Program} program
 * @returns {Promise<Uniform[]>} Those that it declares. It is rejected if the program is faulty.
 */
export function check(program) {
  const known = remembered.find((entry) => isSameProgram(entry.program, program));
  const entry = known ?? {
    program,
    uniforms: postJson('shaders/check', programOf(program)).then(({ uniforms }) => uniforms),
  };
  remembered = [entry, ...remembered.filter((other) => other !== entry)].slice(0, MOST_REMEMBERED);
  // A lost connection or a busy machine may be to blame, so a failure is asked about again.
  entry.uniforms.catch(() => (remembered = remembered.filter((other) => other !== entry)));
  return entry.uniforms;
}

/**
 * @param {unknown} error Why a check failed.
 * @returns {Diagnostic[]}
 */
export function faultsOf(error) {
  if (error instanceof ApiError && error.diagnostics.length > 0) return error.diagnostics;
  return [{ message: /** @type {Error} */ (error).message }];
}
