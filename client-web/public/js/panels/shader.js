import { isGuest, mayChange } from '../accounts/session.js';
import { watch } from '../cell.js';
import { button, el, loadStyles } from '../dom.js';
import { counted } from '../format.js';
import { channelSection } from '../shader/channels.js';
import { choiceRow } from '../shader/choices.js';
import { codeEditor } from '../shader/code.js';
import { draft, followScenes } from '../shader/draft.js';
import { EXAMPLES, fetchExample } from '../shader/examples.js';
import { isSameProgram } from '../shader/program.js';
import { referenceSection } from '../shader/reference.js';
import { isCompiling, report, run, startRunning } from '../shader/running.js';
import { saveShader } from '../shader/saving.js';
import { uniformSection } from '../shader/uniforms.js';
import { scene, shaderOf, techniques, view } from '../state.js';

/** @returns {[string, string]} A state for the style sheet, and words for it. */
function standing() {
  const { faults } = report.get();
  if (isCompiling.get()) return ['compiling', 'Compiling…'];
  if (faults.length > 0) return ['faulty', counted(faults.length, 'error')];
  return isSameProgram(draft.get().program, shaderOf()) ? ['running', 'Running'] : ['idle', 'Not running'];
}

function actionRow() {
  const status = el('p', { class: 'shader-status note' });
  const start = button('Run', run, 'play');
  const save = button('Save', saveShader);
  start.title = 'Put this shader in the picture (Ctrl + Enter)';
  watch([draft, report, isCompiling, view, scene], () => {
    const [state, words] = standing();
    const text = draft.get().isUnsaved ? `${words} · unsaved` : words;
    if (status.textContent !== text) status.textContent = text;
    status.dataset.state = state;
    start.classList.toggle('primary', !shaderOf());
  });
  watch([scene], () => {
    save.replaceChildren(mayChange(scene.get()) ? 'Save with the scene' : 'Save in a copy');
    save.title = 'Make this the shader that the scene opens with (Ctrl + S)';
  });
  return el('div', { class: 'shader-actions' }, status, start, save);
}

/** @type {(text: string, id?: string) => HTMLElement} */
const note = (text, id) => el('p', { class: 'note', id }, text);

export async function createPanel() {
  if (!techniques.get().some(({ type }) => type === 'shader')) {
    return [note('This server has no graphics adapter, so it cannot run shaders.')];
  }
  const [starter] = await Promise.all([fetchExample(EXAMPLES[0], 'glsl'), loadStyles('css/shader.css')]);
  followScenes(starter, EXAMPLES[0].name);
  startRunning();
  const [code, faults] = codeEditor();
  if (isGuest()) return [code, faults, note('Sign in to change shaders.', 'shader-keys'), referenceSection()];
  const keys = note('It compiles as you type. Tab indents; Esc and then Tab leaves the editor.', 'shader-keys');
  const editor = el('div', { class: 'group' }, choiceRow(), code, actionRow(), faults, keys);
  return [editor, uniformSection(), el('div', {}, channelSection(), referenceSection())];
}
