/** @import {Panorama, PickedFile, Scene} from '../types.js' */
import { isGuest } from '../accounts/session.js';
import { button, el } from '../dom.js';
import { byteSize, counted } from '../format.js';
import { apiUrl, postFiles } from '../server/api.js';
import { attempt, notify } from '../shell/notices.js';
import { changeView, paused, serverInfo } from '../state.js';
import { openScene, refreshScenes } from './session.js';

const PANORAMA = /\.(hdr|exr)$/i;
/** These say which axis is up, and the server stands them upright. */
const UPRIGHT_MODEL = /\.(fbx|usd[acz]?|3mf|dae|zae)$/i;
/** Of several models in one upload, the server takes one of these before those. */
const PREFERRED_MODEL = /\.(gltf|glb|obj|ply|stl)$/i;

/** @param {PickedFile[]} files */
function declaresUpAxis(files) {
  /** @param {RegExp} ending */
  const has = (ending) => files.some(({ path }) => ending.test(path));
  return has(UPRIGHT_MODEL) && !has(PREFERRED_MODEL);
}

/** @param {PickedFile} picked Hidden files in a folder, such as .DS_Store or all of .git, are no part of a model. */
const isVisible = ({ path }) => !path.includes('/.');

/**
 * @param {string} name What to call the upload in messages.
 * @param {URL} url
 * @param {Blob | FormData} body
 */
export async function postWithProgress(name, url, body) {
  const cancel = new AbortController();
  const bar = el('progress', { value: 0, 'aria-label': 'Upload progress' });
  const stage = el('span', {}, '0%');
  const notice = notify('busy', `Uploading ${name}`, bar, stage);
  notice.append(button('Cancel', () => cancel.abort()));
  /** @param {number} share */
  function show(share) {
    stage.textContent = share < 1 ? `${Math.floor(share * 100)}%` : 'The server is reading it…';
    if (share < 1) bar.value = share;
    else bar.removeAttribute('value');
  }
  try {
    return await postFiles(url, body, show, cancel.signal);
  } finally {
    notice.remove();
  }
}

/** @param {File} file */
async function uploadPanorama(file) {
  /** @type {Panorama} */
  const { id } = await postWithProgress(file.name, apiUrl('environments', { filename: file.name }), file);
  changeView({ environment: { type: 'hdr', source: id }, background: 'environment' });
  notify('success', `${file.name} now lights the scene`);
}

/**
 * @param {string} name
 * @param {PickedFile[]} files
 * @param {boolean} zIsUp
 */
async function uploadModel(name, files, zIsUp) {
  const parts = new FormData();
  for (const { path, file } of files) parts.append('file', file, path);
  const url = apiUrl('scenes', zIsUp && !declaresUpAxis(files) ? { up: 'z' } : {});
  /** @type {Scene} */
  const created = await postWithProgress(name, url, parts);
  await Promise.all([refreshScenes(), openScene(created.id)]);
  paused.set(false);
}

/**
 * @param {PickedFile[]} picked A model with the files that it needs, or a lone panorama.
 * @param {boolean} zIsUp Whether the model has Z as its up axis.
 */
export function upload(picked, zIsUp) {
  const files = picked.filter(isVisible);
  const roots = new Set(picked.map(({ path }) => path.split('/')[0]));
  const name = roots.size === 1 ? [...roots][0] : counted(files.length, 'file');
  return attempt(`${picked.length > 0 ? name : 'The folder'} could not be loaded`, async () => {
    if (isGuest()) throw new Error('Sign in to upload files.');
    if (files.length === 0) throw new Error('It holds no files.');
    const bytes = files.reduce((sum, { file }) => sum + file.size, 0);
    const limit = serverInfo.get()?.limits.max_upload_bytes ?? Infinity;
    if (bytes > limit) throw new Error(`It is ${byteSize(bytes)}, and this server takes ${byteSize(limit)} at most.`);
    if (files.length === 1 && PANORAMA.test(files[0].path)) await uploadPanorama(files[0].file);
    else await uploadModel(name, files, zIsUp);
  });
}
