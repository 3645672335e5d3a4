// What the account button opens.

/** @import {Schemas} from '../types.js' */
import { el, icon } from '../dom.js';
import { byteSize, titleOf } from '../format.js';
import { send } from '../server/api.js';
import { ask, choice } from '../shell/dialog.js';
import { newToken, showLink, showToken, userRoute } from './links.js';
import { isTeacher, refreshSession, session } from './session.js';

/** @param {Schemas['Session']} state */
function storage({ storage_bytes: used, quotas }) {
  const most = quotas?.storage_bytes;
  return el(
    'div',
    {},
    el('p', {}, most ? `${byteSize(used)} of ${byteSize(most)} stored` : `${byteSize(used)} stored, with no quota`),
    most !== undefined && el('progress', { value: used, max: most, 'aria-label': 'Storage used' }),
  );
}

/** The next user of this computer must find nothing of this one's in the page. */
function leave() {
  history.replaceState(null, '', location.pathname);
  location.reload();
}

/** @param {string} id */
async function signOutEverywhere(id) {
  const way = isTeacher() ? 'another teacher, or from the server’s command line' : 'your teacher';
  const warning = `All your links and tokens stop working, and your scenes stay. You will need a new link from ${way}.`;
  if (!(await ask('Sign out everywhere?', el('p', {}, warning), 'Sign out everywhere'))) return;
  await send('DELETE', userRoute(id, 'tokens'));
  leave();
}

export async function showAccount() {
  await refreshSession();
  const { user } = session.get();
  if (!user) return;
  const content = el(
    'div',
    { class: 'group' },
    el('p', { class: 'note' }, [titleOf(user.role), user.email].filter(Boolean).join(' · ')),
    storage(session.get()),
    el(
      'div',
      { class: 'choices' },
      isTeacher() && el('a', { class: 'button', href: 'class.html' }, icon('class'), "Teacher's page"),
      choice('Link for another device', 'No link was made', async () => showLink(await newToken(user.id)), 'link'),
      choice('Token for scripts', 'No token was made', async () => showToken(await newToken(user.id)), 'terminal'),
      choice('Sign out', 'You are still signed in', () => send('DELETE', 'session').then(leave), 'leave'),
      choice('Sign out everywhere', 'You are still signed in', () => signOutEverywhere(user.id), 'revoke'),
    ),
    isTeacher() && el('p', { class: 'note' }, "The server's first link works once. Make another before you sign out."),
  );
  await ask(user.name, content);
}
