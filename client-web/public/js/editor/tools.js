// The editor's toolbar over the picture, and its keys.

/** @import {Cell} from '../cell.js' */
/** @import {ElementKind} from '../types.js' */
/** @import {Tool} from './state.js' */
import { watch } from '../cell.js';
import { byId, el, iconButton } from '../dom.js';
import { titleOf } from '../format.js';
import { scene } from '../state.js';
import { deleteSelection } from './operations.js';
import { stepHistory } from './requests.js';
import { changeMode, select } from './selection.js';
import { boxing, extending, isEditable, tool } from './state.js';

/** @type {ElementKind[]} In the order of the keys 1 to 4. */
export const MODES = ['object', 'face', 'edge', 'vertex'];

/** @type {Record<Tool, string>} S and G belong to the camera. */
const TOOL_KEYS = { move: 'm', rotate: 'r', scale: 't' };
const TOOLS = /** @type {Tool[]} */ (Object.keys(TOOL_KEYS));

/** @type {Record<string, (() => unknown) | undefined>} */
const KEYS = {
  ...Object.fromEntries(MODES.map((kind, index) => [index + 1, () => changeMode(kind)])),
  ...Object.fromEntries(TOOLS.map((name) => [TOOL_KEYS[name], () => tool.set(name)])),
  b: () => boxing.set(!boxing.get()),
  delete: deleteSelection,
  backspace: deleteSelection,
  escape: () => (boxing.get() ? boxing.set(false) : select([])),
};

/** @param {EventTarget | null} target A box with text in the making has an undo of its own. */
function isTyping(target) {
  if (target instanceof HTMLInputElement) return target.type === 'text' || Boolean(target.dataset.typing);
  return target instanceof HTMLTextAreaElement;
}

/** @param {HTMLElement} layer Holds the gizmo, where keys work as they do on the picture. */
export function listenForEditKeys(layer) {
  addEventListener('keydown', (event) => {
    const { target, shiftKey } = event;
    if (!isEditable() || event.altKey || isTyping(target) || document.querySelector('dialog')) return;
    const key = event.key.toLowerCase();
    const isOnPicture = target === byId('surface') || (target instanceof Node && layer.contains(target));
    if (event.ctrlKey || event.metaKey) {
      if (key !== 'z' && key !== 'y') return;
      stepHistory(key === 'y' || shiftKey ? 'redo' : 'undo');
    } else if (isOnPicture && KEYS[key] && !event.repeat) {
      // A handle that loses its selection goes, and would take the focus with it.
      if (!Object.values(TOOL_KEYS).includes(key)) byId('surface').focus();
      KEYS[key]();
    } else return;
    event.preventDefault();
  });
}

/** @type {(label: string, keys: string, symbol: string, run: () => unknown) => HTMLButtonElement} */
function toolButton(label, keys, symbol, run) {
  const element = iconButton(label, run, symbol);
  element.title = `${label} (${keys})`;
  return element;
}

/** @type {(label: string, keys: string, symbol: string, state: Cell<boolean>) => HTMLElement} */
function toggle(label, keys, symbol, state) {
  const element = toolButton(label, keys, symbol, () => state.set(!state.get()));
  watch([state], () => (element.ariaPressed = String(state.get())));
  return element;
}

/** @param {Tool} name */
function gizmoChooser(name) {
  const element = toolButton(titleOf(name), TOOL_KEYS[name].toUpperCase(), name, () => tool.set(name));
  watch([tool], () => (element.ariaPressed = String(tool.get() === name)));
  return element;
}

/** @type {(direction: 'undo' | 'redo', keys: string) => HTMLElement} */
function historyButton(direction, keys) {
  const element = toolButton(titleOf(direction), keys, direction, () => stepHistory(direction));
  watch([scene], () => (element.disabled = !scene.get()?.history[direction]));
  return element;
}

export function editToolbar() {
  return el(
    'div',
    { class: 'toolbar glass edit-tools', role: 'group', 'aria-label': 'Edit tools' },
    ...TOOLS.map(gizmoChooser),
    el('hr'),
    toggle('Select with a box', 'B, or Ctrl drag', 'box', boxing),
    toggle('Add to the selection', 'or hold Shift', 'extend', extending),
    el('hr'),
    historyButton('undo', 'Ctrl Z'),
    historyButton('redo', 'Ctrl Shift Z'),
  );
}
