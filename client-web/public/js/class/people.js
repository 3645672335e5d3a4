// Everybody who has an account, and what they use.

/** @import {Member} from './state.js' */
import { watch } from '../cell.js';
import { button, el, iconButton } from '../dom.js';
import { byteSize, titleOf } from '../format.js';
import { keyedList } from '../keyed.js';
import { downloadFrom } from '../scenes/share.js';
import { attempt } from '../shell/notices.js';
import { addUser, pickRoster } from './enrolling.js';
import { cancelWork, manageMember } from './member.js';
import { classNow } from './state.js';

const NO_STUDENTS = 'No students yet. Import a spreadsheet (.xlsx, .xls or .ods) or a CSV file with one name on each row.';

/** @param {Member} member */
function stateOf({ can_sign_in, streams }) {
  if (streams.length > 0) return streams.every(({ scene }) => !scene) ? 'Following' : 'Connected';
  return can_sign_in ? 'Away' : 'No link';
}

/** @type {Record<string, (member: Member) => string | number>} */
const FIGURES = {
  Queued: (member) => member.queued_frames,
  Jobs: (member) => member.unfinished_jobs,
  Frames: (member) => member.frames.toLocaleString('en'),
  'GPU time': (member) => `${member.render_seconds.toFixed(1)} s`,
  Stored: (member) => byteSize(member.storage_bytes),
};

/** @param {Member} member */
function row(member) {
  const [name, remark, state] = [el('span'), el('small'), el('td', { class: 'state' })];
  const cells = Object.keys(FIGURES).map((heading) => el('td', { class: 'figure', 'data-heading': heading }));
  const cancel = button('Cancel work', () => attempt('The work could not be cancelled', () => cancelWork(member)));
  const more = iconButton('', () => manageMember(member), 'more');
  const tools = el('td', { class: 'row-tools' }, el('div', {}, cancel, more));
  return {
    element: el('tr', {}, el('th', { scope: 'row' }, name, remark), state, ...cells, tools),
    /** @param {Member} latest */
    update(latest) {
      member = latest;
      name.textContent = member.name;
      remark.textContent = [titleOf(member.role), member.email].filter(Boolean).join(' · ');
      state.textContent = state.dataset.state = stateOf(member);
      Object.values(FIGURES).forEach((figure, index) => (cells[index].textContent = String(figure(member))));
      cancel.hidden = member.queued_frames + member.unfinished_jobs === 0;
      cancel.ariaLabel = `Cancel work of ${member.name}`;
      more.ariaLabel = more.title = `Manage ${member.name}`;
    },
  };
}

/** @type {(a: Member, b: Member) => number} Teachers first. */
const byRoleAndName = (a, b) => b.role.localeCompare(a.role) || a.name.localeCompare(b.name);

export function peopleSection() {
  const body = el('tbody');
  const show = keyedList(body, row);
  const search = el('input', { 'aria-label': 'Find a person', placeholder: 'Find a person', oninput: refresh });
  const hint = el('p', { class: 'empty' });
  function refresh() {
    const [members, wanted] = [classNow.get()?.members ?? [], search.value.trim().toLowerCase()];
    const found = members.filter(({ name, email = '' }) => `${name} ${email}`.toLowerCase().includes(wanted));
    show(found.sort(byRoleAndName));
    hint.hidden = found.length > 0 && members.some(({ role }) => role === 'student');
    hint.textContent = found.length > 0 ? NO_STUDENTS : 'Nobody is called that.';
  }
  watch([classNow], refresh);

  const roster = button('Import a roster', pickRoster, 'upload');
  roster.classList.add('primary');
  const exportUsers = () => downloadFrom('users', { format: 'csv' });
  const headings = [
    ...['Name', 'State'].map((heading) => el('th', { scope: 'col' }, heading)),
    ...Object.keys(FIGURES).map((heading) => el('th', { scope: 'col', class: 'figure' }, heading)),
    el('th', { scope: 'col', class: 'figure' }, 'Actions'),
  ];
  return el(
    'section',
    { class: 'group' },
    el(
      'div',
      { class: 'heading' },
      el('h2', {}, 'People'),
      search,
      button('Export', () => attempt('The list could not be saved', exportUsers), 'download'),
      button('Add a person', () => attempt('Nobody was added', addUser), 'user'),
      roster,
    ),
    el('table', { class: 'people', 'aria-label': 'People' }, el('thead', {}, el('tr', {}, ...headings)), body),
    hint,
    el('p', { class: 'note' }, 'Frames and GPU time are counted since the server started.'),
  );
}
