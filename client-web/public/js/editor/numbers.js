// Moves, turns and scalings by typed numbers, their pivot, and one vertex's coordinates.

/** @import {Vector} from '../types.js' */
/** @import {Change} from './handles.js' */
/** @import {Tool} from './state.js' */
import { Cell, watch } from '../cell.js';
import { el, section } from '../dom.js';
import { placeDigits, readable } from '../forms/digits.js';
import { segments } from '../forms/groups.js';
import { choiceControl } from '../forms/inputs.js';
import { scene, selection } from '../state.js';
import { boundingSphere } from '../vector.js';
import { vectorField } from './controls.js';
import { setVertex, transform } from './operations.js';
import { selectedCount } from './selection.js';
import { bounds, mode, pivot, pivotChoice, tool, typedPivot } from './state.js';

/** @type {Record<Tool, {label: string, neutral: number, changes(amounts: Vector): Change[]}>} */
const FORMS = {
  move: { label: 'Move by', neutral: 0, changes: (by) => [{ op: 'translate', by }] },
  rotate: {
    label: 'Degrees about',
    neutral: 0,
    changes: (angles) =>
      angles.flatMap((angle, axis) =>
        angle ? [{ op: 'rotate', axis: [0, 0, 0].with(axis, 1), angle, pivot: pivot() }] : [],
      ),
  },
  scale: { label: 'Scale by', neutral: 1, changes: (by) => [{ op: 'scale', by, pivot: pivot() }] },
};

/** @param {Tool} name */
function amountForm(name) {
  const { label, neutral, changes } = FORMS[name];
  const amounts = new Cell([neutral, neutral, neutral]);
  const field = vectorField(label, amounts);
  const apply = el('button', { class: 'button' }, 'Apply');
  const form = el('form', { class: 'amounts' }, field.element, apply);
  form.onsubmit = (event) => {
    event.preventDefault();
    if (amounts.get().some((amount) => amount !== neutral)) transform(changes(amounts.get()));
    amounts.set([neutral, neutral, neutral]);
  };
  watch([amounts], field.refresh);
  watch([tool], () => (form.hidden = tool.get() !== name));
  // The pivot is not known before the selection is measured.
  watch([bounds], () => (apply.disabled = !bounds.get()));
  return form;
}

/** A turn about the origin would fling a far scene's objects out of sight, so there the point starts amid them. */
function startingPivot() {
  const { center } = boundingSphere(scene.get());
  return center.map((value) => (placeDigits(value) > 0 ? readable(value, 2) : 0));
}

function pivotFields() {
  const schema = {
    description: 'The point that stays still. Of several objects, the one selected last gives its origin.',
    enum: ['middle', 'object_origin', 'world_origin', 'typed_point'],
  };
  const choice = choiceControl({ label: 'Pivot', schema, binding: pivotChoice, hint: {} });
  const point = vectorField('Pivot point', typedPivot);
  /** @type {string | undefined} */
  let sceneId;
  watch([scene], () => {
    if (scene.get()?.id !== sceneId) typedPivot.set(startingPivot());
    sceneId = scene.get()?.id;
  });
  watch([typedPivot], point.refresh);
  watch([tool, pivotChoice], () => {
    choice.refresh();
    choice.element.hidden = tool.get() === 'move';
    point.element.hidden = choice.element.hidden || pivotChoice.get() !== 'typed_point';
  });
  return [choice.element, point.element];
}

function vertexPosition() {
  const current = () => (mode.get() === 'vertex' && selectedCount() === 1 ? bounds.get()?.min : undefined);
  const field = vectorField('Position', {
    get: current,
    set(position) {
      const [part] = selection.get();
      if (!current() || !part?.vertices) return;
      // The next coordinate may be typed before the server has answered.
      bounds.set({ min: position, max: position });
      setVertex(part.object, part.vertices[0], position);
    },
  });
  watch([bounds, selection, mode], () => {
    // Hiding it with the selection would make the list below jump under the pointer.
    field.element.hidden = mode.get() !== 'vertex';
    for (const box of field.element.querySelectorAll('input')) box.disabled = !current();
    field.refresh();
  });
  return field.element;
}

export function transformSection() {
  const tools = /** @type {Tool[]} */ (Object.keys(FORMS));
  const forms = tools.map(amountForm);
  return section('Transform', segments('Tool', tools, tool), ...forms, ...pivotFields(), vertexPosition());
}
