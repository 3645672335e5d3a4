import { watch } from '../cell.js';
import { byId, el, icon } from '../dom.js';
import { clamp } from '../vector.js';
import { makeMovable } from './handles.js';
import { layout, wipeAt } from './state.js';

/** @type {Record<string, number | undefined>} */
const ENDS = { Home: 0, End: 1 };

/** The line between the two pictures. The style sheet cuts the right one off at `--wipe`. */
export function wipeHandle() {
  const viewport = byId('viewport');
  /** @param {KeyboardEvent} event */
  const onkeydown = ({ key }) => wipeAt.set(ENDS[key] ?? wipeAt.get());
  const knob = el('span', {}, icon('previous'), icon('next'));
  const handle = el('div', { class: 'lab-wipe', role: 'slider', tabindex: 0, 'aria-label': 'Wipe', onkeydown }, knob);
  makeMovable(
    handle,
    (right) => wipeAt.set(clamp(wipeAt.get() + right / viewport.clientWidth, 0, 1)),
    () => viewport.clientWidth / 50,
  );
  watch([wipeAt, layout], () => {
    handle.hidden = layout.get() !== 'wipe';
    handle.ariaValueNow = String(Math.round(wipeAt.get() * 100));
    handle.ariaValueText = `${handle.ariaValueNow}% of the left picture`;
    viewport.style.setProperty('--wipe', `${wipeAt.get() * 100}%`);
  });
  return handle;
}
