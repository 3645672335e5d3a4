/** @import {Cell} from '../cell.js' */
import { watch } from '../cell.js';
import { byId, iconButton } from '../dom.js';
import { following } from '../server/stream.js';
import { showHelp } from '../shell/help.js';
import { flying, openingView, paused, showStatistics, view } from '../state.js';
import { frameAll, isCameraIdle, moveCamera } from './navigation.js';

/** @typedef {{label: string, icon: string, key: string, run: () => unknown, state?: Cell<boolean>, movesCamera?: boolean}} Tool */

/** @param {Cell<boolean>} state */
const toggling = (state) => ({ state, run: () => state.set(!state.get()) });

const goHome = () => moveCamera(() => openingView.get().camera);

/** @type {Tool[]} */
export const TOOLS = [
  { label: 'Opening view', icon: 'home', key: 'h', movesCamera: true, run: goHome },
  { label: 'Frame all', icon: 'frame', key: 'f', movesCamera: true, run: () => frameAll() },
  { label: 'Fly mode', icon: 'fly', key: 'g', movesCamera: true, ...toggling(flying) },
  { label: 'Pause', icon: 'pause', key: ' ', ...toggling(paused) },
  { label: 'Statistics', icon: 'statistics', key: 'i', ...toggling(showStatistics) },
  { label: 'Controls', icon: 'help', key: '?', run: showHelp },
];

/** @param {HTMLElement} surface Gets the focus when flying begins, so that the keys work at once. */
export function startToolbar(surface) {
  for (const { label, icon, key, run, state, movesCamera } of TOOLS) {
    const tool = iconButton(label, run, icon);
    tool.title = `${label} (${key === ' ' ? 'Space' : key.toUpperCase()})`;
    if (state) watch([state], () => (tool.ariaPressed = String(state.get())));
    if (movesCamera) watch([view, following], () => (tool.disabled = isCameraIdle()));
    byId('toolbar').append(tool);
  }
  watch([flying], () => {
    byId('fly-hint').hidden = !flying.get();
    if (flying.get()) surface.focus();
  });
}
