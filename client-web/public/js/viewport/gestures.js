import { following } from '../server/stream.js';
import { isScreenShader } from '../state.js';
import { dragMouse } from './mouse.js';
import { approach, frameAll, slide, turn } from './navigation.js';

/** How far one unit of each `WheelEvent.deltaMode` (pixel, line, page) zooms. */
const ZOOM_PER_WHEEL_UNIT = [0.0015, 0.05, 0.5];
/** A touchpad's pinch arrives as a wheel with Ctrl held, in much smaller steps. */
const PINCH_GAIN = 6;
const MOST_ZOOM_PER_EVENT = 0.5;

/** @param {HTMLElement} surface Takes mouse, pen and touch gestures. */
export function listenForGestures(surface) {
  /** @type {Map<number, PointerEvent>} */
  const pointers = new Map();

  surface.addEventListener('pointerdown', (event) => {
    if (following.get()) return;
    surface.setPointerCapture(event.pointerId);
    if (!isScreenShader()) pointers.set(event.pointerId, event);
    else if (event.isPrimary) dragMouse(surface, event);
  });
  for (const ending of /** @type {const} */ (['pointerup', 'pointercancel'])) {
    surface.addEventListener(ending, (event) => pointers.delete(event.pointerId));
  }

  surface.addEventListener('pointermove', (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    pointers.set(event.pointerId, event);
    const right = (event.clientX - before.clientX) / surface.clientHeight;
    const down = (event.clientY - before.clientY) / surface.clientHeight;
    if (right === 0 && down === 0) return;
    const other = [...pointers.values()].find(({ pointerId }) => pointerId !== event.pointerId);
    if (other) {
      /** @param {PointerEvent} finger */
      const gap = (finger) => Math.hypot(finger.clientX - other.clientX, finger.clientY - other.clientY) || 1;
      // One finger carries the point midway between the two half as far.
      slide(right / 2, down / 2);
      approach(Math.log(gap(event) / gap(before)));
    } else if (event.shiftKey || event.buttons > 1) slide(right, down);
    else turn(right, down);
  });

  /** @param {WheelEvent} event */
  function onWheel(event) {
    event.preventDefault();
    const amount = Math.abs(event.deltaY) * ZOOM_PER_WHEEL_UNIT[event.deltaMode] * (event.ctrlKey ? PINCH_GAIN : 1);
    if (amount > 0) approach(-Math.sign(event.deltaY) * Math.min(amount, MOST_ZOOM_PER_EVENT));
  }
  surface.addEventListener('wheel', onWheel, { passive: false });
  surface.addEventListener('contextmenu', (event) => event.preventDefault());
  surface.addEventListener('dblclick', () => frameAll());
}
