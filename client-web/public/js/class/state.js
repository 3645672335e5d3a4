// What the teacher's page knows, kept up to date.

/** @import {Scene, Schemas} from '../types.js' */
import { isGuest } from '../accounts/session.js';
import { Cell, coalesced } from '../cell.js';
import { sentence } from '../format.js';
import { getJson } from '../server/api.js';
import { poll } from '../server/pacing.js';

/** @typedef {Schemas['Classmate']} Member */

const REFRESH_MS = 2000;

export const classNow = new Cell(/** @type {Schemas['Class'] | null} */ (null));
/** Why what is shown is out of date, if it is. */
export const trouble = new Cell('');
/** @type {Map<string, string>} By id. */
export const sceneNames = new Map();

/** @param {Schemas['Class']} state */
async function learnSceneNames({ members, guests }) {
  const viewed = [...members.flatMap(({ streams }) => streams), ...guests];
  if (viewed.every(({ scene }) => !scene || sceneNames.has(scene))) return;
  /** @type {Scene[]} */
  const scenes = await getJson('scenes');
  for (const { id, name } of scenes) sceneNames.set(id, name);
}

export const refreshClass = coalesced(async () => {
  try {
    const latest = await getJson('class');
    await learnSceneNames(latest);
    classNow.set(latest);
    trouble.set('');
  } catch (error) {
    trouble.set(`${sentence(/** @type {Error} */ (error).message)} This page is out of date, and keeps trying.`);
  }
});

export const followClass = () => poll(REFRESH_MS, () => !isGuest(), refreshClass)();
