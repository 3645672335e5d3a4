// Turns clicks and boxes on the picture into selections. The server finds what lies there.

/** @import {Schemas} from '../types.js' */
import { byId, el } from '../dom.js';
import { postJson, sceneRoute } from '../server/api.js';
import { scene, view, viewportSize } from '../state.js';
import { clamp } from '../vector.js';
import { shownCamera } from '../viewport/circling.js';
import { inTurn } from './requests.js';
import { select } from './selection.js';
import { boxing, extending, isEditable, mode, pickingHidden } from './state.js';

/** @typedef {{x: number, y: number}} Point CSS pixels from the viewport's top left. */

/** @type {(event: PointerEvent) => Point} */
export function pointOf({ clientX, clientY }) {
  const { left, top } = byId('surface').getBoundingClientRect();
  return { x: clientX - left, y: clientY - top };
}

/** @type {(start: PointerEvent, now: PointerEvent) => boolean} A press that wanders less is a click. */
export const isDrag = (start, now) =>
  Math.hypot(now.clientX - start.clientX, now.clientY - start.clientY) > (start.pointerType === 'touch' ? 8 : 3);

/**
 * @param {PointerEvent} start
 * @param {PointerEvent} [end] The opposite corner of a box; without it, a click.
 */
export function pick(start, end) {
  // The server reaches a few pixels around a click, so a coarser picture gives a finger more room.
  const zoom = start.pointerType === 'touch' && !end ? 0.4 : 1;
  const size = viewportSize.get();
  const [width, height] = [size.width, size.height].map((side) => Math.ceil(side * zoom));
  /** @param {Point} point */
  const pixelOf = ({ x, y }) => [
    clamp((x / size.width) * width - 0.5, 0, width - 1),
    clamp((y / size.height) * height - 0.5, 0, height - 1),
  ];
  const [x, y] = pixelOf(pointOf(start));
  /** @type {Schemas['PickRequest']} */
  const message = {
    request: { width, height, camera: shownCamera() },
    element: mode.get(),
    through: pickingHidden.get() || view.get().display === 'wireframe',
    ...(end ? { box: [x, y, ...pixelOf(pointOf(end))] } : { x, y }),
  };
  const extension = end ? 'add' : 'toggle';
  const how = start.shiftKey || extending.get() ? extension : 'replace';
  return inTurn('Nothing could be picked', async (id) => {
    /** @type {Schemas['Picked']} */
    const { selection } = await postJson(sceneRoute(id, 'pick'), message);
    if (scene.get()?.id === id && mode.get() === message.element) select(selection, how);
  });
}

/** @type {(band: HTMLElement, from: Point, to: Point) => void} */
function stretch(band, from, to) {
  band.hidden = false;
  band.style.translate = `${Math.min(from.x, to.x)}px ${Math.min(from.y, to.y)}px`;
  band.style.width = `${Math.abs(to.x - from.x)}px`;
  band.style.height = `${Math.abs(to.y - from.y)}px`;
}

/** @param {HTMLElement} layer Shows the box while it is drawn. */
export function listenForPicks(layer) {
  const surface = byId('surface');
  const band = layer.appendChild(el('div', { class: 'band', hidden: true }));
  /** @type {{start: PointerEvent, isBox: boolean, hasMoved: boolean} | undefined} */
  let press;

  function release() {
    press = undefined;
    band.hidden = true;
  }

  /** @param {PointerEvent} event */
  function onPress(event) {
    release();
    if (!event.composedPath().includes(surface) || !isEditable() || event.button !== 0 || !event.isPrimary) return;
    press = { start: event, isBox: boxing.get() || event.ctrlKey || event.metaKey, hasMoved: false };
    if (!press.isBox) return;
    event.stopPropagation();
    surface.setPointerCapture(event.pointerId);
  }

  /** @param {MouseEvent} event Two quick clicks that extend the selection do not mean "frame all". */
  function onDoubleClick(event) {
    if (isEditable() && (event.shiftKey || extending.get())) event.stopPropagation();
  }

  // On their way down, before the camera's gestures see them.
  byId('viewport').addEventListener('pointerdown', onPress, { capture: true });
  byId('viewport').addEventListener('dblclick', onDoubleClick, { capture: true });

  surface.addEventListener('pointermove', (event) => {
    if (event.pointerId !== press?.start.pointerId) return;
    press.hasMoved ||= isDrag(press.start, event);
    if (press.isBox && press.hasMoved) stretch(band, pointOf(press.start), pointOf(event));
  });
  surface.addEventListener('pointerup', (event) => {
    if (event.pointerId !== press?.start.pointerId) return;
    if (!press.hasMoved) pick(press.start);
    else if (press.isBox) {
      pick(press.start, event);
      boxing.set(false);
    }
    release();
  });
  surface.addEventListener('pointercancel', release);
}
