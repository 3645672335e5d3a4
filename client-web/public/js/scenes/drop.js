/** @import {PickedFile} from '../types.js' */
import { byId } from '../dom.js';
import { attempt } from '../shell/notices.js';
import { uploadFiles } from './picker.js';

/**
 * @param {FileSystemEntry} entry
 * @returns {Promise<PickedFile[]>}
 */
async function filesUnder(entry) {
  if (entry.isFile) {
    /** @type {File} */
    const file = await new Promise((done, fail) => /** @type {FileSystemFileEntry} */ (entry).file(done, fail));
    return [{ path: entry.fullPath.slice(1), file }];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const files = [];
  // A folder comes in batches, and an empty one marks its end.
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((done, fail) => reader.readEntries(done, fail));
    if (batch.length === 0) return files;
    files.push(...(await Promise.all(batch.map(filesUnder))).flat());
  }
}

/** @param {DataTransfer} transfer Readable only until the drop event returns, so every item is taken at once. */
async function droppedFiles(transfer) {
  const items = [...transfer.items].map((item) => {
    const entry = item.webkitGetAsEntry();
    if (entry) return filesUnder(entry);
    const file = item.getAsFile();
    return file ? [{ path: file.name, file }] : [];
  });
  return (await Promise.all(items)).flat();
}

/** Lets files and folders be dropped anywhere on the page. */
export function acceptDrops() {
  const veil = byId('drop-veil');
  /** @type {EventTarget | null} */
  let entered = null;
  for (const type of /** @type {const} */ (['dragenter', 'dragover'])) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      entered = event.target;
      veil.hidden = false;
    });
  }
  // The next element is entered before the last is left, so leaving the latest one means leaving the page.
  addEventListener('dragleave', (event) => (veil.hidden ||= event.target === entered));
  addEventListener('drop', (event) => {
    veil.hidden = true;
    const transfer = event.dataTransfer;
    if (!transfer?.types.includes('Files')) return;
    event.preventDefault();
    attempt('The files could not be read', async () => uploadFiles(await droppedFiles(transfer)));
  });
}
