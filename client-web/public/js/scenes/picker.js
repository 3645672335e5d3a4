// Chooses files to upload. The code that sends them is fetched with the first.

/** @import {PickedFile} from '../types.js' */
import { Cell } from '../cell.js';
import { el } from '../dom.js';
import { attempt } from '../shell/notices.js';

/** Whether models to be uploaded have Z as their up axis. */
export const zIsUp = new Cell(false);

/** @param {PickedFile[]} files */
export const uploadFiles = (files) =>
  attempt('The files could not be uploaded', async () => (await import('./upload.js')).upload(files, zIsUp.get()));

/** @param {{multiple?: boolean, webkitdirectory?: boolean, accept?: string}} options Attributes of the file input. */
export function pickAndUpload(options) {
  const input = el('input', { type: 'file', ...options });
  input.onchange = () => {
    uploadFiles([...(input.files ?? [])].map((file) => ({ path: file.webkitRelativePath || file.name, file })));
  };
  input.click();
}
