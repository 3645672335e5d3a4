// Controls that several of the editor's sections use.

/** @import {Binding} from '../types.js' */
import { vectorControl } from '../forms/inputs.js';

/** @type {(label: string, binding: Binding) => ReturnType<typeof vectorControl>} */
export function vectorField(label, binding) {
  const control = vectorControl({ label, binding, schema: {}, hint: {} });
  control.element.classList.add('axes');
  control.element.querySelectorAll('input').forEach((box, axis) => (box.placeholder = 'XYZ'[axis]));
  control.refresh();
  return control;
}
