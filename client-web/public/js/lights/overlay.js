// Draws the lights over the picture while their panel is open, with handles for pointer and keyboard.

/** @import {Handle} from './gizmos.js' */
/** @import {Projection, ScreenPoint} from '../viewport/projection.js' */
import { watch } from '../cell.js';
import { byId, el, icon, svg } from '../dom.js';
import { hexOf } from '../forms/color.js';
import { isScreenShader, openPanel, view, viewportSize } from '../state.js';
import { clamp } from '../vector.js';
import { targetDistance } from '../viewport/camera.js';
import { ARROWS } from '../viewport/keys.js';
import { currentProjection } from '../viewport/projection.js';
import { gizmoOf } from './gizmos.js';
import { lightName, replaceLight, selectedIndex, selection } from './selection.js';

const EDGE_PIXELS = 22;
/** The status label and the toolbar take this much of the top and the bottom. */
const BAR_PIXELS = 72;
const KEY_STEP_PIXELS = 10;
/** A press that wanders less than this only selects. */
const DRAG_THRESHOLD_PIXELS = 3;

/**
 * Where a handle is shown. One outside the picture waits at its edge, from where it can be pulled in.
 * @param {Handle} handle
 * @param {Projection} projection
 */
function placeOf(handle, projection) {
  const exact = projection.toScreen(handle.at);
  const { width, height } = projection.size;
  const isInFront = exact.depth > projection.near;
  const isOutside = !isInFront || exact.x !== clamp(exact.x, 0, width) || exact.y !== clamp(exact.y, 0, height);
  if (!isOutside) return { ...exact, isOutside };
  return {
    x: clamp(exact.x, EDGE_PIXELS, width - EDGE_PIXELS),
    y: clamp(exact.y, BAR_PIXELS, height - BAR_PIXELS),
    depth: isInFront ? exact.depth : targetDistance(projection.camera) / 2,
    isOutside,
  };
}

/**
 * @param {number} index The light's.
 * @param {Handle['role']} role
 */
function handleButton(index, role) {
  const element = el('button', { type: 'button', class: 'handle', onfocus: () => selection.set(index) });

  /** Takes hold of the handle where it is now, and gives the function that moves it by some pixels from there. */
  function grab() {
    const projection = currentProjection();
    const handle = gizmoOf(view.get().lights[index], projection).handles.find((each) => each.role === role);
    /** @type {(right: number, down: number, inDepth: boolean) => void} */
    return (right, down, inDepth) => {
      if (!handle) return;
      const { x, y, depth } = placeOf(handle, projection);
      const deeper = depth - (down * 2) / projection.pixelsPerUnit(depth);
      /** @type {ScreenPoint} */
      const point = inDepth
        ? { x, y, depth: Math.max(deeper, projection.near * 2) }
        : { x: x + right, y: y + down, depth };
      replaceLight(index, handle.movedTo(point));
    };
  }

  element.onpointerdown = (start) => {
    element.focus();
    element.setPointerCapture(start.pointerId);
    const move = grab();
    let isDragging = false;
    element.onpointermove = ({ clientX, clientY, shiftKey }) => {
      const [right, down] = [clientX - start.clientX, clientY - start.clientY];
      isDragging ||= Math.hypot(right, down) > DRAG_THRESHOLD_PIXELS;
      if (isDragging) move(right, down, shiftKey);
    };
  };
  element.onpointerup = element.onpointercancel = () => (element.onpointermove = null);
  element.onkeydown = (event) => {
    const arrow = ARROWS[event.key];
    if (!arrow) return;
    event.preventDefault();
    grab()(arrow[0] * KEY_STEP_PIXELS, arrow[1] * KEY_STEP_PIXELS, event.shiftKey);
  };
  return element;
}

/**
 * Handles are kept between drawings, since a new one would lose the drag and the focus.
 * @param {HTMLElement} layer
 * @param {Map<string, HTMLElement>} buttons
 * @param {Projection} projection
 */
function placeHandles(layer, buttons, projection) {
  const stale = new Map(buttons);
  view.get().lights.forEach((light, index) => {
    gizmoOf(light, projection).handles.forEach((handle, order) => {
      const label = `${handle.role === 'move' ? 'Move' : 'Aim'} ${lightName(light, index)}`;
      let element = buttons.get(label);
      if (!element) {
        element = layer.appendChild(handleButton(index, handle.role));
        element.ariaLabel = element.title = label;
        if (order === 0) element.append(icon(light.type ?? 'point'));
        buttons.set(label, element);
      }
      stale.delete(label);
      const { x, y, isOutside } = placeOf(handle, projection);
      const isSelected = index === selectedIndex();
      element.hidden = order > 0 && !isSelected;
      element.classList.toggle('selected', isSelected);
      element.classList.toggle('outside', isOutside);
      element.style.translate = `${x}px ${y}px`;
      element.style.setProperty('--light', hexOf(light.color));
    });
  });
  for (const [label, element] of stale) {
    element.remove();
    buttons.delete(label);
  }
}

/**
 * Only the selected light is drawn in full, and only in outline: the picture under it is what is being judged.
 * @param {Projection} projection
 */
function shapes(projection) {
  const light = view.get().lights[selectedIndex()];
  if (!light) return [];
  const { lines, guides } = gizmoOf(light, projection);
  const stroke = hexOf(light.color);
  return [svg('path', { class: 'guides', d: guides, stroke }), svg('path', { class: 'lines', d: lines, stroke })];
}

export function startLightOverlay() {
  const drawing = svg('svg', { 'aria-hidden': 'true' });
  const layer = el('div', { class: 'light-overlay', role: 'group', 'aria-label': 'Lights in the picture' }, drawing);
  byId('surface').after(layer);
  /** @type {Map<string, HTMLElement>} */
  const buttons = new Map();

  watch([view, viewportSize, selection, openPanel], () => {
    layer.hidden = openPanel.get() !== 'lights' || isScreenShader();
    if (layer.hidden) return;
    const projection = currentProjection();
    drawing.replaceChildren(...shapes(projection));
    placeHandles(layer, buttons, projection);
  });
}
