/** @import {Scene} from '../types.js' */
import { watch } from '../cell.js';
import { el, iconButton } from '../dom.js';
import { counted } from '../format.js';
import { apiUrl, sceneRoute, send } from '../server/api.js';
import { ask } from '../shell/dialog.js';
import { attempt } from '../shell/notices.js';
import { paused, scene, scenes } from '../state.js';
import { leaveDeletedScene, openScene, refreshScenes } from './session.js';

/** @param {Scene} entry */
async function rename({ id, name }) {
  const input = el('input', { value: name, required: true, maxlength: 200, 'aria-label': 'Name' });
  const answer = ask('Rename the scene', input, 'Rename');
  input.select();
  if (!(await answer)) return;
  await send('PATCH', sceneRoute(id), { name: input.value });
  await refreshScenes();
}

/** @param {Scene} entry */
async function remove({ id, name }) {
  if (!(await ask('Delete the scene?', el('p', {}, `${name} will be gone for all its viewers.`), 'Delete'))) return;
  await send('DELETE', sceneRoute(id));
  leaveDeletedScene(id);
  await refreshScenes();
}

/** @param {Scene} entry */
function card(entry) {
  const { id, name, revision, triangles, builtin } = entry;
  // A page never fetches one image address twice, so the seed gives each revision its own.
  const query = { width: '320', height: '200', format: 'jpeg', seed: String(revision) };
  const open = async () => {
    await openScene(id);
    paused.set(false);
  };
  return el(
    'li',
    { class: 'card' },
    el(
      'button',
      { type: 'button', value: id, title: name, onclick: () => attempt(`${name} could not be opened`, open) },
      el('img', { loading: 'lazy', alt: '', draggable: 'false', src: apiUrl(sceneRoute(id, 'render'), query).href }),
      el('strong', {}, name),
      el('small', {}, builtin ? 'Built in' : counted(triangles, 'triangle')),
    ),
    !builtin &&
      el(
        'div',
        { class: 'card-tools' },
        iconButton(`Rename ${name}`, () => attempt(`${name} could not be renamed`, () => rename(entry)), 'rename'),
        iconButton(`Delete ${name}`, () => attempt(`${name} could not be deleted`, () => remove(entry)), 'delete'),
      ),
  );
}

export function createGallery() {
  const list = el('ul', { class: 'gallery', 'aria-label': 'Gallery' });
  let listed = '';
  watch([scenes, scene], () => {
    // Rebuilding an unchanged list would take the focus from it.
    const listing = JSON.stringify(scenes.get().map(({ id, name, revision }) => [id, name, revision]));
    if (listing !== listed) list.replaceChildren(...scenes.get().map(card));
    listed = listing;
    for (const opener of list.querySelectorAll('[value]')) {
      opener.ariaCurrent = String(opener.getAttribute('value') === scene.get()?.id);
    }
  });
  return list;
}
