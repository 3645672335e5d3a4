import { el } from '../dom.js';
import { ask } from './dialog.js';

const CONTROLS = [
  ['Orbit, or look around', 'Drag', 'Arrows'],
  ['Pan', 'Right drag, Shift drag or two fingers', 'Shift Arrows'],
  ['Zoom', 'Wheel or pinch', '+ −'],
  ['Move', '', 'W A S D'],
  ['Down and up', '', 'Q E'],
  ['Opening view', '', 'H'],
  ['Frame all', 'Double click', 'F'],
  ['Fly mode', '', 'G'],
  ['Pause', '', 'Space'],
  ['Statistics', '', 'I'],
  ['Play an animation; step it', '', 'K , .'],
];

export function showHelp() {
  const rows = CONTROLS.map(([action, gesture, keys]) =>
    el(
      'tr',
      {},
      el('th', { scope: 'row' }, action),
      el('td', {}, gesture),
      el('td', {}, ...keys.split(' ').map((key) => el('kbd', {}, key))),
    ),
  );
  const note = el('p', { class: 'note' }, 'Keys work while the picture has the focus: click it, or reach it with Tab.');
  return ask('Controls', el('div', {}, el('table', { class: 'keys' }, ...rows), note));
}
