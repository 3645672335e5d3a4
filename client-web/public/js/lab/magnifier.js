// Shows the same few pixels of both pictures, enlarged, with the colour of the middle one.

/** @import {Pane} from './pane.js' */
import { Cell, watch } from '../cell.js';
import { byId, el } from '../dom.js';
import { viewportSize } from '../state.js';
import { clamp } from '../vector.js';
import { makeMovable } from './handles.js';
import { isComparing, layout, magnifierAt, magnifying } from './state.js';

/** The side of each enlargement, and the room that is left around the mark, in CSS pixels. */
const LENS = 112;
const GAP = 34;
/** @type {Record<string, number | undefined>} */
const ZOOM_KEYS = { '+': 2, '=': 2, '-': 0.5 };

const zoom = new Cell(4);

/** @param {number} factor */
const zoomBy = (factor) => zoom.set(clamp(zoom.get() * factor, 2, 16));

/** @param {HTMLCanvasElement} canvas Gives where in the viewport its picture lies, which keeps its shape. */
function placeOf(canvas) {
  const [box, viewport] = [canvas.getBoundingClientRect(), byId('viewport').getBoundingClientRect()];
  const scale = Math.min(box.width / canvas.width, box.height / canvas.height);
  const [width, height] = [canvas.width * scale, canvas.height * scale];
  const [left, top] = [box.x - viewport.x + (box.width - width) / 2, box.y - viewport.y + (box.height - height) / 2];
  return { left, top, width, height, scale };
}

/** @param {Pane} pane */
function enlargementOf({ canvas: source }) {
  const canvas = el('canvas', { width: LENS, height: LENS });
  const colour = el('output', { 'aria-live': 'off', title: 'Red, green and blue of the middle pixel' });
  const context = canvas.getContext('2d', { willReadFrequently: true });
  function draw() {
    if (!context) return;
    const [across, down] = magnifierAt.get();
    /** @type {(share: number, pixels: number) => number} */
    const middleOf = (share, pixels) => Math.min(Math.floor(share * pixels), pixels - 1) + 0.5;
    const [x, y] = [middleOf(across, source.width), middleOf(down, source.height)];
    const side = LENS / zoom.get() / placeOf(source).scale;
    context.reset();
    context.imageSmoothingEnabled = false;
    context.drawImage(source, x - side / 2, y - side / 2, side, side, 0, 0, LENS, LENS);
    colour.value = [...context.getImageData(LENS / 2, LENS / 2, 1, 1).data.slice(0, 3)].join(' ');
  }
  return { element: el('div', {}, canvas, colour), draw };
}

/** @param {Pane[]} panes */
export function magnifier(panes) {
  const enlargements = panes.map(enlargementOf);
  const lens = el('div', { class: 'lab-lens glass' }, ...enlargements.map(({ element }) => element));
  const mark = el('button', {
    type: 'button',
    class: 'lab-mark',
    'aria-label': 'Magnified area',
    title: 'Drag it, or press the arrows. Plus, minus and the wheel zoom.',
    onkeydown: (/** @type {KeyboardEvent} */ { key }) => zoomBy(ZOOM_KEYS[key] ?? 1),
    onwheel: (/** @type {WheelEvent} */ { deltaY }) => zoomBy(1.25 ** -Math.sign(deltaY)),
  });
  const element = el('div', { class: 'lab-magnifier' }, mark, lens);

  /** @type {(right: number, down: number) => void} */
  function move(right, down) {
    const [{ width, height }, [x, y]] = [placeOf(panes[0].canvas), magnifierAt.get()];
    magnifierAt.set([clamp(x + right / width, 0, 1), clamp(y + down / height, 0, 1)]);
  }
  makeMovable(mark, move, () => 16 / zoom.get());

  watch([magnifying, magnifierAt, zoom, layout, viewportSize, ...panes.map(({ drawn }) => drawn)], () => {
    element.hidden = !magnifying.get() || !isComparing();
    if (element.hidden) return;
    const [{ left, top, width, height }, [across, down]] = [placeOf(panes[0].canvas), magnifierAt.get()];
    const [x, y, room] = [left + across * width, top + down * height, viewportSize.get()];
    enlargements.forEach(({ draw }) => draw());
    mark.style.translate = `${x}px ${y}px`;
    mark.style.setProperty('--side', `${LENS / zoom.get()}px`);
    const above = y - GAP - lens.offsetHeight;
    const lensX = clamp(x - lens.offsetWidth / 2, 0, room.width - lens.offsetWidth);
    const lensY =
      above >= 0 || y > room.height / 3 ? Math.max(above, 0) : Math.min(y + GAP, room.height - lens.offsetHeight);
    lens.style.translate = `${lensX}px ${lensY}px`;
  });
  return element;
}
