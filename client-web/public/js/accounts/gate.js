// Lets the user in: by the link that they came with, by their cookie, or through the sign-in screen.

import { Cell } from '../cell.js';
import { notify } from '../shell/notices.js';
import { isGuest, refreshSession, session, signIn } from './session.js';

/** Whether the sign-in screen covers the page. */
export const locked = new Cell(false);

/**
 * Takes the token out of the address and the tab's history, where the next user of this computer would find it.
 * @param {string} address
 * @param {string} instead
 */
function takeToken(address, instead) {
  const token = new URLSearchParams(new URL(address).hash.slice(1)).get('sign-in');
  if (token !== null) history.replaceState(null, '', instead);
  return token;
}

/**
 * @param {string} token
 * @returns {Promise<string | undefined>} Why it did not work.
 */
const redeem = (token) =>
  signIn(token).then(
    () => undefined,
    ({ message }) => message,
  );

/** @param {string | undefined} fault */
const report = (fault) => fault && notify('warning', 'The sign-in link did not work', fault);

/**
 * @param {string} reason
 * @param {string} [fault]
 */
async function demandSignIn(reason, fault) {
  locked.set(true);
  try {
    await (await import('./screen.js')).showSignIn({ reason, fault, isNeeded: true });
  } finally {
    locked.set(false);
  }
}

/**
 * Returns once the user may see the page. Call it before anything else reads the address.
 * @param {() => Promise<boolean>} admitsGuests Whether what the address names can be seen without signing in.
 */
export async function enter(admitsGuests = async () => false) {
  const token = takeToken(location.href, location.pathname + location.search);
  addEventListener('hashchange', async (event) => {
    const pasted = takeToken(event.newURL, event.oldURL);
    if (pasted === null) return;
    event.stopImmediatePropagation();
    const fault = await redeem(pasted);
    if (fault && locked.get()) (await import('./screen.js')).showFault(fault);
    else report(fault);
  });

  const fault = token === null ? undefined : await redeem(token);
  await refreshSession();
  if (isGuest() && !(await admitsGuests())) await demandSignIn('This server is for a class.', fault);
  else report(fault);
  if (session.get().accounts) (await import('./guard.js')).guard(admitsGuests, demandSignIn);
}
