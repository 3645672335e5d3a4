// Downloads the scene as a file.

/** @import {Schemas} from '../types.js' */
import { button, el } from '../dom.js';
import { fold } from '../forms/groups.js';
import { downloadFrom } from '../scenes/share.js';
import { sceneRoute } from '../server/api.js';
import { inTurn } from './requests.js';

/** @type {Record<Schemas['ExportFormat'], string>} */
const FORMATS = { glb: 'GLB', obj: 'OBJ', stl: 'STL', ply: 'PLY', document: 'Document' };

/** @param {string} format */
function save(format) {
  return inTurn('The scene could not be saved', (id) => downloadFrom(sceneRoute(id, 'export'), { format }));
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
