// A screen shader's `iMouse`, by Shadertoy's rules: xy is where the pointer was last held, and zw where it was pressed.
// z is negative once it is released, and w as soon as it moves.

import { changeView, pictureSize, shaderOf } from '../state.js';
import { clamp } from '../vector.js';

/** @param {number[]} mouse */
function setMouse(mouse) {
  const shader = shaderOf();
  if (shader) changeView({ technique: { ...shader, mouse } });
}

/** @type {(x: number, y: number) => number[]} From 1, since 0 has no sign. */
function withinPicture(x, y) {
  const { width, height } = pictureSize();
  return [clamp(Math.round(x), 1, width), clamp(Math.round(y), 1, height)];
}

/**
 * @param {HTMLElement} surface It has captured the pointer.
 * @param {PointerEvent} press
 */
export function dragMouse(surface, press) {
  /** @param {PointerEvent} event */
  function pixelOf({ clientX, clientY }) {
    const { left, bottom, width } = surface.getBoundingClientRect();
    const scale = pictureSize().width / width;
    return withinPicture((clientX - left) * scale, (bottom - clientY) * scale);
  }
  const [x, y] = pixelOf(press);
  let held = [x, y];
  setMouse([x, y, x, y]);
  surface.onpointermove = (event) => {
    if (event.pointerId !== press.pointerId) return;
    held = pixelOf(event);
    setMouse([...held, x, -y]);
  };
  surface.onpointerup = surface.onpointercancel = ({ pointerId }) => {
    if (pointerId !== press.pointerId) return;
    surface.onpointermove = surface.onpointerup = surface.onpointercancel = null;
    setMouse([...held, -x, -y]);
  };
}

/** @type {(right: number, down: number) => void} For the arrow keys; in viewport heights. */
export function nudgeMouse(right, down) {
  const { width, height } = pictureSize();
  const [x, y, ...pressed] = shaderOf()?.mouse ?? [width / 2, height / 2, 0, 0];
  setMouse([...withinPicture(x + right * height, y - down * height), ...pressed]);
}
