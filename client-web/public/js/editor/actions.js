// The buttons that change the mesh. Each mode shows only those that it has a use for.

/** @import {ElementKind} from '../types.js' */
import { Cell, watch } from '../cell.js';
import { button, el } from '../dom.js';
import { numberControl } from '../forms/number.js';
import { ask } from '../shell/dialog.js';
import { selection } from '../state.js';
import { boundingSphere } from '../vector.js';
import { vectorField } from './controls.js';
import {
  addVertex,
  deleteSelection,
  extrude,
  flip,
  join,
  merge,
  renameObject,
  subdivide,
  usualExtrusion,
} from './operations.js';
import { selectedCount } from './selection.js';
import { activeObject, middle, mode } from './state.js';

/** @typedef {{label: string, tip: string, modes: ElementKind[], run: () => unknown, isReady?: () => boolean}} Action */

const extrusion = new Cell(/** @type {number | undefined} */ (undefined));

async function askForVertex() {
  const object = activeObject.get();
  if (!object) return;
  const position = new Cell(middle() ?? (object.bounds ? boundingSphere(object).center : object.origin));
  if (await ask(`Add a vertex to ${object.name}`, vectorField('At', position).element, 'Add')) {
    await addVertex(object.id, position.get());
  }
}

async function askForName() {
  const object = activeObject.get();
  if (!object) return;
  const input = el('input', { value: object.name, required: true, maxlength: 200, 'aria-label': 'Name' });
  const answer = ask('Rename the object', input, 'Rename');
  input.select();
  if (await answer) await renameObject(object.id, input.value);
}

const hasSelection = () => selectedCount() > 0;
const isWithinOneObject = () => selection.get().length === 1;

/** @type {Action[]} */
const ACTIONS = [
  {
    label: 'Add vertex',
    tip: 'Add a loose vertex at typed coordinates',
    modes: ['vertex'],
    run: askForVertex,
    isReady: () => activeObject.get() !== null,
  },
  {
    label: 'Join',
    tip: 'Make an edge of two vertices, or a face of more: pick them anticlockwise, as seen from its front',
    modes: ['vertex'],
    run: join,
    isReady: () => isWithinOneObject() && selectedCount() > 1,
  },
  {
    label: 'Extrude',
    tip: 'Pull the selection out along its normal',
    modes: ['face', 'edge', 'vertex'],
    run: () => extrude(extrusion.get() ?? usualExtrusion()),
  },
  { label: 'Subdivide', tip: 'Split into smaller parts', modes: ['object', 'face', 'edge'], run: subdivide },
  {
    label: 'Merge',
    tip: "Make the selection's vertices one, at their mean",
    modes: ['face', 'edge', 'vertex'],
    run: merge,
    isReady: () => isWithinOneObject() && (mode.get() !== 'vertex' || selectedCount() > 1),
  },
  { label: 'Flip', tip: 'Turn faces front to back', modes: ['object', 'face'], run: flip },
  { label: 'Rename', tip: 'Rename the object', modes: ['object'], run: askForName, isReady: isWithinOneObject },
  {
    label: 'Delete',
    tip: 'Delete the selection and all that is built on it (Delete)',
    modes: ['object', 'face', 'edge', 'vertex'],
    run: deleteSelection,
  },
];

export function actionButtons() {
  const buttons = ACTIONS.map(({ label, tip, modes, run, isReady = hasSelection }) => {
    const element = button(label, run);
    element.title = tip;
    watch([mode, selection, activeObject], () => {
      element.hidden = !modes.includes(mode.get());
      element.disabled = !isReady();
    });
    return element;
  });
  const schema = { type: 'number', description: "How far Extrude pulls. By default it suits the object's size." };
  const distance = numberControl({ label: 'Extrude by', schema, binding: extrusion, hint: {} });
  watch([mode], () => (distance.element.hidden = mode.get() === 'object'));
  return [el('div', { class: 'buttons actions' }, ...buttons), distance.element];
}
