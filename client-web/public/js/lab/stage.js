// Lays two pictures over the viewer's own, and keeps both under its camera.

/** @import {Side} from './types.js' */
import { watch } from '../cell.js';
import { byId, el } from '../dom.js';
import { following, presenting } from '../server/stream.js';
import { covered, frame, openPanel, paused, pictureSize, scene, view } from '../state.js';
import { magnifier } from './magnifier.js';
import { INPUTS, freshFigures, measured } from './measuring.js';
import { sideName } from './names.js';
import { Pane } from './pane.js';
import { measuredSize, referenceChanges } from './requests.js';
import { contenders, isComparing, layout, reference, showingHeat, shownSides, sides } from './state.js';
import { heatLegend, stageToolbar } from './toolbar.js';
import { wipeHandle } from './wipe.js';

/** What these panels change would be hidden behind a comparison. */
const RIVAL_PANELS = ['edit', 'technique', 'shader'];

function liveSize() {
  // Beside the reference, a sharper picture would look different for no fault of its own.
  if (shownSides().includes('reference')) return measuredSize(reference.get());
  const { width, height } = pictureSize();
  const share = layout.get() === 'wipe' ? 1 : 0.5;
  return { width: Math.ceil(width * share), height: Math.ceil(height * share) };
}

/**
 * @param {Pane} pane
 * @param {Side} side
 */
function fill(pane, side) {
  const [id, figures, { kind, picture }] = [scene.get()?.id, freshFigures(), reference.get()];
  pane.name = sideName(side);
  if (side !== 'reference' && figures && showingHeat.get()) {
    const { heat_map, rmse } = figures.results[side];
    pane.showPicture(heat_map, `RMSE ${rmse.toFixed(2)}`);
  } else if (side === 'reference' && figures) pane.showPicture(figures.reference.picture, '');
  else if (side === 'reference' && kind === 'picture') {
    if (picture) pane.showPicture(picture.url, '');
    else {
      pane.stop('Choose one in the Lab panel');
      pane.clear();
    }
  } else if (!id || paused.get()) pane.stop('Paused');
  else {
    const changes = side === 'reference' ? referenceChanges() : { technique: contenders.get()[side] };
    pane.follow(id, { ...view.get(), ...liveSize(), format: 'png', ...changes });
  }
}

function buildStage() {
  const panes = [new Pane(), new Pane()];
  const pictures = el('div', { class: 'lab-pictures' }, ...panes.map(({ canvas }) => el('div', {}, canvas)));
  const labels = el('div', { class: 'lab-labels' }, ...panes.map(({ label }) => label));
  const overlay = el('div', { class: 'lab-overlay', role: 'group', 'aria-label': 'Comparison' }, wipeHandle(), labels);
  // Within the surface, the pictures take its gestures.
  byId('surface').append(pictures);
  byId('surface').after(overlay);
  byId('toolbar').before(stageToolbar());
  byId('toolbar').parentElement?.before(heatLegend());

  watch([...INPUTS, layout, sides, showingHeat, measured, paused], () => {
    byId('viewport').dataset.comparing = layout.get();
    pictures.hidden = overlay.hidden = !isComparing();
    covered.set(isComparing());
    panes.forEach((pane, index) => (isComparing() ? fill(pane, shownSides()[index]) : pane.stop()));
  });
  overlay.append(magnifier(panes));

  // The statistics, and news of others' edits, come with frames.
  watch([panes[0].drawn], () => {
    const drawn = panes[0].drawn.get();
    if (drawn && typeof drawn !== 'string') frame.set(drawn);
  });
}

/** The stage is built when it is first wanted. */
export function offerStage() {
  let isBuilt = false;
  watch([layout], () => {
    if (isBuilt || !isComparing()) return;
    isBuilt = true;
    buildStage();
  });
  // A presentation passes through the viewer's own stream.
  watch([following, presenting], () => {
    if (following.get() || presenting.get()) layout.set('off');
  });
  watch([openPanel], () => {
    if (RIVAL_PANELS.includes(openPanel.get() ?? '')) layout.set('off');
  });
}
