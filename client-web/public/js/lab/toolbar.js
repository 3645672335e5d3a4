// The comparison's controls over the picture, which serve while the Lab panel is closed.

import { watch } from '../cell.js';
import { button, byId, el, iconButton } from '../dom.js';
import { INPUTS, comparing, freshFigures, measure, measured } from './measuring.js';
import { isComparing, layout, magnifying, showingHeat } from './state.js';

/** The errors at which the server's heat map has its five colours. */
const HEAT_LEVELS = ['0', '4', '16', '36', '64+'];

/** @type {(label: string, symbol: string, isOn: () => boolean, press: () => void) => HTMLElement} */
function toggle(label, symbol, isOn, press) {
  const tool = iconButton(label, press, symbol);
  watch([layout, showingHeat, magnifying], () => (tool.ariaPressed = String(isOn())));
  return tool;
}

/** @type {(label: string, symbol: string, wanted: import('./types.js').Layout) => HTMLElement} */
const layoutTool = (label, symbol, wanted) =>
  toggle(
    label,
    symbol,
    () => layout.get() === wanted,
    () => layout.set(wanted),
  );

/** @type {(label: string, symbol: string, state: import('../cell.js').Cell<boolean>) => HTMLElement} */
const switchTool = (label, symbol, state) =>
  toggle(
    label,
    symbol,
    () => state.get(),
    () => state.set(!state.get()),
  );

function stopComparing() {
  layout.set('off');
  byId('surface').focus();
}

export function stageToolbar() {
  const toolbar = el(
    'div',
    { class: 'toolbar glass', role: 'group', 'aria-label': 'Comparison tools' },
    layoutTool('Wipe', 'wipe', 'wipe'),
    layoutTool('Side by side', 'side', 'side_by_side'),
    switchTool('Heat map', 'heat', showingHeat),
    switchTool('Magnifier', 'magnifier', magnifying),
    iconButton('Stop comparing', stopComparing, 'close'),
  );
  watch([layout], () => (toolbar.hidden = !isComparing()));
  return toolbar;
}

/** The heat map's scale, or while there is no heat map yet, the reason. */
export function heatLegend() {
  const levels = el('div', { class: 'lab-heat' }, ...HEAT_LEVELS.map((level) => el('span', {}, level)));
  const caption = el('span');
  const action = button('Measure', () => (comparing.isRunning ? comparing.cancel() : measure()));
  const legend = el('div', { class: 'lab-legend glass' }, caption, levels, action);
  watch([...INPUTS, layout, showingHeat, measured, comparing.elapsed], () => {
    legend.hidden = !isComparing() || !showingHeat.get();
    if (legend.hidden) return;
    levels.hidden = !freshFigures();
    action.hidden = !levels.hidden;
    action.textContent = comparing.isRunning ? 'Cancel' : 'Measure';
    const waiting = comparing.isRunning
      ? `Measuring for ${comparing.elapsed.get()} s…`
      : 'No heat map of this view yet';
    caption.textContent = levels.hidden ? waiting : 'Error in 8-bit levels';
  });
  return legend;
}
