/** @import {Scene} from '../types.js' */
import { mayChange } from '../accounts/session.js';
import { refreshScenes, updateScene } from '../scenes/session.js';
import { sceneRoute, send } from '../server/api.js';
import { attempt, notify } from '../shell/notices.js';
import { openingView, scene, shaderOf } from '../state.js';
import { draft, noteSaved } from './draft.js';
import { isSameProgram } from './program.js';
import { report, run } from './running.js';

let isSaving = false;

/** @returns {Promise<boolean>} Whether the draft is the view's shader and has no known fault. */
async function isSound() {
  const { program, faults } = report.get();
  if (faults.length > 0 && isSameProgram(program, draft.get().program)) return false;
  return isSameProgram(draft.get().program, shaderOf()) || run();
}

/** @param {Scene} open */
async function saveIn(open) {
  const shader = (await isSound()) && shaderOf();
  if (!shader) throw new Error('Mend its errors first. Until then the text is kept in this browser.');
  const technique = { ...shader, mouse: undefined };
  /** @type {Scene} */
  const { id } = mayChange(open) ? open : await (await send('POST', sceneRoute(open.id, 'copy'))).json();
  /** @type {Scene} */
  const saved = await (await send('PATCH', sceneRoute(id), { technique })).json();
  if (scene.get()?.id === open.id) {
    noteSaved(technique, id);
    openingView.set({ ...openingView.get(), technique });
    if (id === open.id) updateScene(saved);
    else scene.set(saved);
  }
  if (id === open.id) notify('success', `${saved.name} now opens with this shader`);
  else notify('success', 'The shader was saved in a copy of the scene', `${open.name} stays as it is.`);
  await refreshScenes();
}

/** Makes the draft the scene's own technique. A scene that the user may not change is copied first. */
export async function saveShader() {
  const open = scene.get();
  if (!open || isSaving) return;
  isSaving = true;
  const notice = notify('busy', 'Saving the shader…');
  await attempt('The shader was not saved', () => saveIn(open));
  notice.remove();
  isSaving = false;
}
