// The text in the editor. What has been typed is kept for each scene until it is saved, and put aside if it is replaced.

/** @import {Program, Shader} from '../types.js' */
import { Cell, watch } from '../cell.js';
import { notify } from '../shell/notices.js';
import { openingView, scene, shaderOf, techniques, view } from '../state.js';
import { fingerprint, isSameProgram, programOf } from './program.js';
import { keep, recall } from './storage.js';

const MOST_PUT_ASIDE = 10;
const MOST_VERSIONS = 50;

/**
 * @typedef {object} Draft
 * @property {Program} program
 * @property {Pick<Shader, 'uniforms' | 'channels'>} inputs Those that it last ran with.
 * @property {number[]} versions Fingerprints of its earlier states. One of them in the picture does not replace it.
 * @property {boolean} [isUnsaved]
 * @property {string} [example] The name of the example that it still is.
 */
/** @typedef {Pick<Draft, 'program' | 'inputs'> & {at: number}} PutAside */

/** @type {(shader: Program & Draft['inputs'], example?: string) => Draft} */
function draftOf(shader, example) {
  const inputs = { uniforms: shader.uniforms, channels: shader.channels };
  return { program: programOf(shader), inputs, versions: [fingerprint(shader)], example };
}

export const draft = new Cell(draftOf({ language: 'glsl', mode: 'screen', source: '' }));

/** @type {string | undefined} The scene that the draft belongs to. */
let sceneId;

/** @returns {PutAside[]} The newest first. */
export const putAside = () => recall('aside') ?? [];

export const savedShader = () => shaderOf(openingView.get());

/** @param {Partial<Draft>} changes */
function change(changes) {
  const [before, after] = [draft.get(), { ...draft.get(), ...changes }];
  draft.set(after);
  if (before.isUnsaved || after.isUnsaved) keep(`scene.${sceneId}`, after.isUnsaved ? after : undefined);
}

/** @param {Partial<Program>} changes By the user's hand. */
export function editDraft(changes) {
  const program = { ...draft.get().program, ...changes };
  change({ program, isUnsaved: !isSameProgram(program, savedShader()), example: undefined });
}

/** @param {Program} program One that the editor itself is about to put in the picture. */
export function noteVersion(program) {
  change({ versions: [...draft.get().versions, fingerprint(program)].slice(-MOST_VERSIONS) });
}

/**
 * @param {Program & Draft['inputs']} shader
 * @param {string} [example]
 */
export function replaceDraft(shader, example) {
  const { program, inputs, isUnsaved } = draft.get();
  if (isUnsaved && program.source.trim() && !isSameProgram(program, shader)) {
    const others = putAside().filter((other) => !isSameProgram(other.program, program));
    keep('aside', [{ program, inputs, at: Date.now() }, ...others].slice(0, MOST_PUT_ASIDE));
    notify('success', 'Your unsaved shader was put aside', 'The Open list in the Shader panel brings it back.');
  }
  change({ ...draftOf(shader, example), isUnsaved: false });
}

/**
 * @param {Program} saved
 * @param {string} id The scene that it was saved in, which may be a copy that is about to be opened.
 */
export function noteSaved(saved, id) {
  const isUnsaved = !isSameProgram(saved, draft.get().program);
  change({ isUnsaved: false });
  sceneId = id;
  change({ isUnsaved });
}

/** @param {Shader} shader One that has just come into the picture: from the editor, a link or the scene. */
function meet(shader) {
  const { versions, isUnsaved } = draft.get();
  const blank = techniques.get().find(({ type }) => type === 'shader')?.schema.properties?.source.default;
  // These two come by themselves, and are no reason to take the user's text away.
  const isDefault = shader.source === blank || isSameProgram(shader, savedShader());
  if (!versions.includes(fingerprint(shader)) && !(isUnsaved && isDefault)) replaceDraft(shader);
}

/**
 * @param {Program} starter For a scene that has no shader yet.
 * @param {string} example Its name.
 */
export function followScenes(starter, example) {
  /** @type {Shader | undefined} */
  let seen;
  watch([scene, view], () => {
    const [id, shader] = [scene.get()?.id, shaderOf()];
    if (id !== sceneId) {
      // The scene was deleted, so its text could not be reached again.
      if (id === undefined) replaceDraft(starter, example);
      const saved = savedShader();
      [sceneId, seen] = [id, undefined];
      draft.set(recall(`scene.${id}`) ?? (saved ? draftOf(saved) : draftOf(starter, example)));
    }
    if (shader && !isSameProgram(shader, seen)) meet(shader);
    const hasNewInputs = shader?.uniforms !== seen?.uniforms || shader?.channels !== seen?.channels;
    if (shader && hasNewInputs && draft.get().versions.includes(fingerprint(shader))) {
      change({ inputs: draftOf(shader).inputs });
    }
    seen = shader;
  });
}
