/** @import {Scene} from '../types.js' */
import { isMine, mayChange, session } from '../accounts/session.js';
import { watch } from '../cell.js';
import { el, iconButton } from '../dom.js';
import { counted } from '../format.js';
import { keyedList } from '../keyed.js';
import { sceneRoute } from '../server/api.js';
import { remotePicture } from '../server/pictures.js';
import { attempt } from '../shell/notices.js';
import { paused, scene, scenes } from '../state.js';
import { copyScene } from './copy.js';
import { openScene } from './session.js';

const GROUPS = /** @type {const} */ (['Mine', 'Shared with the class', 'Students’ scenes', 'Built in']);
const BADGES = { private: '', class: 'Class', link: 'Link' };
const THUMBNAIL = { width: '320', height: '200', format: 'jpeg', look: 'showcase' };

/**
 * @param {Scene} entry
 * @returns {(typeof GROUPS)[number]}
 */
function groupOf(entry) {
  if (entry.builtin) return 'Built in';
  if (isMine(entry)) return 'Mine';
  return entry.sharing === 'class' ? 'Shared with the class' : 'Students’ scenes';
}

/**
 * @param {'rename' | 'share' | 'remove'} action
 * @param {Scene} entry
 */
export function manage(action, entry) {
  const outcome = { rename: 'renamed', share: 'shared', remove: 'deleted' }[action];
  return attempt(`${entry.name} could not be ${outcome}`, async () => (await import('./manage.js'))[action](entry));
}

/** @param {Scene} entry */
function card(entry) {
  async function open() {
    await openScene(entry.id);
    paused.set(false);
  }
  const [thumbnail, title, caption] = [remotePicture(), el('strong'), el('small')];
  const badge = el('span', { class: 'badge' });
  const onclick = () => attempt(`${entry.name} could not be opened`, open);
  const opener = el('button', { type: 'button', onclick }, thumbnail.element, title, caption, badge);
  const { accounts } = session.get();
  const tools = Object.entries({
    Share: accounts && mayChange(entry) && iconButton('', () => manage('share', entry), 'link'),
    Copy: !entry.builtin && iconButton('', () => copyScene(entry), 'copy'),
    Rename: mayChange(entry) && iconButton('', () => manage('rename', entry), 'rename'),
    Delete: mayChange(entry) && iconButton('', () => manage('remove', entry), 'delete'),
  });
  const toolbar = el('div', { class: 'card-tools' }, ...tools.map(([, tool]) => tool));
  return {
    element: el('li', { class: 'card' }, opener, toolbar),
    dispose: thumbnail.dispose,
    /** @param {Scene} latest */
    update(latest) {
      entry = latest;
      const { id, name, revision, triangles, owner, sharing, builtin } = entry;
      // The seed gives each revision an address of its own, so that no cache can answer with an older one.
      thumbnail.show(sceneRoute(id, 'render'), { ...THUMBNAIL, seed: String(revision) });
      title.textContent = opener.title = name;
      caption.textContent = owner && !isMine(entry) ? owner.name : counted(triangles, 'triangle');
      badge.textContent = accounts && !builtin ? BADGES[sharing] : '';
      opener.ariaCurrent = String(id === scene.get()?.id);
      for (const [verb, tool] of tools) if (tool) tool.ariaLabel = tool.title = `${verb} ${name}`;
    },
  };
}

/** @type {(a: Scene, b: Scene) => number} */
const byOwner = (a, b) => (a.owner?.name ?? '').localeCompare(b.owner?.name ?? '');

/** @param {(typeof GROUPS)[number]} title */
function group(title) {
  const [list, count] = [el('ul', { class: 'cards', 'aria-label': title }), el('span', { class: 'badge' })];
  // A class has many scenes, and each thumbnail costs a render.
  const isStudents = title === 'Students’ scenes';
  const element = el('details', { open: !isStudents }, el('summary', {}, title, count), list);
  const show = keyedList(list, card);
  watch([scenes, scene], () => {
    const members = scenes.get().filter((entry) => groupOf(entry) === title);
    element.hidden = members.length === 0;
    count.textContent = String(members.length);
    show(isStudents ? members.sort(byOwner) : members);
  });
  return element;
}

export const createGallery = () =>
  el('div', { class: 'gallery', role: 'group', 'aria-label': 'Gallery' }, ...GROUPS.map(group));
