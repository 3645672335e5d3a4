// The material of the selected objects or faces.

/** @import {Binding, Schema, Schemas} from '../types.js' */
import { watch } from '../cell.js';
import { el } from '../dom.js';
import { fieldsControl } from '../forms/form.js';
import { fold } from '../forms/groups.js';
import { scene, selection } from '../state.js';
import { Gesture, inTurn } from './requests.js';
import { targets } from './selection.js';
import { activeObject, mode } from './state.js';

const FAILURE = 'The material could not be changed';
const HINTS = { base_color: { label: 'Colour' }, metallic: {}, roughness: {}, emissive: { label: 'Glow' } };

/** @param {Schema} schema A material's. */
export function materialSection(schema) {
  /** @type {Schemas['MaterialOverride']} What was set here. The server tells only of an object's first material. */
  let changed = {};
  /** @type {Gesture | undefined} */
  let gesture;
  let unfinished = 0;
  /** @type {number | undefined} */
  let ownRevision;

  /** @type {Binding} */
  const binding = {
    get: () => ({ ...activeObject.get()?.material, ...changed }),
    set(wanted) {
      const shown = binding.get();
      const material = Object.fromEntries(Object.entries(wanted).filter(([name, value]) => value !== shown[name]));
      if (Object.keys(material).length === 0) return;
      changed = { ...changed, ...material };
      if (!gesture) unfinished++;
      gesture ??= new Gesture(FAILURE);
      gesture.update(targets().map((target) => ({ op: 'set_material', ...target, material })));
    },
  };
  const form = fieldsControl(schema.properties ?? {}, binding, HINTS);

  function refresh() {
    // An undo, a refusal or another viewer's edit has put the server's values back in charge.
    if (unfinished === 0 && scene.get()?.revision !== ownRevision) changed = {};
    form.refresh();
  }

  /** A slider or a colour picker sends many values and then one `change`, and is one step to undo. */
  async function finish() {
    const ended = gesture;
    gesture = undefined;
    if (!ended) return;
    await inTurn(FAILURE, async () => (ownRevision = ended.revision));
    unfinished--;
    refresh();
  }
  form.element.addEventListener('change', finish);
  form.element.addEventListener('focusout', finish);

  const advice = el('p', { class: 'note' }, 'Select objects or faces to change their material.');
  watch([selection, mode], () => {
    changed = {};
    form.element.hidden = selection.get().length === 0 || (mode.get() !== 'object' && mode.get() !== 'face');
    advice.hidden = !form.element.hidden;
  });
  watch([activeObject, selection], refresh);
  return fold('Material', advice, form.element);
}
