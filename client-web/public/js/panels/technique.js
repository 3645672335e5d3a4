/** @import {Binding, Shader, TechniqueChoice} from '../types.js' */
import { watch } from '../cell.js';
import { button } from '../dom.js';
import { unionControl } from '../forms/form.js';
import { TECHNIQUE_HINT, techniqueSchema } from '../forms/technique.js';
import { attempt } from '../shell/notices.js';
import { openPanel, openingView, scene, shaderOf, view } from '../state.js';
import { changeTechnique } from '../viewport/technique.js';

export function createPanel() {
  /** @type {Map<string | undefined, Shader>} By scene, so that a look at another technique does not lose the shader. */
  const lastShaders = new Map();

  /** @param {TechniqueChoice} technique */
  async function choose(technique) {
    const shader = technique.type === 'shader' && (lastShaders.get(scene.get()?.id) ?? shaderOf(openingView.get()));
    await attempt('The technique could not be changed', () => changeTechnique(shader || technique));
    form.refresh();
  }

  /** @type {Binding} */
  const binding = { get: () => view.get().technique, set: choose };
  const form = unionControl({ label: 'Technique', schema: techniqueSchema(), binding, hint: TECHNIQUE_HINT });
  const toEditor = button('Open the shader editor', () => openPanel.set('shader'), 'shader');
  watch([view], () => {
    const shader = shaderOf();
    if (shader) lastShaders.set(scene.get()?.id, shader);
    toEditor.hidden = !shader;
    form.refresh();
  });
  return [form.element, toEditor];
}
