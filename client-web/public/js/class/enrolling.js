// Adds people, one by one or from a roster.

/** @import {Schemas} from '../types.js' */
import { reachWarning, showLink } from '../accounts/links.js';
import { button, el } from '../dom.js';
import { counted } from '../format.js';
import { download } from '../scenes/share.js';
import { postJson } from '../server/api.js';
import { copyBox } from '../shell/clipboard.js';
import { ask } from '../shell/dialog.js';
import { attempt, whileBusy } from '../shell/notices.js';
import { askEncoding, rosterWarnings, sendRoster } from './roster.js';
import { refreshClass } from './state.js';

/** @type {(label: string, control: HTMLElement) => HTMLElement} */
const entry = (label, control) => el('label', { class: 'entry' }, el('span', {}, label), control);

export async function addUser() {
  const name = el('input', { required: true, maxlength: 200 });
  const email = el('input', { inputmode: 'email', maxlength: 254 });
  const isTeacher = el('input', { type: 'checkbox', role: 'switch' });
  const role = el('label', { class: 'field' }, 'Teacher: sees and controls everything', isTeacher);
  const fields = el('div', { class: 'group' }, entry('Name', name), entry('Email (optional)', email), role);
  if (!(await ask('Add a person', fields, 'Add'))) return;
  const user = { name: name.value, email: email.value || undefined, role: isTeacher.checked ? 'teacher' : 'student' };
  const enrolled = await postJson('users', user);
  refreshClass();
  await showLink(enrolled);
}

/** @param {Schemas['Enrolment']} enrolment */
function showEnrolment({ users, warnings, csv }) {
  const links = users.flatMap(({ link }) => link ?? []);
  const added = links.length;
  const save = button('Download the links', () => download(new Blob([csv], { type: 'text/csv' }), 'sign-in links.csv'));
  save.classList.add('primary');
  const rows = users.map(({ name, link }) =>
    el(
      'li',
      {},
      el('span', {}, name),
      link ? copyBox(`Link for ${name}`, link) : el('small', {}, 'Had an account, and keeps it'),
    ),
  );
  const content = el(
    'div',
    { class: 'group enrolment' },
    added > 0 && el('p', {}, 'These links are shown only now. Send each student their own, and no other.'),
    added > 0 && reachWarning(links[0]),
    added > 0 && save,
    rosterWarnings(warnings),
    el('ul', { class: 'links', 'aria-label': 'Sign-in links', tabindex: 0 }, ...rows),
  );
  return ask(`${counted(added, 'student')} added`, content);
}

/** @param {File} file */
async function importRoster(file) {
  const preview = await whileBusy(`Reading ${file.name}…`, sendRoster(file, { preview: 'true' }));
  const encoding = preview.encoding && (await askEncoding(file, preview, preview.encoding));
  if (preview.encoding && !encoding) return;
  const enrolment = await whileBusy(`Importing ${file.name}…`, sendRoster(file, encoding ? { encoding } : {}));
  refreshClass();
  await showEnrolment(enrolment);
}

export function pickRoster() {
  const input = el('input', { type: 'file', accept: '.xlsx,.xls,.ods,.csv,.tsv,.txt,text/csv,text/plain' });
  input.onchange = () => {
    const file = input.files?.[0];
    if (file) attempt(`${file.name} could not be imported`, () => importRoster(file));
  };
  input.click();
}
