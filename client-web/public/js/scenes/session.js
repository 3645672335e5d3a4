// Which scene is open, and the view that it opens with.

/** @import {RenderRequest, Scene, View} from '../types.js' */
import { isGuest, isMine } from '../accounts/session.js';
import { getJson, getScene, resolve } from '../server/api.js';
import { attempt, notify } from '../shell/notices.js';
import { openingView, pictureSize, scene, scenes, selection, view } from '../state.js';

let latestOpening = 0;

/** @param {Scene} summary News of a scene, which counts if that is the open one. Answers can overtake each other. */
export function updateScene(summary) {
  const open = scene.get();
  if (open?.id === summary.id && summary.revision > open.revision) scene.set(summary);
}

export async function refreshScenes() {
  if (isGuest()) return;
  scenes.set(await getJson('scenes'));
  scenes.get().forEach(updateScene);
}

/**
 * @param {string} id
 * @param {RenderRequest} request Its `ground` may be null, for none.
 * @returns {Promise<View>}
 */
export async function resolveView(id, request = {}) {
  const asked = { ...request, ground: request.ground ?? undefined, ...pictureSize() };
  const resolved = await resolve(id, { look: 'showcase', ...asked });
  // The viewport decides size and format, and unless samples are asked for they follow the technique.
  for (const name of /** @type {const} */ (['width', 'height', 'format', 'quality', 'selection'])) {
    delete resolved[name];
  }
  // Without a height, the ground stays under the model through edits.
  const ground = request.ground === null ? undefined : resolved.ground;
  if (ground) ground.height = request.ground?.height;
  return { ...resolved, ground, samples: request.samples, multisample: request.multisample };
}

/**
 * @param {string} id
 * @param {RenderRequest} changes Departures from the scene's own view.
 */
export async function openScene(id, changes = {}) {
  const opening = ++latestOpening;
  const [summary, own] = await Promise.all([getScene(id), resolveView(id)]);
  let wanted = own;
  if (Object.keys(changes).length > 0) {
    await attempt("The link's view cannot be shown", async () => (wanted = await resolveView(id, changes)));
  }
  // The user may have chosen another scene in the meantime.
  if (opening !== latestOpening) return;
  openingView.set(own);
  view.set(wanted);
  selection.set([]);
  scene.set(summary);
}

export async function openFirstScene() {
  await refreshScenes();
  // A teacher sees everybody's scenes, and must not land in a student's.
  const all = scenes.get();
  const first = all.find(isMine) ?? all.find(({ sharing }) => sharing === 'class') ?? all.find(({ builtin }) => builtin);
  if (first) await openScene(first.id);
}

/** @param {string} id A scene that turned out to be deleted. */
export function leaveDeletedScene(id) {
  const open = scene.get();
  if (open?.id !== id) return;
  notify('success', `${open.name} was deleted`);
  scene.set(null);
  attempt('No other scene could be opened', openFirstScene);
}
