// The sign-in screen.

import { watch } from '../cell.js';
import { button, el, loadStyles } from '../dom.js';
import { sentence } from '../format.js';
import { poll } from '../server/pacing.js';
import { isGuest, refreshSession, session, signIn } from './session.js';

const OTHER_TAB_MS = 3000;

await loadStyles('css/accounts.css');

let isInsisting = false;
const input = el('input', { id: 'sign-in-token', type: 'password', required: true, autocomplete: 'off' });
const reasonLine = el('p');
const faultLine = el('p', { class: 'fault', role: 'alert' });
const submit = el('button', { class: 'button primary' }, 'Sign in');
const leave = button('Keep viewing', () => dialog.close());

/** @param {string} fault */
export function showFault(fault) {
  faultLine.textContent = sentence(fault);
}

/** @param {SubmitEvent} event */
async function onsubmit(event) {
  event.preventDefault();
  submit.disabled = true;
  showFault('');
  await signIn(input.value.trim()).catch(({ message }) => showFault(message));
  submit.disabled = false;
  input.select();
}

const teachersHelp = el(
  'details',
  { class: 'note' },
  el('summary', {}, 'I am the teacher'),
  'The server printed your link when it first started. For another, run ',
  el('code', {}, 'farlight user token NAME'),
  ' on its machine, and paste the token here.',
);

const form = el(
  'form',
  { onsubmit },
  el('span', { class: 'brand' }, el('img', { src: 'favicon.svg', alt: '' }), 'Farlight'),
  el('h2', { id: 'sign-in-title' }, 'Sign in'),
  reasonLine,
  el('div', { class: 'entry' }, el('label', { for: input.id }, 'Your sign-in link or token'), input),
  faultLine,
  el('footer', {}, leave, submit),
  el('div', {}, el('p', { class: 'note' }, 'No link, or it has stopped working? Ask your teacher for one.'), teachersHelp),
);
const dialog = el('dialog', { class: 'sign-in', 'aria-labelledby': 'sign-in-title' }, form);
document.body.append(dialog);

watch([session], () => isGuest() || dialog.close());
// A link in a mail opens in a new tab, whose cookie then serves this one too.
poll(OTHER_TAB_MS, () => dialog.open, refreshSession);

/**
 * Returns once the user has signed in or, unless that is needed, has declined to.
 * @param {{reason: string, fault?: string, isNeeded?: boolean}} occasion
 * @returns {Promise<void>}
 */
export function showSignIn({ reason, fault = '', isNeeded = false }) {
  reasonLine.textContent = reason;
  showFault(fault);
  leave.hidden = isInsisting = isNeeded;
  dialog.classList.toggle('covering', isNeeded);
  dialog.showModal();
  return new Promise((done) => {
    dialog.onclose = () => {
      input.value = '';
      // A page cannot keep Esc from closing a dialog.
      if (isInsisting && isGuest()) dialog.showModal();
      else done();
    };
    if (!isGuest()) dialog.close();
  });
}
