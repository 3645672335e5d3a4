// What everybody is looking at.

/** @import {Schemas} from '../types.js' */
import { watch } from '../cell.js';
import { el, icon } from '../dom.js';
import { keyedList } from '../keyed.js';
import { remotePicture } from '../server/pictures.js';
import { classNow, sceneNames } from './state.js';

/** @typedef {Schemas['Connected'] & {name: string}} Screen */

/** @param {Screen} screen */
function tile({ id, scene }) {
  const [picture, title, caption] = [remotePicture(), el('strong'), el('small')];
  // Followers all see the presenter's picture, which would be fetched once for each of them.
  const body = scene
    ? el('a', { href: `./#${new URLSearchParams({ scene })}`, target: '_blank' }, picture.element, title, caption)
    : el('div', {}, el('span', { class: 'follower' }, icon('present')), title, caption);
  return {
    element: el('li', { class: 'card' }, body),
    dispose: picture.dispose,
    /** @param {Screen} latest */
    update({ name, frames }) {
      title.textContent = name;
      caption.textContent = scene ? (sceneNames.get(scene) ?? 'A deleted scene') : 'Following the presentation';
      // The count only tells a new picture from the one that is shown.
      if (scene && frames > 0) picture.show(`class/streams/${id}/picture`, { frames: String(frames) });
    },
  };
}

export function connectedSection() {
  const list = el('ul', { class: 'cards', 'aria-label': 'Open views' });
  const empty = el('p', { class: 'empty' }, 'Nobody has a view open. Their pictures appear here as they work.');
  const show = keyedList(list, tile);
  watch([classNow], () => {
    const { members = [], guests = [] } = classNow.get() ?? {};
    const screens = [...members, { name: 'A guest', streams: guests }].flatMap(({ name, streams }) =>
      streams.map((stream) => ({ ...stream, name })),
    );
    empty.hidden = screens.length > 0;
    list.hidden = !empty.hidden;
    show(screens);
  });
  return el('section', { class: 'group' }, el('h2', {}, 'Connected now'), empty, list);
}
