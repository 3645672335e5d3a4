// Gets a comparison's figures: on request, or whenever the view has come to rest.

/** @import {Compared} from './types.js' */
import { Cell, watch } from '../cell.js';
import { paused, scene, view, viewportSize } from '../state.js';
import { playing } from '../timeline/playback.js';
import { describeReference } from './names.js';
import { comparisonMessage, lacksPicture } from './requests.js';
import { Run } from './run.js';
import { contenders, isComparing, layout, options, reference, showingHeat } from './state.js';

const REST_MS = 700;

/** @type {Run<Compared>} */
export const comparing = new Run('compare');
export const measured = new Cell(/** @type {(Compared & {key: string, against: string}) | null} */ (null));

/** All that the figures depend on. */
export const INPUTS = [scene, view, viewportSize, contenders, reference, options];

/** The comparison that was last asked for. One that failed or was cancelled is not asked for again unbidden. */
let askedKey = '';
let isUnbidden = false;

const presentKey = () => JSON.stringify([scene.get()?.id, scene.get()?.revision, comparisonMessage()]);

/** The figures, unless something has changed since they were measured. */
export const freshFigures = () => (measured.get() && measured.get()?.key === presentKey() ? measured.get() : null);

export async function measure() {
  // Figures are of one moment.
  playing.set(false);
  const [key, against] = [presentKey(), describeReference(reference.get())];
  [askedKey, isUnbidden] = [key, false];
  const answer = await comparing.start(comparisonMessage(), reference.get());
  if (answer) measured.set({ ...answer, key, against });
}

export function measureAtRest() {
  let timer = 0;
  watch([showingHeat], () => showingHeat.get() && playing.set(false));
  watch([...INPUTS, layout, showingHeat, paused], () => {
    clearTimeout(timer);
    const isWanted = isComparing() && !paused.get() && (showingHeat.get() || options.get().at_rest);
    if (isUnbidden && (!isWanted || presentKey() !== askedKey)) {
      comparing.cancel();
      askedKey = '';
    }
    if (!isWanted || lacksPicture(reference.get())) return;
    timer = setTimeout(() => {
      if (presentKey() === askedKey || freshFigures()) return;
      measure();
      isUnbidden = true;
    }, REST_MS);
  });
}
