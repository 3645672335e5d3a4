import { byId } from '../dom.js';
import { attempt } from '../shell/notices.js';
import { uploadFiles } from './picker.js';

/** @param {DataTransfer} transfer Readable only until the drop event returns, so every item is taken at once. */
async function droppedFiles(transfer) {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? item.getAsFile() ?? []);
  const { filesUnder } = await import('./folders.js');
  return (await Promise.all(entries.map(filesUnder))).flat();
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
