// Adds a shape or a stored scene beside what is there, where it can be seen.

/** @import {Bounds, Schema, Schemas} from '../types.js' */
import { watch } from '../cell.js';
import { button, el } from '../dom.js';
import { significant, titleOf } from '../format.js';
import { fold } from '../forms/groups.js';
import { tagOf } from '../server/schemas.js';
import { scene, scenes } from '../state.js';
import { along, boundingSphere, scale, subtract, tidy } from '../vector.js';
import { frameAll } from '../viewport/navigation.js';
import { currentProjection } from '../viewport/projection.js';
import { edit } from './requests.js';
import { selectResults } from './selection.js';

/** Shapes are about one unit across, and centred on their origin. */
const UNIT_BOX = { min: [-0.5, -0.5, -0.5], max: [0.5, 0.5, 0.5] };

/**
 * The move that stands a box on the scene's floor, just past its +X side.
 * @param {Bounds} box
 */
function besideScene(box) {
  const { min, max } = scene.get()?.bounds ?? UNIT_BOX;
  const gap = (box.max[0] - box.min[0]) / 4;
  const corner = [max[0] + gap, min[1], (min[2] + max[2] - (box.max[2] - box.min[2])) / 2];
  return tidy(subtract(corner, box.min));
}

/** @param {number[]} point */
function isInSight(point) {
  const projection = currentProjection();
  const { x, y, depth } = projection.toScreen(point);
  return depth > projection.near && x > 0 && y > 0 && x < projection.size.width && y < projection.size.height;
}

/**
 * @param {object} source An object of a scene document, without a transform.
 * @param {Bounds} own Its bounds.
 * @param {number} size How much to scale it.
 */
function add(source, own, size) {
  const box = { min: scale(own.min, size), max: scale(own.max, size) };
  const translation = besideScene(box);
  const transform = { translation, scale: [size, size, size] };
  const placed = /** @type {Schemas['SceneObject']} */ ({ ...source, transform });
  return edit(
    'The object could not be added',
    () => [{ op: 'add_object', source: placed }],
    async (made) => {
      selectResults(made);
      if (![box.min, box.max].every((corner) => isInSight(along(corner, translation, 1)))) await frameAll();
    },
  );
}

/** @param {string} type */
const addShape = (type) => add({ type }, UNIT_BOX, significant(boundingSphere(scene.get()).radius * 0.6, 1));

function storedSceneAdder() {
  const select = el('select', { 'aria-label': 'Stored scene' });
  watch([scenes], () => {
    const chosen = select.value;
    const options = scenes.get().map(({ id, name }) => el('option', { value: id, selected: id === chosen }, name));
    select.replaceChildren(...options);
  });
  const adder = button('Add scene', () => {
    const stored = scenes.get().find(({ id }) => id === select.value);
    if (stored) add({ type: 'mesh', scene: stored.id }, stored.bounds, 1);
  });
  return el('div', { class: 'line' }, select, adder);
}

/** @param {Schema} schema A scene object's, which names the shapes. */
export function addSection(schema) {
  const shapes = (schema.oneOf ?? []).flatMap((variant) => tagOf(variant) ?? []).filter((type) => type !== 'mesh');
  const adders = shapes.map((type) => {
    const adder = button(titleOf(type), () => addShape(type));
    adder.ariaLabel = `Add ${type}`;
    return adder;
  });
  return fold('Add an object', el('div', { class: 'buttons thirds' }, ...adders), storedSceneAdder());
}
