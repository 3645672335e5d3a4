// A selection holds whole objects or one kind of element, in the order in which they were picked.

/** @import {ElementKind, ObjectSelection} from '../types.js' */
import { changeView, selection, view } from '../state.js';
import { mode } from './state.js';

/** What a selection, and the route that lists them, calls each kind. */
export const PLURALS = /** @type {const} */ ({ object: 'objects', face: 'faces', edge: 'edges', vertex: 'vertices' });

/** @type {(part: ObjectSelection, kind?: ElementKind) => number[]} */
export const idsIn = (part, kind = mode.get()) => (kind === 'object' ? [part.object] : (part[PLURALS[kind]] ?? []));

/** @type {(object: number, ids: number[]) => ObjectSelection[]} Empty without ids, which would mean the whole object. */
export function partOf(object, ids) {
  const kind = mode.get();
  if (ids.length === 0) return [];
  return [kind === 'object' ? { object } : { object, [PLURALS[kind]]: ids }];
}

/** @type {(parts: ObjectSelection[], object: number) => number[]} */
export const idsOf = (parts, object) => parts.filter((part) => part.object === object).flatMap((part) => idsIn(part));

export const selectedCount = () => selection.get().reduce((sum, part) => sum + idsIn(part).length, 0);

/** @type {(count: number, kind?: ElementKind) => string} */
export const countOf = (count, kind = mode.get()) =>
  `${count.toLocaleString('en')} ${count === 1 ? kind : PLURALS[kind]}`;

/** @returns {{object: number, selection?: Omit<ObjectSelection, 'object'>}[]} The selection as edits name it. */
export function targets() {
  return selection
    .get()
    .map(({ object, ...elements }) => ({ object, selection: mode.get() === 'object' ? undefined : elements }));
}

/**
 * @param {ObjectSelection[]} picked
 * @param {'replace' | 'add' | 'toggle'} how
 */
export function select(picked, how = 'replace') {
  const before = how === 'replace' ? [] : selection.get();
  const parts = new Map(before.map((part) => [part.object, idsIn(part)]));
  for (const part of picked) {
    const ids = new Set(parts.get(part.object));
    for (const id of idsIn(part)) if (how !== 'toggle' || !ids.delete(id)) ids.add(id);
    // The object picked last goes to the end, where it is the active one.
    parts.delete(part.object);
    parts.set(part.object, [...ids]);
  }
  selection.set([...parts].flatMap(([object, ids]) => partOf(object, ids)));
}

/** @param {ObjectSelection[]} existing What the server still finds of the selection, in an order of its own. */
export function keepOnly(existing) {
  const found = new Map(existing.map((part) => [part.object, new Set(idsIn(part))]));
  const kept = selection.get().flatMap((part) => {
    const ids = idsIn(part).filter((id) => found.get(part.object)?.has(id));
    return partOf(part.object, ids);
  });
  if (kept.reduce((sum, part) => sum + idsIn(part).length, 0) < selectedCount()) selection.set(kept);
}

/** @param {ElementKind} kind */
export function changeMode(kind) {
  if (kind === mode.get()) return;
  // Nobody can aim at edges and vertices that are not drawn.
  if (mode.get() === 'object' && (view.get().display ?? 'solid') === 'solid') changeView({ display: 'solid_edges' });
  mode.set(kind);
  selection.set([]);
}

/** @param {ObjectSelection[]} made What some edits gave back. The mode follows it. */
export function selectResults(made) {
  /** @type {ElementKind[]} */
  const kinds = [mode.get(), 'face', 'edge', 'vertex'];
  const found = kinds.find((kind) => kind !== 'object' && made.some((part) => idsIn(part, kind).length > 0));
  changeMode(found ?? 'object');
  select(made);
}
