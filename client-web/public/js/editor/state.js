// What the editor's parts share. The selection itself is in the page's state, since the stream carries it.

/** @import {Bounds, ElementKind, ObjectSummary, Vector} from '../types.js' */
import { isReadOnly } from '../accounts/session.js';
import { Cell } from '../cell.js';
import { following } from '../server/stream.js';
import { isEditing, scene } from '../state.js';
import { along, scale } from '../vector.js';

/** @typedef {'move' | 'rotate' | 'scale'} Tool */
/** @typedef {'middle' | 'object_origin' | 'world_origin' | 'typed_point'} PivotChoice */

export const mode = new Cell(/** @type {ElementKind} */ ('object'));
export const tool = new Cell(/** @type {Tool} */ ('move'));
export const pivotChoice = new Cell(/** @type {PivotChoice} */ ('middle'));
export const typedPivot = new Cell(/** @type {Vector} */ ([0, 0, 0]));

/** Whether the next drag draws a box. With `extending`, it stands in for keys that a touch screen lacks. */
export const boxing = new Cell(false);
export const extending = new Cell(false);
export const pickingHidden = new Cell(false);
export const dragging = new Cell(false);

/** The box around the selection, as the server last measured it. */
export const bounds = new Cell(/** @type {Bounds | null} */ (null));
/** The object selected last, whose elements are listed and whose material is shown. */
export const activeObject = new Cell(/** @type {ObjectSummary | null} */ (null));

export function middle() {
  const box = bounds.get();
  return box ? scale(along(box.min, box.max, 1), 0.5) : undefined;
}

/** The point that stays still in a turn or a scaling. */
export function pivot() {
  return {
    middle: middle(),
    object_origin: activeObject.get()?.origin,
    world_origin: [0, 0, 0],
    typed_point: typedPivot.get(),
  }[pivotChoice.get()];
}

/** Whether clicks and keys are the editor's. In somebody else's scene they stay the camera's. */
export const isEditable = () => isEditing() && !following.get() && !isReadOnly(scene.get());
