// Lets the user in: by the link that they came with, by their cookie, or through the sign-in screen.

import { Cell, coalesced, watch } from '../cell.js';
import { denial, sendOnce } from '../server/api.js';
import { notify } from '../shell/notices.js';
import { isGuest, refreshSession, session } from './session.js';

/** Whether the sign-in screen covers the page. */
export const locked = new Cell(false);

/** @param {string} token Or a whole link. A refusal is not tried again, since failures count against the address. */
export async function signIn(token) {
  session.set(await (await sendOnce('POST', 'session', { token })).json());
}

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

/** @param {() => Promise<boolean>} admitsGuests */
function guard(admitsGuests) {
  const { user } = session.get();
  // All that the page holds was fetched for one user in one role. Whoever comes back as the same keeps their work.
  watch([session], () => {
    const now = session.get().user;
    if (now && (now.id !== user?.id || now.role !== user.role)) location.reload();
  });

  const check = coalesced(async () => {
    await refreshSession();
    if (!isGuest() || (!user && (await admitsGuests()))) return;
    await demandSignIn(
      user ? 'You have been signed out, or your link was revoked.' : 'This scene is not shared by link any more.',
    );
    document.querySelectorAll('.notice.error').forEach((outdated) => outdated.remove());
  });
  // A lost connection is the stream's to report.
  const checkQuietly = () => session.get().accounts && check().catch(() => {});
  denial.watchers.add(checkQuietly);
  // Another tab may have signed in or out, and it has the same cookie.
  document.addEventListener('visibilitychange', () => document.hidden || checkQuietly());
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
  guard(admitsGuests);
}
