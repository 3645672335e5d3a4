// The forms that a comparison and a study share.

/** @import {Binding, Control, Schema} from '../types.js' */
/** @import {Reference} from './types.js' */
import { isGuest } from '../accounts/session.js';
import { watch } from '../cell.js';
import { button, el } from '../dom.js';
import { mending, property } from '../forms/binding.js';
import { fieldsControl, viewForm } from '../forms/form.js';
import { TECHNIQUE_HINT, techniqueSchema } from '../forms/technique.js';
import { postWithProgress } from '../scenes/upload.js';
import { apiUrl } from '../server/api.js';
import { attempt } from '../shell/notices.js';
import { LONGEST_SIDE } from './requests.js';
import { hasAdapter, options } from './state.js';

/** @param {Binding} binding Holds an object with a `technique`. */
export const techniqueForm = (binding) =>
  fieldsControl({ technique: techniqueSchema() }, binding, { technique: TECHNIQUE_HINT });

/**
 * @param {Binding} binding
 * @returns {Control}
 */
function pictureControl(binding) {
  const input = el('input', { type: 'file', accept: '.png,.jpg,.jpeg,.webp,.bmp,.gif', hidden: true });
  input.onchange = () =>
    attempt('The picture could not be loaded', async () => {
      const [file] = input.files ?? [];
      // Or choosing the same file again, after the student's renderer has rewritten it, would go unnoticed.
      input.value = '';
      if (!file) return;
      const asset = await postWithProgress(file.name, apiUrl('images', { filename: file.name }), file);
      if (binding.get()) URL.revokeObjectURL(binding.get().url);
      binding.set({ ...asset, name: file.name, url: URL.createObjectURL(new Blob([await file.arrayBuffer()])) });
    });
  const note = el('p', { class: 'note' });
  const choose = button('Choose a picture…', () => input.click(), 'upload');
  return {
    element: el('div', { class: 'group' }, choose, input, note),
    refresh() {
      const picture = binding.get();
      note.textContent = picture
        ? `${picture.name}, ${picture.width} × ${picture.height}. The techniques are rendered at that size.`
        : 'Render this view with your own program. Copy as curl gives its camera and lights.';
    },
  };
}

/**
 * @param {Binding} binding Holds a `Reference`.
 * @returns {Control}
 */
export function referenceForm(binding) {
  const kinds = [...(hasAdapter() ? ['converged_raytrace'] : []), 'technique', ...(isGuest() ? [] : ['picture'])];
  /** @type {Record<string, Schema>} */
  const fields = {
    kind: { enum: kinds, description: 'What counts as the true picture.' },
    technique: techniqueSchema(),
    picture: {},
    samples: { type: 'integer', minimum: 1, maximum: 4096, description: '128 by default, and 512 for pathtrace.' },
  };
  /** @type {(truth: Reference) => Reference} */
  const complete = (truth) => ({ technique: { type: hasAdapter() ? 'pathtrace' : 'raycast' }, ...truth });
  return fieldsControl(fields, mending(binding, complete), {
    kind: { label: 'Reference' },
    technique: { ...TECHNIQUE_HINT, label: 'Made by', when: ({ kind }) => kind === 'technique' },
    picture: { control: () => pictureControl(property(binding, 'picture')), when: ({ kind }) => kind === 'picture' },
    samples: { label: 'Reference samples', advanced: true, when: ({ kind }) => kind !== 'picture' },
  });
}

/** @param {Record<string, Schema>} requestFields */
export function measuringForm(requestFields) {
  const { element, refresh } = fieldsControl(
    {
      width: { type: 'integer', minimum: 32, maximum: LONGEST_SIDE, description: 'Of the pictures that are measured.' },
      repeats: { type: 'integer', minimum: 1, maximum: 15, default: 3, description: 'How often each is timed.' },
    },
    options,
  );
  watch([options], refresh);
  return el('div', { class: 'group' }, viewForm(requestFields, { samples: { range: () => [1, 4096] } }), element);
}
