// The server's choice of surroundings depends on what is drawn in them.

/** @import {RenderRequest} from '../types.js' */

export const SURROUNDINGS = /** @type {const} */ (['environment', 'background', 'ground']);

/** @param {RenderRequest} request Whether it is a debug view whose pixels are numbers. Those stand on black. */
export const showsData = ({ shading = 'pbr' }) => !['pbr', 'lambert', 'flat', 'albedo'].includes(shading);

/** @type {(one: RenderRequest, other: RenderRequest) => readonly string[]} Those that it may choose differently. */
export function stageDifferences(one, other) {
  if ((one.technique?.type === 'ice') !== (other.technique?.type === 'ice')) return SURROUNDINGS;
  return showsData(one) === showsData(other) ? [] : ['background', 'ground'];
}
