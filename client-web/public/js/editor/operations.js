// What the editor's buttons and keys do to the selection.

/** @import {Edit, Vector} from '../types.js' */
/** @import {Change} from './handles.js' */
import { significant } from '../format.js';
import { scene, selection } from '../state.js';
import { boundingSphere } from '../vector.js';
import { edit } from './requests.js';
import { idsIn, select, selectResults, targets } from './selection.js';
import { activeObject, mode } from './state.js';

export const TRANSFORM_FAILURE = 'The selection could not be changed';

/** @type {(change: Change) => Edit[]} */
export const applied = (change) => targets().map((target) => ({ ...change, ...target }));

/** @param {Change[]} changes */
export const transform = (changes) => edit(TRANSFORM_FAILURE, () => changes.flatMap(applied));

/** The selected elements, without any whole objects. */
const elements = () => targets().flatMap(({ object, selection: part }) => (part ? [{ object, selection: part }] : []));

export function deleteSelection() {
  /** @type {() => Edit[]} */
  const edits = () =>
    mode.get() === 'object'
      ? targets().map(({ object }) => ({ op: 'remove_object', object }))
      : elements().map((target) => ({ op: 'delete', ...target }));
  return edit('The selection could not be deleted', edits, () => select([]));
}

/** A distance that shows, whatever the object's size. */
export function usualExtrusion() {
  return significant(boundingSphere(activeObject.get() ?? scene.get()).radius / 3, 1);
}

/** @param {number} distance Along the selection's normal. */
export function extrude(distance) {
  /** @type {() => Edit[]} */
  const edits = () => elements().map((target) => ({ op: 'extrude', ...target, distance }));
  return edit('The selection could not be extruded', edits, selectResults);
}

export function subdivide() {
  /** @type {() => Edit[]} */
  const edits = () => targets().map((target) => ({ op: 'subdivide', ...target }));
  return edit('The selection could not be subdivided', edits, (made) => mode.get() === 'object' || selectResults(made));
}

export function merge() {
  /** @type {() => Edit[]} */
  const edits = () => elements().map((target) => ({ op: 'merge', ...target }));
  return edit('The selection could not be merged', edits, selectResults);
}

export function flip() {
  return edit('The faces could not be flipped', () => targets().map((target) => ({ op: 'flip', ...target })));
}

/** Makes an edge of two vertices, or a face of more, in the order in which they were picked. */
export function join() {
  /** @type {() => Edit[]} */
  const edits = () =>
    selection.get().map((part) => {
      const vertices = idsIn(part, 'vertex');
      return { op: vertices.length === 2 ? 'add_edge' : 'add_face', object: part.object, vertices };
    });
  return edit('The vertices could not be joined', edits, selectResults);
}

/** @type {(object: number, position: Vector) => Promise<void>} */
export function addVertex(object, position) {
  return edit('The vertex could not be added', () => [{ op: 'add_vertex', object, position }], selectResults);
}

/** @type {(object: number, vertex: number, position: Vector) => Promise<void>} */
export function setVertex(object, vertex, position) {
  return edit('The vertex could not be placed', () => [{ op: 'set_vertex', object, vertex, position }]);
}

/** @type {(object: number, name: string) => Promise<void>} */
export function renameObject(object, name) {
  return edit('The object could not be renamed', () => [{ op: 'rename_object', object, name }]);
}
