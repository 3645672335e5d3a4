import { el } from '../dom.js';
import { isEditing } from '../state.js';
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
  ['Set iMouse, in a screen shader', 'Drag', 'Arrows'],
];

const EDITING_CONTROLS = [
  ['Object, face, edge, vertex', '', '1 2 3 4'],
  ['Select; add or take away', 'Click; Shift click', ''],
  ['Select with a box', 'Ctrl drag', 'B'],
  ['Select nothing; cancel a drag', '', 'Esc'],
  ['Move, rotate, scale', 'Drag a handle; Shift snaps', 'M R T'],
  ['Step a focused handle', '', 'Arrows'],
  ['Delete the selection', '', 'Delete'],
  ['Undo; with Shift, redo', '', 'Ctrl Z'],
];

export function showHelp() {
  const rows = [...(isEditing() ? EDITING_CONTROLS : []), ...CONTROLS].map(([action, gesture, keys]) =>
    el(
      'tr',
      {},
      el('th', { scope: 'row' }, action),
      el('td', {}, gesture),
      el('td', {}, ...keys.split(' ').map((key) => key && el('kbd', {}, key))),
    ),
  );
  const note = el('p', { class: 'note' }, 'Keys work while the picture has the focus: click it, or reach it with Tab.');
  return ask('Controls', el('div', {}, el('table', { class: 'keys' }, ...rows), note));
}
