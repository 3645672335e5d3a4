// The searchable list of objects, or of the active object's faces, edges or vertices, a page at a time.

/** @import {MeshElement, ObjectSummary} from '../types.js' */
import { Cell, coalesced, watch } from '../cell.js';
import { el, iconButton } from '../dom.js';
import { titleOf } from '../format.js';
import { readable } from '../forms/digits.js';
import { fold } from '../forms/groups.js';
import { getJson, sceneRoute } from '../server/api.js';
import { isEditing, openPanel, scene, selection } from '../state.js';
import { PLURALS, countOf, idsOf, partOf, select } from './selection.js';
import { activeObject, dragging, extending, mode } from './state.js';

const PAGE_LENGTH = 50;

/** @typedef {{object: number, id: number, name: string, detail: string}} Row */

const search = new Cell('');
const offset = new Cell(0);
const page = new Cell({ rows: /** @type {Row[]} */ ([]), total: 0, remark: '' });

/** @type {(item: ObjectSummary) => Row} */
const objectRow = ({ id, name, faces }) => ({ object: id, id, name, detail: countOf(faces, 'face') });

/** @type {(item: MeshElement, object: number) => Row} */
function elementRow({ id, position, vertices = [] }, object) {
  const isVertex = mode.get() === 'vertex';
  const detail = isVertex ? position.map((value) => readable(value, 3)).join(', ') : vertices.join(' · ');
  return { object, id, name: `${titleOf(mode.get())} ${id}`, detail };
}

/** @returns {string | undefined} */
function listRoute() {
  const [id, object, kind] = [scene.get()?.id, activeObject.get()?.id, mode.get()];
  if (id && kind === 'object') return sceneRoute(id, 'objects');
  return id && object !== undefined ? sceneRoute(id, `objects/${object}/${PLURALS[kind]}`) : undefined;
}

async function load() {
  const [route, object, text] = [listRoute(), activeObject.get()?.id ?? 0, search.get().trim()];
  const query = { offset: String(offset.get()), limit: String(PAGE_LENGTH), ...(text && { search: text }) };
  try {
    /** @type {{total: number, items: any[]}} */
    const { total, items } = route ? await getJson(route, query) : { total: 0, items: [] };
    if (route !== listRoute()) return;
    const rows = items.map((item) => (mode.get() === 'object' ? objectRow(item) : elementRow(item, object)));
    // A deletion may have taken the last page away.
    if (rows.length === 0) offset.set(0);
    page.set({ rows, total, remark: total === 0 ? 'None found.' : '' });
  } catch (error) {
    // A half-typed range is refused, which deserves no alarm.
    page.set({ rows: [], total: 0, remark: /** @type {Error} */ (error).message });
  }
}

/** @param {Row} row */
function rowItem({ object, id, name, detail }) {
  /** @param {MouseEvent} event */
  function onclick({ shiftKey, ctrlKey, metaKey }) {
    select(partOf(object, [id]), shiftKey || ctrlKey || metaKey || extending.get() ? 'toggle' : 'replace');
  }
  const attributes = { type: 'button', tabindex: -1, onclick };
  return el('li', {}, el('button', attributes, el('span', {}, name), ' ', el('small', {}, detail)));
}

function rowList() {
  const list = el('ul', { class: 'elements', 'aria-label': 'List' });
  const buttons = () => [...list.querySelectorAll('button')];
  // The list is one stop for Tab, and the arrows move within it.
  list.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    buttons()[buttons().findIndex((each) => each === event.target) + step]?.focus();
  };
  let listed = '';
  watch([page, selection], () => {
    const { rows } = page.get();
    if (listed !== JSON.stringify(rows)) {
      const focused = buttons().findIndex((each) => each === document.activeElement);
      list.replaceChildren(...rows.map(rowItem));
      buttons()[0]?.removeAttribute('tabindex');
      buttons()[focused]?.focus();
    }
    listed = JSON.stringify(rows);
    buttons().forEach((element, index) => {
      element.ariaPressed = String(idsOf(selection.get(), rows[index].object).includes(rows[index].id));
    });
  });
  return list;
}

function pager() {
  const back = iconButton('Previous page', () => offset.set(Math.max(offset.get() - PAGE_LENGTH, 0)), 'previous');
  const onward = iconButton('Next page', () => offset.set(offset.get() + PAGE_LENGTH), 'next');
  const place = el('span', { class: 'note', role: 'status' });
  watch([page], () => {
    const { rows, total, remark } = page.get();
    const last = offset.get() + rows.length;
    const owner = mode.get() === 'object' ? '' : ` in ${activeObject.get()?.name}`;
    const range = total > PAGE_LENGTH ? `${offset.get() + 1}–${last} of ` : '';
    place.textContent = remark || `${range}${countOf(total)}${owner}`;
    back.hidden = onward.hidden = total <= PAGE_LENGTH;
    back.disabled = offset.get() === 0;
    onward.disabled = last >= total;
  });
  return el('div', { class: 'line' }, place, back, onward);
}

export function listSection() {
  const box = el('input', { 'aria-label': 'Search the list', oninput: () => search.set(box.value) });
  const element = fold('List', box, rowList(), pager());
  element.open = true;

  let shown = '';
  watch([mode, activeObject, scene], () => {
    const route = listRoute() ?? '';
    if (route === shown) return;
    shown = route;
    box.placeholder = mode.get() === 'object' ? 'Search: a name or an id' : 'Search: 7, or 10-20, or 1,5,9';
    search.set((box.value = ''));
    offset.set(0);
    page.set({ rows: [], total: 0, remark: 'Loading…' });
  });
  watch([search], () => offset.set(0));

  const reload = coalesced(async () => isEditing() && element.open && !dragging.get() && load());
  watch([mode, activeObject, scene, search, offset, dragging, openPanel], reload);
  element.ontoggle = reload;
  return element;
}
