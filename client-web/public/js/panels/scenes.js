import { isGuest, mayChange, session } from '../accounts/session.js';
import { watch } from '../cell.js';
import { button, el, icon, section } from '../dom.js';
import { counted } from '../format.js';
import { readOnlyNote } from '../scenes/copy.js';
import { startFromCube } from '../scenes/cube.js';
import { createGallery, manage } from '../scenes/gallery.js';
import { pickAndUpload, zIsUp } from '../scenes/picker.js';
import { SETTLE_MS } from '../scenes/revisions.js';
import { refreshScenes, resolveView } from '../scenes/session.js';
import { showsData } from '../scenes/stage.js';
import { sceneRoute, send } from '../server/api.js';
import { poll } from '../server/pacing.js';
import { attempt, bullets, notify } from '../shell/notices.js';
import { openPanel, openingView, scene, scenes, view } from '../state.js';

/** How soon a scene that somebody else has shared appears. */
const CLASS_NEWS_MS = 10_000;

function uploadBox() {
  const zUp = el('input', { type: 'checkbox', role: 'switch', onchange: () => zIsUp.set(zUp.checked) });
  return el(
    'div',
    { class: 'upload' },
    icon('upload'),
    el('strong', {}, 'Drop a model anywhere'),
    el('p', { class: 'note' }, 'glTF, OBJ, FBX, USD, STL, PLY, 3MF, COLLADA or OFF: files, folder or zip'),
    el(
      'div',
      { class: 'buttons' },
      button('Choose files', () => pickAndUpload({ multiple: true })),
      button('Choose folder', () => pickAndUpload({ webkitdirectory: true })),
    ),
    el('label', { class: 'note', title: 'Not needed for FBX, USD, 3MF or COLLADA, which say so themselves' }, zUp, 'Z is up in the file'),
  );
}

async function saveView() {
  const id = scene.get()?.id;
  if (!id) return;
  const { camera, lights, environment, background } = view.get();
  // A debug view's black is no background for the scene.
  const own = { camera, lights, environment, ...(!showsData(view.get()) && { background }) };
  await send('PATCH', sceneRoute(id), own);
  // Whether it opens on a ground depends on its background.
  const opening = await resolveView(id);
  if (scene.get()?.id === id) openingView.set({ ...opening, ...own });
  notify('success', 'The scene now opens with this view and these lights');
  await refreshScenes();
}

function openSceneSection() {
  const save = button('Save view', () => attempt('The view could not be saved', saveView));
  save.title = "Make this camera, these lights and this environment the scene's own";
  const reset = button('Reset view', () => view.set(openingView.get()));
  const share = button('Share', () => {
    const open = scene.get();
    if (open) manage('share', open);
  });
  const warnings = el('details', { class: 'warnings' });
  watch([scene], () => {
    const lines = scene.get()?.warnings ?? [];
    save.hidden = !mayChange(scene.get());
    share.hidden = save.hidden || !session.get().accounts;
    warnings.hidden = lines.length === 0;
    warnings.replaceChildren(el('summary', {}, counted(lines.length, 'warning')), bullets(lines));
  });
  return section('This scene', readOnlyNote(), el('div', { class: 'buttons' }, reset, save, share), warnings);
}

/** Thumbnails catch up with edits only while they can be seen, since each costs a render. */
function followEdits() {
  let timer = 0;
  watch([openPanel, scene], () => {
    const open = scene.get();
    const isBehind = scenes.get().some(({ id, revision }) => id === open?.id && revision < open.revision);
    clearTimeout(timer);
    if (!isBehind || openPanel.get() !== 'scenes') return;
    timer = setTimeout(() => attempt('The gallery could not be refreshed', refreshScenes), SETTLE_MS);
  });
}

export function createPanel() {
  if (isGuest()) return [openSceneSection()];
  followEdits();
  poll(CLASS_NEWS_MS, () => session.get().accounts && openPanel.get() === 'scenes', refreshScenes);
  return [uploadBox(), button('New scene from a cube', startFromCube, 'scenes'), createGallery(), openSceneSection()];
}
