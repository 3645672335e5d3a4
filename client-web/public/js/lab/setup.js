// Puts the page into the state that a step of a guided lab starts from.

/** @import {Step} from './types.js' */
import { byId } from '../dom.js';
import { openScene } from '../scenes/session.js';
import { openPanel, paused } from '../state.js';
import { playing } from '../timeline/playback.js';
import { plan, planOf } from './plans.js';
import * as lab from './state.js';

const PANEL_PATIENCE_MS = 3000;

const nextFrame = () => new Promise((done) => requestAnimationFrame(done));

/** @param {HTMLElement} panel The camera is fitted to the room that it leaves, which is known once it has loaded. */
async function layoutSettled(panel) {
  const deadline = performance.now() + PANEL_PATIENCE_MS;
  do await nextFrame();
  while (panel.childElementCount === 1 && performance.now() < deadline);
  await nextFrame();
}

/** @param {NonNullable<Step['compare']>} comparison */
function compare({ contenders, reference = lab.usualReference(), heat = false, magnifier = false }) {
  lab.contenders.set(contenders);
  lab.reference.set(reference);
  lab.sides.set([0, 1]);
  lab.showingHeat.set(heat);
  lab.magnifying.set(magnifier);
  lab.magnifierAt.set([0.5, 0.5]);
  lab.wipeAt.set(0.5);
  lab.layout.set('wipe');
  lab.page.set('compare');
}

let latest = 0;

/** @param {Step} step */
export async function setUp(step) {
  const [turn, panel] = [++latest, byId(`${step.panel}-panel`)];
  playing.set(false);
  openPanel.set(step.panel);
  await layoutSettled(panel);
  if (turn !== latest) return;
  // A ground's shadow would count in the measured errors.
  await openScene(step.scene, { look: 'plain', ...step.view });
  if (turn !== latest) return;
  panel.scrollTop = 0;
  paused.set(false);
  lab.options.set({ width: lab.hasGpu() ? undefined : step.width });
  if (step.compare) compare(step.compare);
  else lab.layout.set('off');
  if (step.study) {
    plan.set({ ...planOf(step.study.preset), ...step.study });
    lab.page.set('study');
  }
}
