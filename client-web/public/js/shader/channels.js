// The pictures that a shader reads as iChannel0 to 3.

/** @import {StoredImage} from '../types.js' */
import { Cell, watch } from '../cell.js';
import { el, iconButton } from '../dom.js';
import { titleOf } from '../format.js';
import { fold } from '../forms/groups.js';
import { row } from '../forms/row.js';
import { postWithProgress } from '../scenes/upload.js';
import { apiUrl, getJson, send } from '../server/api.js';
import { ask } from '../shell/dialog.js';
import { attempt } from '../shell/notices.js';
import { changeView, shaderOf, view } from '../state.js';

const BUILT_IN = ['noise', 'gray_noise', 'checker'].map((id) => ({ id, name: titleOf(id) }));
const NUMBERS = [0, 1, 2, 3];

const images = new Cell(/** @type {StoredImage[]} */ ([]));
const refreshImages = async () => images.set(await getJson('images'));

/** @param {number} number */
const channelAt = (number) => shaderOf()?.channels?.[number] ?? BUILT_IN[0].id;

/** @param {(id: string, number: number) => string} choose Gives each channel's new picture. */
function changeChannels(choose) {
  const shader = shaderOf();
  if (shader) changeView({ technique: { ...shader, channels: NUMBERS.map(channelAt).map(choose) } });
}

/** @type {(number: number, id: string) => void} */
const setChannel = (number, id) => changeChannels((old, each) => (each === number ? id : old));

/** @param {number} number */
function pickImage(number) {
  const input = el('input', { type: 'file', accept: '.png,.jpg,.jpeg,.webp,.bmp,.gif,.tga,.tif,.tiff,.dds,.exr' });
  input.onchange = () => {
    const file = input.files?.[0];
    if (!file) return;
    attempt(`${file.name} could not be loaded`, async () => {
      const { id } = await postWithProgress(file.name, apiUrl('images', { filename: file.name }), file);
      await refreshImages();
      setChannel(number, id);
    });
  };
  input.click();
}

/** @param {StoredImage} image */
async function deleteImage({ id, name }) {
  if (!(await ask('Delete the image?', el('p', {}, `${name} will be gone from the server.`), 'Delete'))) return;
  await send('DELETE', `images/${encodeURIComponent(id)}`);
  changeChannels((old) => (old === id ? BUILT_IN[0].id : old));
  await refreshImages();
}

/** @param {number} number */
function channelRow(number) {
  const label = `iChannel${number}`;
  const stored = () => images.get().find(({ id }) => id === channelAt(number));
  const select = el('select', { onchange: () => setChannel(number, select.value) });
  const upload = iconButton(`Upload an image for ${label}`, () => pickImage(number), 'upload');
  function removeStored() {
    const image = stored();
    if (image) attempt('The image could not be deleted', () => deleteImage(image));
  }
  const remove = iconButton(`Delete the image in ${label}`, removeStored, 'delete');
  let listed = '';
  watch([view, images], () => {
    const [chosen, choices] = [channelAt(number), [...BUILT_IN, ...images.get()]];
    // Somebody else's scene may read an image that is not in this user's list.
    if (!choices.some(({ id }) => id === chosen)) choices.push({ id: chosen, name: "The shader's own image" });
    if (listed !== JSON.stringify([chosen, choices])) {
      select.replaceChildren(...choices.map(({ id, name }) => el('option', { value: id }, name)));
      select.value = chosen;
    }
    listed = JSON.stringify([chosen, choices]);
    remove.disabled = !stored();
  });
  return row({ label, schema: {} }, select, upload, remove);
}

export function channelSection() {
  const group = fold('Channels', el('div', { class: 'fields channels' }, ...NUMBERS.map(channelRow)));
  group.ontoggle = () => group.open && attempt('The images could not be listed', refreshImages);
  watch([view], () => (group.hidden = !shaderOf()));
  return group;
}
