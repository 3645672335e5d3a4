/** @import {Light} from '../types.js' */
import { Cell } from '../cell.js';
import { titleOf } from '../format.js';
import { changeView, view } from '../state.js';

export const selection = new Cell(0);

/** The selected light's number, which stays in range when lights go; -1 when there are none. */
export const selectedIndex = () => Math.min(selection.get(), view.get().lights.length - 1);

/** @param {Light['type']} type */
export const kindName = (type = 'point') => (type === 'directional' ? 'Sun' : titleOf(type));

/** @type {(light: Light, index: number) => string} Lights count from 0, as in the API. */
export const lightName = (light, index) => `${kindName(light.type)} ${index}`;

/** @type {(index: number, light: Light) => void} */
export function replaceLight(index, light) {
  changeView({ lights: view.get().lights.with(index, light) });
}
