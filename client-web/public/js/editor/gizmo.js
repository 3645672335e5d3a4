// Draws the gizmo over the picture, and turns drags and arrow keys on its handles into edits.

/** @import {Change, Handle} from './handles.js' */
import { Cell, watch } from '../cell.js';
import { el, svg } from '../dom.js';
import { significant } from '../format.js';
import { view, viewportSize } from '../state.js';
import { along } from '../vector.js';
import { ARROWS } from '../viewport/keys.js';
import { currentProjection } from '../viewport/projection.js';
import { HANDLE_NAMES, handlesOf } from './handles.js';
import { TRANSFORM_FAILURE, applied, transform } from './operations.js';
import { isDrag, pick, pointOf } from './picking.js';
import { Gesture, inTurn } from './requests.js';
import { activeObject, bounds, boxing, dragging, middle, pivot, pivotChoice, tool, typedPivot } from './state.js';

/** What the drag in progress has done so far. */
const dragged = new Cell(/** @type {Change | null} */ (null));

function anchorPoint() {
  const [center, change] = [middle(), dragged.get()];
  if (!center || tool.get() !== 'move') return center && pivot();
  return change?.op === 'translate' ? along(center, change.by, 1) : center;
}

function currentHandles() {
  const at = anchorPoint();
  return at ? handlesOf(tool.get(), at, currentProjection()) : [];
}

/** @param {Change} change */
function caption(change) {
  if (change.op === 'rotate') return `${change.angle}°`;
  return change.by.map((value) => `${change.op === 'scale' ? '×' : ''}${significant(value, 3)}`).join(', ');
}

/**
 * @param {SVGElement} element
 * @param {Handle} handle
 * @param {PointerEvent} start
 */
function drag(element, handle, start) {
  const changeAt = handle.grab(pointOf(start));
  const gesture = new Gesture(TRANSFORM_FAILURE);
  const listening = new AbortController();
  const options = { signal: listening.signal };
  let hasMoved = false;

  /** @param {boolean} isKept */
  function end(isKept) {
    listening.abort();
    if (!hasMoved) {
      // A handle may lie over the very vertex that the click is meant for.
      if (isKept) pick(start);
      return;
    }
    if (!isKept) gesture.cancel();
    inTurn(TRANSFORM_FAILURE, async () => {
      // The gizmo stays where it was dropped until the server has measured the selection again.
      const [box, change] = [bounds.get(), dragged.get()];
      if (isKept && box && change?.op === 'translate') {
        bounds.set({ min: along(box.min, change.by, 1), max: along(box.max, change.by, 1) });
      }
    }).then(() => {
      dragged.set(null);
      dragging.set(false);
    });
  }

  /** @param {PointerEvent} event */
  function onMove(event) {
    if (event.pointerId !== start.pointerId) return;
    hasMoved ||= isDrag(start, event);
    if (!hasMoved) return;
    const change = changeAt(pointOf(event), event.shiftKey);
    if (JSON.stringify(change) === JSON.stringify(dragged.get())) return;
    dragging.set(true);
    dragged.set(change);
    gesture.update(applied(change));
  }

  /** @param {KeyboardEvent} event No other key may change the selection or the history under a drag. */
  function onKey(event) {
    event.stopPropagation();
    if (event.key === 'Escape') end(false);
  }

  element.setPointerCapture(start.pointerId);
  addEventListener('pointermove', onMove, options);
  addEventListener('pointerup', ({ pointerId }) => pointerId === start.pointerId && end(true), options);
  addEventListener('pointercancel', ({ pointerId }) => pointerId === start.pointerId && end(false), options);
  addEventListener('keydown', onKey, { ...options, capture: true });
}

/**
 * Handles are kept between drawings, since a new one would lose the drag and the focus.
 * @param {number} index
 */
function handleElement(index) {
  const [grip, stem, tip] = ['grip', 'stem', 'tip'].map((name) => svg('path', { class: name }));
  const element = svg('g', { class: `axis-${index}`, role: 'button', tabindex: 0 }, grip, stem, tip);
  element.onpointerdown = (event) => {
    const handle = currentHandles()[index];
    if (handle && event.button === 0 && !dragging.get()) drag(element, handle, event);
  };
  element.onkeydown = (event) => {
    const [arrow, handle] = [ARROWS[event.key], currentHandles()[index]];
    if (!arrow || !handle) return;
    event.preventDefault();
    transform([handle.nudge(arrow, event.shiftKey ? 10 : 1)]);
  };
  /** @param {Handle | undefined} handle */
  function show(handle) {
    element.ariaLabel = HANDLE_NAMES[tool.get()][index];
    element.toggleAttribute('hidden', !handle?.line);
    grip.setAttribute('d', handle ? handle.line + handle.tip : '');
    stem.setAttribute('d', handle?.line ?? '');
    tip.setAttribute('d', handle?.tip ?? '');
  }
  return { element, show };
}

/** @param {HTMLElement} layer */
export function startGizmo(layer) {
  const parts = HANDLE_NAMES.move.map((_, index) => handleElement(index));
  const drawing = svg('svg', { class: 'gizmo' }, ...parts.map(({ element }) => element));
  const readout = el('p', { class: 'glass amount' });
  layer.append(drawing, readout);

  watch([view, viewportSize, tool, bounds, pivotChoice, typedPivot, activeObject, dragged, boxing], () => {
    const handles = boxing.get() ? [] : currentHandles();
    drawing.dataset.tool = tool.get();
    parts.forEach(({ show }, index) => show(handles[index]));
    const change = dragged.get();
    readout.hidden = !change;
    readout.textContent = change && caption(change);
  });
}
