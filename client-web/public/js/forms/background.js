// The control for a request's `background`: a name, one colour, or a gradient's two.

/** @import {Control, Field} from '../types.js' */
import { el } from '../dom.js';
import { colorControl } from './color.js';
import { fieldsControl } from './form.js';
import { choiceControl } from './inputs.js';

/** @type {(field: Field) => Control} */
export function backgroundControl(field) {
  const { schema, binding } = field;
  const variants = schema.oneOf ?? [];
  function kindNow() {
    const background = binding.get();
    if (Array.isArray(background)) return 'colour';
    return typeof background === 'object' ? 'gradient' : background;
  }
  const kind = choiceControl({
    ...field,
    schema: { ...schema, enum: ['colour', ...variants.flatMap((variant) => variant.enum ?? [])] },
    binding: { get: kindNow, set: (name) => binding.set(name === 'colour' ? [0.18, 0.18, 0.18] : name) },
  });
  const color = colorControl({ ...field, label: 'Background colour' });
  const gradient = fieldsControl(
    variants.find(({ properties }) => properties)?.properties ?? {},
    // The name alone stands for both colours' defaults.
    { get: () => (binding.get() === 'gradient' ? {} : binding.get()), set: binding.set },
    { top: { label: 'Top colour' }, bottom: { label: 'Bottom colour' } },
  );
  function refresh() {
    kind.refresh();
    for (const [name, control] of Object.entries({ colour: color, gradient })) {
      control.element.hidden = kindNow() !== name;
      if (!control.element.hidden) control.refresh();
    }
  }
  return { element: el('div', { class: 'fields' }, kind.element, color.element, gradient.element), refresh };
}
