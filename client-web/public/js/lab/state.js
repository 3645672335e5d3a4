// What the parts of the lab share.

/** @import {Contender, Layout, Reference, Side} from './types.js' */
import { Cell } from '../cell.js';
import { serverInfo } from '../state.js';

export const hasAdapter = () => Boolean(serverInfo.get()?.adapter);
export const hasGpu = () => serverInfo.get()?.adapter?.software === false;

/** @returns {Reference} */
export const usualReference = () =>
  hasAdapter() ? { kind: 'converged_raytrace' } : { kind: 'technique', technique: { type: 'raycast' }, samples: 16 };

/** @returns {Contender[]} */
const usualContenders = () =>
  hasAdapter()
    ? [
        { type: 'raster', shadows: { type: 'hard' } },
        { type: 'raster', shadows: { type: 'pcss' } },
      ]
    : [{ type: 'software' }, { type: 'raycast' }];

export const page = new Cell(/** @type {'compare' | 'study' | 'guided_labs'} */ ('compare'));

export const contenders = new Cell(usualContenders());
export const reference = new Cell(usualReference());
/** What is left out has its default. */
export const options = new Cell(/** @type {{width?: number, repeats?: number, at_rest?: boolean}} */ ({}));

export const layout = new Cell(/** @type {Layout} */ ('off'));
export const sides = new Cell(/** @type {Side[]} */ ([0, 1]));
export const showingHeat = new Cell(false);
export const magnifying = new Cell(false);
/** The wipe's place, and the magnifier's, as shares of the width and height. */
export const wipeAt = new Cell(0.5);
export const magnifierAt = new Cell([0.5, 0.5]);

export const isComparing = () => layout.get() !== 'off';

export function startComparing() {
  if (!isComparing()) layout.set('wipe');
}

/** @returns {Side[]} The left and the right. The reference stands in for a contender that does not exist. */
export const shownSides = () =>
  sides.get().map((side) => (side !== 'reference' && side < contenders.get().length ? side : 'reference'));
