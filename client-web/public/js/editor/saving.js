// Downloads the scene as a file.

import { button, el } from '../dom.js';
import { download } from '../scenes/share.js';
import { sceneRoute, send } from '../server/api.js';
import { notify } from '../shell/notices.js';
import { fold } from './controls.js';
import { inTurn } from './requests.js';

const FORMATS = { glb: 'GLB', obj: 'OBJ', document: 'Document' };

/** @param {string} disposition The server chooses the name, since only it knows whether the file is a zip. */
function fileName(disposition) {
  const encoded = disposition.match(/filename\*=UTF-8''([^;]+)/i)?.[1];
  return encoded ? decodeURIComponent(encoded) : (disposition.match(/filename="?([^";]+)/i)?.[1] ?? 'scene');
}

/** @param {string} format */
function save(format) {
  return inTurn('The scene could not be saved', async (id) => {
    const notice = notify('busy', 'Writing the file…');
    try {
      const response = await send('GET', sceneRoute(id, 'export'), undefined, { format });
      download(await response.blob(), fileName(response.headers.get('Content-Disposition') ?? ''));
    } finally {
      notice.remove();
    }
  });
}

export function saveSection() {
  const buttons = Object.entries(FORMATS).map(([format, label]) => {
    const element = button(label, () => save(format));
    element.ariaLabel = `Save as ${label}`;
    return element;
  });
  const note = el('p', { class: 'note' }, 'The server keeps every edit as you make it. These download a copy.');
  return fold('Save as', el('div', { class: 'buttons thirds' }, ...buttons), note);
}
