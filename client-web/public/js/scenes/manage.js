// What an owner can do with a scene as a whole.

/** @import {Scene, Schemas} from '../types.js' */
import { el } from '../dom.js';
import { getScene, sceneRoute, send } from '../server/api.js';
import { copyBox } from '../shell/clipboard.js';
import { ask, askName } from '../shell/dialog.js';
import { leaveDeletedScene, refreshScenes } from './session.js';

/** @type {Record<Schemas['Sharing'], [string, string]>} */
const SHARINGS = {
  private: ['Private', 'Only its owner and the teachers see it.'],
  class: ['The class', 'It is in the gallery of everybody who has signed in, to view and copy.'],
  link: ['Anybody with the link', 'They can view and download it without signing in. It is in no other student’s gallery.'],
};

const HISTORY_MEANING =
  'Off, a copy starts from the scene as it stands. On, others can get at all that you changed or deleted, such as a solution.';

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
export async function share({ id }) {
  // Another tab may have changed who sees what.
  const { name, sharing, share_history } = await getScene(id);
  // The server's default of true is for scripts: here the history is given away only on purpose.
  const wasHistoryShared = sharing !== 'private' && share_history;
  let chosen = String(sharing);
  const withHistory = el('input', {
    type: 'checkbox',
    role: 'switch',
    checked: wasHistoryShared,
    'aria-describedby': 'history-meaning',
    onchange: () => choose(chosen),
  });
  const onceShared = el(
    'div',
    { class: 'group' },
    el(
      'div',
      {},
      el('label', { class: 'field' }, 'Copies can undo my edits', withHistory),
      el('p', { id: 'history-meaning', class: 'note' }, HISTORY_MEANING),
    ),
    copyBox('Link to the scene', new URL(`./#${new URLSearchParams({ scene: id })}`, document.baseURI).href),
  );
  const reminder = el('p', { class: 'note' }, 'Nothing changes until you save.');
  const isChanged = () => chosen !== sharing || (chosen !== 'private' && withHistory.checked !== wasHistoryShared);
  /** @param {string} value */
  function choose(value) {
    chosen = value;
    onceShared.hidden = value === 'private';
    reminder.hidden = !isChanged();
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
  const content = el('div', { class: 'group' }, group, onceShared, reminder);
  if (!(await ask(`Share ${name}`, content, 'Save')) || !isChanged()) return;
  // In one request, so that the history is never on offer in between.
  await send('PATCH', sceneRoute(id), { sharing: chosen, ...(chosen !== 'private' && { share_history: withHistory.checked }) });
  await refreshScenes();
}
