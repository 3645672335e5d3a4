// Takes the present view out of the page, as a file or as a command.

/** @import {Scene} from '../types.js' */
import { session } from '../accounts/session.js';
import { el } from '../dom.js';
import { apiUrl, sceneRoute, send } from '../server/api.js';
import { ask } from '../shell/dialog.js';
import { notify, whileBusy } from '../shell/notices.js';
import { currentRequest, frame, isHighlighting, progress, scene } from '../state.js';

/** @param {Scene} open */
const pictureName = ({ name }) =>
  `${
    name
      .match(/[\p{L}\p{N}]+/gu)
      ?.join('-')
      .slice(0, 60) ?? 'farlight'
  }.png`;

/** @param {string} text Inside single quotes a POSIX shell gives meaning to nothing but the quote itself. */
const shellQuote = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/** @param {Scene} open */
async function finishedPicture({ id }) {
  const shown = frame.get();
  if (shown && progress.get() === 'final' && !isHighlighting()) return shown.image;
  const rendering = send('POST', sceneRoute(id, 'render'), currentRequest());
  return (await whileBusy('Rendering the picture…', rendering)).blob();
}

/** @type {(file: Blob, name: string) => void} */
export function download(file, name) {
  const href = URL.createObjectURL(file);
  el('a', { href, download: name }).click();
  // The browser reads the blob only once the user has said where to save it.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {string} disposition The server chooses the name, since only it knows whether the file is a zip. */
function fileName(disposition) {
  const encoded = disposition.match(/filename\*=UTF-8''([^;]+)/i)?.[1];
  return encoded ? decodeURIComponent(encoded) : (disposition.match(/filename="?([^";]+)/i)?.[1] ?? 'farlight');
}

/**
 * Saves a file that the server makes. A plain link would save its refusal too.
 * @param {string} route
 * @param {Record<string, string>} query
 */
export function downloadFrom(route, query) {
  const saving = send('GET', route, undefined, query).then(async (response) =>
    download(await response.blob(), fileName(response.headers.get('Content-Disposition') ?? '')),
  );
  return whileBusy('Writing the file…', saving);
}

export async function savePng() {
  const open = scene.get();
  if (open) download(await finishedPicture(open), pictureName(open));
}

export async function copyAsCurl() {
  const open = scene.get();
  if (!open) return;
  // The command may be pasted where others read it, so it names the token and does not hold it.
  const needsToken = Boolean(session.get().user);
  const hints = needsToken ? ['Set FARLIGHT_TOKEN first: your account menu makes a token for scripts.'] : [];
  const command = [
    `curl --fail ${shellQuote(apiUrl(sceneRoute(open.id, 'render')).href)}`,
    ...(needsToken ? ['--header "Authorization: Bearer $FARLIGHT_TOKEN"'] : []),
    "--header 'Content-Type: application/json'",
    `--data ${shellQuote(JSON.stringify(currentRequest()))}`,
    `--output ${shellQuote(pictureName(open))}`,
  ].join(' \\\n  ');
  try {
    await navigator.clipboard.writeText(command);
    notify('success', 'Copied a curl command for this picture', ...hints);
  } catch {
    // A page served over plain HTTP has no clipboard.
    const text = el('textarea', { readonly: true, rows: 9, 'aria-label': 'curl command' }, command);
    ask('Copy this command', el('div', { class: 'group' }, text, ...hints));
    text.select();
  }
}
