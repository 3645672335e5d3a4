import { byId, el, icon, iconButton } from '../dom.js';

const BRIEF_MS = 4000;
const MOST_SHOWN = 3;

/**
 * Shows a message over the viewport. A success goes by itself; the others stay until they are dismissed.
 * @param {'success' | 'warning' | 'error' | 'busy'} kind
 * @param {string} title
 * @param {(Node | string)[]} details
 */
export function notify(kind, title, ...details) {
  const notice = el(
    'div',
    { class: `notice ${kind}`, role: kind === 'error' ? 'alert' : 'status' },
    icon(kind === 'error' ? 'warning' : kind),
    el('div', {}, el('strong', {}, title), ...details),
    kind !== 'busy' && iconButton('Dismiss', () => notice.remove(), 'close'),
  );
  const notices = byId('notices');
  notices.append(notice);
  [...notices.querySelectorAll('.notice:not(.busy)')].slice(0, -MOST_SHOWN).forEach((old) => old.remove());
  if (kind === 'success') setTimeout(() => notice.remove(), BRIEF_MS);
  return notice;
}

/**
 * Says what is going on until it is over.
 * @template T
 * @param {string} title
 * @param {Promise<T>} work
 */
export function whileBusy(title, work) {
  const notice = notify('busy', title);
  return work.finally(() => notice.remove());
}

/** @param {string[]} lines */
export function bullets(lines) {
  return el('ul', { class: 'bullets', tabindex: 0 }, ...lines.map((line) => el('li', {}, line)));
}

/**
 * Runs an action, and tells the user if it fails.
 * @param {string} failure The message's title.
 * @param {() => Promise<unknown>} action
 */
export async function attempt(failure, action) {
  try {
    await action();
  } catch (error) {
    const { name, message } = /** @type {Error} */ (error);
    if (name !== 'AbortError') notify('error', failure, message);
  }
}
