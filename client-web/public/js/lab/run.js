// A slow request to the server's lab, which shows its progress and can be cancelled.

/** @import {Reference} from './types.js' */
import { Cell, watch } from '../cell.js';
import { button, el } from '../dom.js';
import { sceneRoute, send } from '../server/api.js';
import { attempt } from '../shell/notices.js';
import { scene } from '../state.js';
import { lacksPicture } from './requests.js';

/** @template Answer */
export class Run {
  /** Whole seconds since it began; null when nothing runs. */
  elapsed = new Cell(/** @type {number | null} */ (null));
  /** @type {AbortController | undefined} */
  #control;
  #action;

  /** @param {'compare' | 'study'} action */
  constructor(action) {
    this.#action = action;
  }

  get isRunning() {
    return this.elapsed.get() !== null;
  }

  /**
   * Takes the place of a run under way.
   * @param {object} message
   * @param {Reference} truth
   * @returns {Promise<Answer | undefined>} Nothing if it was cancelled, or if it failed, which the user is told.
   */
  async start(message, truth) {
    this.cancel();
    const control = (this.#control = new AbortController());
    const began = performance.now();
    const tick = () => control.signal.aborted || this.elapsed.set(Math.round((performance.now() - began) / 1000));
    const clock = setInterval(tick, 1000);
    tick();
    let answer;
    await attempt('Nothing was measured', async () => {
      if (lacksPicture(truth)) throw new Error('Choose a picture as the reference, or another kind of reference.');
      const route = sceneRoute(scene.get()?.id ?? '', this.#action);
      answer = await (await send('POST', route, message, undefined, control.signal)).json();
    });
    clearInterval(clock);
    if (control.signal.aborted) return undefined;
    this.elapsed.set(null);
    return answer;
  }

  /** The server stops working when the request is dropped. */
  cancel() {
    this.#control?.abort();
    this.elapsed.set(null);
  }
}

/**
 * A button that starts a run and then cancels it, so that the focus has somewhere to stay, above a progress bar.
 * @param {Run<unknown>} run
 * @param {string} label
 * @param {() => void} start
 */
export function runControls(run, label, start) {
  const toggle = button(label, () => (run.isRunning ? run.cancel() : start()));
  const clock = el('span', { class: 'note' });
  const progress = el('div', { class: 'lab-progress' }, el('progress', { 'aria-label': 'Measuring' }), clock);
  watch([run.elapsed], () => {
    toggle.textContent = run.isRunning ? 'Cancel' : label;
    toggle.classList.toggle('primary', !run.isRunning);
    progress.hidden = !run.isRunning;
    clock.textContent = `Measuring for ${run.elapsed.get()} s. A new reference takes most of the time.`;
  });
  return el('div', { class: 'group' }, toggle, progress);
}
