// Makes and shows sign-in links and tokens. The server keeps only their hashes, so each is shown once.

/** @import {Schemas} from '../types.js' */
import { el } from '../dom.js';
import { send } from '../server/api.js';
import { copyBox } from '../shell/clipboard.js';
import { ask } from '../shell/dialog.js';

/** @type {(id: string, action?: string) => string} */
export const userRoute = (id, action) => `users/${encodeURIComponent(id)}${action ? `/${action}` : ''}`;

/** @type {(id: string) => Promise<Schemas['Enrolled']>} */
export const newToken = async (id) => (await send('POST', userRoute(id, 'tokens'))).json();

/** @param {string} link A teacher who sits at the server gets links that name it `localhost`. */
export function reachWarning(link) {
  const advice =
    'This address works only on the server’s own machine. Replace it with the one that others use, or start the server with --public-url.';
  return /^(localhost|127\.[\d.]+|\[::1\])$/.test(new URL(link).hostname) && el('p', { class: 'fault' }, advice);
}

/** @param {Schemas['Enrolled']} user */
export function showLink({ name, link = '' }) {
  const note = `Whoever opens it is signed in as ${name}. It is shown only now, and works until it is revoked.`;
  const content = el('div', { class: 'group' }, el('p', {}, note), copyBox('Sign-in link', link), reachWarning(link));
  return ask(`Sign-in link for ${name}`, content);
}

/** @param {Schemas['Enrolled']} user */
export function showToken({ token = '' }) {
  const use = el(
    'p',
    {},
    'Put it in ',
    el('code', {}, 'FARLIGHT_TOKEN'),
    ', where copied curl commands and ',
    el('code', {}, 'farlight render'),
    ' look for it. It is shown only now; keep it as you would a password.',
  );
  return ask('Token for scripts', el('div', { class: 'group' }, use, copyBox('Token', token)));
}
