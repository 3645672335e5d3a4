// The teacher's page.

import { enter } from '../accounts/gate.js';
import { addAccountButton } from '../accounts/header.js';
import { isTeacher, session } from '../accounts/session.js';
import { watch } from '../cell.js';
import { byId, el, loadIcons } from '../dom.js';
import { attempt } from '../shell/notices.js';
import { themeSwitch } from '../shell/theme.js';
import { connectedSection } from './connected.js';
import { overview } from './overview.js';
import { peopleSection } from './people.js';
import { followClass, trouble } from './state.js';

async function content() {
  if (!session.get().accounts) {
    const flag = el('code', {}, '--auth required');
    return [el('p', { class: 'empty' }, 'This server has no accounts. Start it with ', flag, ' to teach a class.')];
  }
  await addAccountButton();
  if (!isTeacher()) return [el('p', { class: 'empty' }, 'This page is for teachers.')];
  await followClass();
  const warning = el('p', { class: 'fault', role: 'alert' });
  watch([trouble], () => (warning.textContent = trouble.get()));
  return [warning, overview(), connectedSection(), peopleSection()];
}

const entered = enter();
loadIcons();
byId('actions').prepend(themeSwitch());
await attempt('The class could not be shown', async () => {
  await entered;
  byId('content').replaceChildren(...(await content()));
});
