// What the viewer gains on a server with accounts.

import { startFollowing } from '../class/following.js';
import { addPresentButton } from '../class/presenting.js';
import { byId, el, icon } from '../dom.js';
import { reopenStream } from '../server/stream.js';
import { locked } from './gate.js';
import { addAccountButton } from './header.js';
import { isGuest, isTeacher } from './session.js';

export async function addAccountTools() {
  locked.watchers.add(() => locked.get() || reopenStream());
  await addAccountButton();
  if (isGuest()) return;
  startFollowing();
  if (!isTeacher()) return;
  addPresentButton();
  const attributes = { id: 'class-link', class: 'button', href: 'class.html', target: 'class', title: "Teacher's page" };
  byId('account').before(el('a', attributes, icon('class'), el('span', {}, 'Class')));
}
