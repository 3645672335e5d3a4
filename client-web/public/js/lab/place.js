import { Cell } from '../cell.js';

/** Which guided lab is open, and at which step from 0. The URL needs this before the rest of the lab is fetched. */
export const guidePlace = new Cell(/** @type {{lab: string, step: number} | null} */ (null));
