// What a teacher can do about one person.

/** @import {Member} from './state.js' */
import { newToken, showLink, userRoute } from '../accounts/links.js';
import { refreshSession, session } from '../accounts/session.js';
import { el } from '../dom.js';
import { send } from '../server/api.js';
import { ask, askName, choice } from '../shell/dialog.js';
import { notify } from '../shell/notices.js';
import { refreshClass } from './state.js';

/** @type {(question: string, consequence: string, action: string) => Promise<boolean>} */
const confirm = (question, consequence, action) => ask(question, el('p', {}, consequence), action);

/** @param {Member} member */
export async function cancelWork({ id, name }) {
  await send('DELETE', userRoute(id, 'work'));
  notify('success', `The renders and jobs of ${name} were cancelled`);
  await refreshClass();
}

/** @param {Member} member */
async function renew({ id }) {
  await showLink(await newToken(id));
}

/** @param {Member} member */
async function rename({ id, name }) {
  const chosen = await askName(`Rename ${name}`, name);
  if (chosen === undefined) return;
  await send('PATCH', userRoute(id), { name: chosen });
  await refreshSession();
}

/** @param {Member} member */
async function changeRole({ id, name, role: before }) {
  const role = before === 'teacher' ? 'student' : 'teacher';
  const consequence = {
    teacher: 'They will see and control every scene, job and account, and have no quotas.',
    student: 'They will see only their own scenes and those that are shared, and have quotas.',
  }[role];
  if (await confirm(`Make ${name} a ${role}?`, consequence, 'Change role')) await send('PATCH', userRoute(id), { role });
}

/** @param {Member} member */
async function revoke({ id, name }) {
  const consequence = 'They are signed out at once, and all their links and tokens stop working. Their scenes stay.';
  if (await confirm(`Revoke ${name}?`, consequence, 'Revoke')) await send('DELETE', userRoute(id, 'tokens'));
}

/** @param {Member} member */
async function remove({ id, name }) {
  const consequence = 'Their scenes and pictures go to the first teacher, and their jobs are deleted.';
  if (await confirm(`Remove ${name}?`, consequence, 'Remove')) await send('DELETE', userRoute(id));
}

/** @param {Member} member */
export function manageMember(member) {
  /** @type {(label: string, action: (member: Member) => Promise<void>, symbol: string) => HTMLElement} */
  const entry = (label, action, symbol) =>
    choice(label, `${member.name} was not changed`, () => action(member).then(refreshClass), symbol);
  const isOther = member.id !== session.get().user?.id;
  const entries = [
    entry('New sign-in link', renew, 'link'),
    entry('Rename', rename, 'rename'),
    entry('Cancel work', cancelWork, 'close'),
    isOther && entry(member.role === 'teacher' ? 'Make a student' : 'Make a teacher', changeRole, 'class'),
    isOther && member.can_sign_in && entry('Revoke links and tokens', revoke, 'revoke'),
    isOther && entry('Remove', remove, 'delete'),
  ];
  return ask(member.name, el('div', { class: 'choices' }, ...entries));
}
