// What an owner can do with a scene as a whole.

/** @import {Scene, Schemas} from '../types.js' */
import { el } from '../dom.js';
import { sceneRoute, send } from '../server/api.js';
import { copyBox } from '../shell/clipboard.js';
import { ask, askName } from '../shell/dialog.js';
import { leaveDeletedScene, refreshScenes } from './session.js';

/** @type {Record<Schemas['Sharing'], [string, string]>} */
const SHARINGS = {
  private: ['Private', 'Only its owner and the teachers see it.'],
  class: ['The class', 'It is in the gallery of everybody who has signed in, to view and copy.'],
  link: ['Anybody with the link', 'They can view and download it without signing in. It is in no other student’s gallery.'],
};

/** @param {Scene} entry */
export async function rename({ id, name }) {
  const chosen = await askName('Rename the scene', name);
  if (chosen === undefined) return;
  await send('PATCH', sceneRoute(id), { name: chosen });
  await refreshScenes();
}

/** @param {Scene} entry */
export async function remove({ id, name }) {
  if (!(await ask('Delete the scene?', el('p', {}, `${name} will be gone for all its viewers.`), 'Delete'))) return;
  await send('DELETE', sceneRoute(id));
  leaveDeletedScene(id);
  await refreshScenes();
}

/** @param {Scene} entry */
export async function share({ id, name, sharing }) {
  let chosen = String(sharing);
  const link = copyBox('Link to the scene', new URL(`./#${new URLSearchParams({ scene: id })}`, document.baseURI).href);
  const reminder = el('p', { class: 'note' }, 'Nothing changes until you save.');
  /** @param {string} value */
  function choose(value) {
    chosen = value;
    link.hidden = value === 'private';
    reminder.hidden = value === sharing;
  }
  const options = Object.entries(SHARINGS).map(([value, [label, meaning]]) =>
    el(
      'label',
      {},
      el('input', { type: 'radio', name: 'sharing', checked: value === sharing, onchange: () => choose(value) }),
      el('strong', {}, label),
      el('small', {}, meaning),
    ),
  );
  choose(sharing);
  const group = el('div', { class: 'options', role: 'radiogroup', 'aria-label': 'Who can see it' }, ...options);
  const content = el('div', { class: 'group' }, group, link, reminder);
  if (!(await ask(`Share ${name}`, content, 'Save')) || chosen === sharing) return;
  await send('PATCH', sceneRoute(id), { sharing: chosen });
  await refreshScenes();
}
