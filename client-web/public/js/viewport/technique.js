// Changes the view's technique, together with what depends on it.

/** @import {TechniqueChoice, View} from '../types.js' */
import { resolveView } from '../scenes/session.js';
import { changeView, scene, techniques, view } from '../state.js';
import { circle } from './camera.js';
import { circledDegrees } from './circling.js';

let latestChange = 0;

/** @param {TechniqueChoice | undefined} technique */
const isIce = (technique) => technique?.type === 'ice';

/**
 * The page itself reads the parameters of `ice` and `shader`, so it needs their defaults.
 * @param {TechniqueChoice} technique
 * @returns {TechniqueChoice}
 */
function completed(technique) {
  if (!isIce(technique) && technique.type !== 'shader') return technique;
  const { properties = {} } = techniques.get().find(({ type }) => type === technique.type)?.schema ?? {};
  const defaults = Object.entries(properties).filter(([, schema]) => schema.default !== undefined);
  return { ...Object.fromEntries(defaults.map(([name, schema]) => [name, schema.default])), ...technique };
}

/**
 * The server puts ice under the sky, and all else in the studio. What the user has chosen stays.
 * @param {View} before What the server chooses with the old technique.
 * @param {View} after And with the new one.
 * @returns {Partial<View>}
 */
function swappedSurroundings(before, after) {
  const untouched = /** @type {const} */ (['environment', 'background']).filter(
    (name) => JSON.stringify(view.get()[name]) === JSON.stringify(before[name]),
  );
  return Object.fromEntries(untouched.map((name) => [name, after[name]]));
}

/** @param {TechniqueChoice} wanted It takes effect at once, unless it enters or leaves `ice`. */
export async function changeTechnique(wanted) {
  const [change, id, technique] = [++latestChange, scene.get()?.id, completed(wanted)];
  let surroundings = {};
  if (id && isIce(technique) !== isIce(view.get().technique)) {
    const types = [view.get().technique?.type ?? 'raster', technique.type];
    const [before, after] = await Promise.all(types.map((type) => resolveView(id, { technique: { type } })));
    if (change !== latestChange || id !== scene.get()?.id) return;
    surroundings = swappedSurroundings(before, after);
  }
  // The angle is speed times time, so a new speed would make the picture jump unless the camera made up for it.
  const camera = circle(view.get().camera, circledDegrees() - circledDegrees({ ...view.get(), technique }));
  changeView({ ...surroundings, technique, camera });
}
