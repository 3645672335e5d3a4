/** @import {Schemas} from '../types.js' */
import { el } from '../dom.js';
import { remotePicture } from '../server/pictures.js';
import { ask } from '../shell/dialog.js';

/** @type {(id: string, action?: string) => string} */
export const jobRoute = (id, action) => `jobs/${encodeURIComponent(id)}${action ? `/${action}` : ''}`;

/** @param {Schemas['Job']} job Lets the user leaf through the frames that it has so far. */
export async function showFrames({ id, name, total, latest_frame: last = 0 }) {
  const [picture, caption] = [remotePicture('The chosen frame'), el('span', { class: 'note' })];
  const slider = el('input', { type: 'range', max: last, value: last, 'aria-label': 'Frame', oninput: turn });
  function turn() {
    picture.show(jobRoute(id, `frames/${slider.value}`));
    caption.textContent = slider.ariaValueText = `${slider.valueAsNumber + 1} of ${total}`;
    slider.style.setProperty('--filled', `${(slider.valueAsNumber / (last || 1)) * 100}%`);
  }
  turn();
  await ask(name, el('div', { class: 'group frames' }, picture.element, el('div', { class: 'line' }, slider, caption)));
  picture.dispose();
}
