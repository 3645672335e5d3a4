// What the wipe and the magnifier have in common: they are dragged, or stepped with the arrows.

import { ARROWS } from '../viewport/keys.js';

/**
 * @param {HTMLElement} handle
 * @param {(right: number, down: number) => void} move In CSS pixels.
 * @param {() => number} stride How far an arrow moves it; with Shift, ten times as far.
 */
export function makeMovable(handle, move, stride) {
  /** @type {PointerEvent | undefined} */
  let before;
  handle.addEventListener('pointerdown', (event) => {
    handle.setPointerCapture(event.pointerId);
    before = event;
  });
  handle.addEventListener('pointermove', (event) => {
    if (before?.pointerId !== event.pointerId || !handle.hasPointerCapture(event.pointerId)) return;
    move(event.clientX - before.clientX, event.clientY - before.clientY);
    before = event;
  });
  handle.addEventListener('keydown', (event) => {
    const arrow = ARROWS[event.key];
    if (!arrow) return;
    event.preventDefault();
    const length = stride() * (event.shiftKey ? 10 : 1);
    move(arrow[0] * length, arrow[1] * length);
  });
}
