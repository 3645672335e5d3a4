/** @import {Light} from '../types.js' */
import { watch } from '../cell.js';
import { button, el, icon, iconButton, section } from '../dom.js';
import { hexOf } from '../forms/color.js';
import { newLight } from '../lights/fitting.js';
import { lightForm } from '../lights/form.js';
import { startLightOverlay } from '../lights/overlay.js';
import { kindName, lightName, selectedIndex, selection } from '../lights/selection.js';
import { requestFields } from '../server/schemas.js';
import { changeView, view } from '../state.js';

/** @param {Light['type']} type */
function add(type) {
  changeView({ lights: [...view.get().lights, newLight(type)] });
  selection.set(view.get().lights.length - 1);
}

/** @param {number} index */
function remove(index) {
  // A debug view narrowed to one light would now show another, or none.
  changeView({ lights: view.get().lights.toSpliced(index, 1), debug_light: undefined });
  if (index < selection.get()) selection.set(selection.get() - 1);
}

/** @type {(light: Light, index: number) => HTMLElement} */
function listItem(light, index) {
  const name = lightName(light, index);
  const swatch = el('span', { class: 'swatch' });
  swatch.style.background = hexOf(light.color);
  const onclick = () => selection.set(index);
  const chooser = el('button', { type: 'button', onclick }, icon(light.type ?? 'point'), name, swatch);
  return el(
    'li',
    {},
    chooser,
    iconButton(`Remove ${name}`, () => remove(index), 'delete'),
  );
}

function lightList() {
  const list = el('ul', { class: 'light-list', tabindex: -1 });
  let listed = '';
  watch([view, selection], () => {
    const { lights } = view.get();
    const listing = JSON.stringify(lights.map(({ type, color }) => [type, color]));
    if (listing !== listed) {
      if (list.contains(document.activeElement)) list.focus();
      list.replaceChildren(...lights.map(listItem));
    }
    listed = listing;
    list.querySelectorAll('li > :first-child').forEach((chooser, index) => {
      chooser.ariaCurrent = String(index === selectedIndex());
    });
  });
  return list;
}

export async function createPanel() {
  const { items: schema = {}, maxItems = Infinity } = (await requestFields()).lights;
  const types = /** @type {NonNullable<Light['type']>[]} */ (schema.properties?.type.enum ?? []);
  const adders = types.map((type) => {
    const adder = button(kindName(type), () => add(type), type);
    adder.ariaLabel = `Add ${kindName(type).toLowerCase()}`;
    return adder;
  });
  const advice = el('p', { class: 'note' });
  const form = lightForm(schema);
  const heading = el('h3');
  const editor = el('section', { class: 'group' }, heading, form.element);

  watch([view, selection], () => {
    const { lights } = view.get();
    for (const adder of adders) adder.disabled = lights.length >= maxItems;
    editor.hidden = lights.length === 0;
    advice.textContent = editor.hidden
      ? 'Only the environment lights this scene.'
      : 'Drag a light in the picture to move it; with Shift, nearer or farther.';
    if (editor.hidden) return;
    heading.textContent = lightName(lights[selectedIndex()], selectedIndex());
    form.refresh();
  });
  startLightOverlay();
  return [
    section('Add', el('div', { class: 'adders' }, ...adders)),
    section('In the scene', lightList(), advice),
    editor,
  ];
}
