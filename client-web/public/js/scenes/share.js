// Takes the present view out of the page, as a file or as a command.

/** @import {Scene} from '../types.js' */
import { el } from '../dom.js';
import { apiUrl, sceneRoute, send } from '../server/api.js';
import { ask } from '../shell/dialog.js';
import { notify } from '../shell/notices.js';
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
  const notice = notify('busy', 'Rendering the picture…');
  try {
    return await (await send('POST', sceneRoute(id, 'render'), currentRequest())).blob();
  } finally {
    notice.remove();
  }
}

/** @type {(file: Blob, name: string) => void} */
export function download(file, name) {
  const href = URL.createObjectURL(file);
  el('a', { href, download: name }).click();
  // The browser reads the blob only once the user has said where to save it.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export async function savePng() {
  const open = scene.get();
  if (open) download(await finishedPicture(open), pictureName(open));
}

export async function copyAsCurl() {
  const open = scene.get();
  if (!open) return;
  const command = [
    `curl --fail ${shellQuote(apiUrl(sceneRoute(open.id, 'render')).href)}`,
    "--header 'Content-Type: application/json'",
    `--data ${shellQuote(JSON.stringify(currentRequest()))}`,
    `--output ${shellQuote(pictureName(open))}`,
  ].join(' \\\n  ');
  try {
    await navigator.clipboard.writeText(command);
    notify('success', 'Copied a curl command for this picture');
  } catch {
    // A page served over plain HTTP has no clipboard.
    const text = el('textarea', { readonly: true, rows: 9, 'aria-label': 'curl command' }, command);
    ask('Copy this command', text);
    text.select();
  }
}
