// Takes the draft to the picture. Only a program that compiles gets there, and one that then fails is taken back.

/** @import {Diagnostic, Program, Uniform} from '../types.js' */
import { isGuest } from '../accounts/session.js';
import { Cell, watch } from '../cell.js';
import { attempt } from '../shell/notices.js';
import { failure, frame, scene, shaderOf } from '../state.js';
import { playIfMoving } from '../timeline/playback.js';
import { changeTechnique } from '../viewport/technique.js';
import { check, faultsOf } from './checking.js';
import { draft, noteVersion } from './draft.js';
import { isSameProgram } from './program.js';

const TYPING_PAUSE_MS = 350;

/** What is wrong with the program that was tried last. `seq` is the view at which it failed, if it got that far. */
export const report = new Cell(/** @type {{program?: Program, faults: Diagnostic[], seq?: number}} */ ({ faults: [] }));
export const isCompiling = new Cell(false);

let timer = 0;
/** Checks go one at a time, so that fast typing does not queue up on the server. */
let turn = Promise.resolve(false);

/**
 * The values that still fit. One whose declaration has changed goes, so that a new default in the source shows.
 * @param {Uniform[]} declared
 */
async function fittingValues(declared) {
  const shown = shaderOf();
  const before = shown ? await check(shown).catch(() => []) : [];
  const values = Object.entries(draft.get().inputs.uniforms ?? {}).filter(([name, value]) => {
    const [now, then] = [declared, before].map((uniforms) => uniforms.find((each) => each.name === name));
    return now?.default.length === [value].flat().length && (!then || `${then.default}` === `${now.default}`);
  });
  return Object.fromEntries(values);
}

/** @param {boolean} shouldShow Whether it goes into the picture if it compiles. */
async function compile(shouldShow) {
  const [{ program }, id] = [draft.get(), scene.get()?.id];
  const isOutdated = () => draft.get().program !== program || scene.get()?.id !== id;
  isCompiling.set(true);
  try {
    const uniforms = await fittingValues(await check(program));
    if (isOutdated()) return false;
    report.set({ program, faults: [] });
    if (shouldShow) {
      const [{ channels = [] }, before] = [draft.get().inputs, shaderOf()];
      noteVersion(program);
      await changeTechnique({ type: 'shader', ...program, uniforms, channels, mouse: before?.mouse });
      if (!before || draft.get().example) playIfMoving();
    }
    return true;
  } catch (error) {
    if (!isOutdated()) report.set({ program, faults: faultsOf(error) });
    return false;
  } finally {
    isCompiling.set(false);
  }
}

/** @returns {Promise<boolean>} Whether the draft compiled, and so became the view. */
export function run() {
  clearTimeout(timer);
  return (turn = turn.then(() => compile(true)));
}

export function runSoon() {
  clearTimeout(timer);
  timer = setTimeout(run, TYPING_PAUSE_MS);
}

/** Some faults, such as an endless loop, show only when the shader draws. */
function followFailures() {
  watch([failure], () => {
    const failed = failure.get();
    const program = failed && shaderOf(failed.request);
    if (!program || !isSameProgram(program, shaderOf())) return;
    const { diagnostics = [], detail, seq } = failed.error;
    report.set({ program, faults: diagnostics.length > 0 ? diagnostics : [{ message: detail }], seq });

    const shown = frame.get();
    const lastGood = shown?.sceneId === scene.get()?.id ? shown?.request : undefined;
    const [technique, goodShader] = [lastGood?.technique, lastGood && shaderOf(lastGood)];
    if (!technique || diagnostics.length === 0 || isSameProgram(goodShader, program)) return;
    if (goodShader) noteVersion(goodShader);
    attempt('The last good shader could not be brought back', () => changeTechnique(technique));
  });
  // A slider or the time may have been to blame, and have been moved since.
  watch([frame], () => {
    const [{ program, seq }, shown] = [report.get(), frame.get()];
    if (seq === undefined || !shown?.request || shown.header.seq === seq) return;
    if (isSameProgram(shaderOf(shown.request), program)) report.set({ program, faults: [] });
  });
}

export function startRunning() {
  /** @type {string | undefined} */
  let sceneId;
  watch([scene], () => {
    if (scene.get()?.id === sceneId) return;
    sceneId = scene.get()?.id;
    clearTimeout(timer);
    report.set({ faults: [] });
    // Text that was left with errors shows them again.
    turn = turn.then(() => {
      const { program, isUnsaved } = draft.get();
      return !!isUnsaved && !isGuest() && !isSameProgram(program, shaderOf()) && compile(false);
    });
  });
  followFailures();
}
