// Keeps the selection, its bounds and the active object true to the scene, whoever changes it.

/** @import {ObjectSummary, Schemas} from '../types.js' */
import { coalesced, watch } from '../cell.js';
import { getJson, postJson, sceneRoute } from '../server/api.js';
import { attempt } from '../shell/notices.js';
import { isEditing, openPanel, scene, selection } from '../state.js';
import { keepOnly } from './selection.js';
import { activeObject, bounds, dragging } from './state.js';

/**
 * @param {string} sceneId
 * @param {number | undefined} wanted
 * @returns {Promise<ObjectSummary | null>} That object, or if it is gone the scene's first.
 */
async function objectOrFirst(sceneId, wanted) {
  // A bare number would also match names, such as "Wheel 2".
  const search = wanted === undefined ? '' : `${wanted}-${wanted}`;
  /** @type {{items: ObjectSummary[]}} */
  const { items } = await getJson(sceneRoute(sceneId, 'objects'), search ? { search } : { limit: '1' });
  if (!search) return items[0] ?? null;
  return items.find(({ id }) => id === wanted) ?? objectOrFirst(sceneId, undefined);
}

async function measure() {
  const [open, measured] = [scene.get(), selection.get()];
  if (!open || !isEditing() || dragging.get()) return;
  /** @type {[Schemas['Measured'] | undefined, ObjectSummary | null]} */
  const [found, object] = await Promise.all([
    measured.length > 0 ? postJson(sceneRoute(open.id, 'measure'), { selection: measured }) : undefined,
    objectOrFirst(open.id, measured.at(-1)?.object ?? activeObject.get()?.id),
  ]);
  // Whatever changed in the meantime has asked for a new measurement.
  if (selection.get() !== measured || scene.get() !== open || dragging.get()) return;
  keepOnly(found?.selection ?? []);
  bounds.set(found?.bounds ?? null);
  activeObject.set(object);
}

export function startMeasuring() {
  // Until the new selection is measured, the gizmo would turn it about the old one's middle.
  watch([selection], () => bounds.set(null));
  watch(
    [scene, selection, openPanel, dragging],
    coalesced(() => attempt('The selection could not be measured', measure)),
  );
}
