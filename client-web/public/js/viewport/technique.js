// Changes the view's technique, together with what depends on it.

/** @import {TechniqueChoice} from '../types.js' */
import { changeView, techniques, view } from '../state.js';
import { circle } from './camera.js';
import { circledDegrees } from './circling.js';
import { swappedSurroundings } from './surroundings.js';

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

/** @param {TechniqueChoice} wanted It takes effect at once, unless it enters or leaves `ice`. */
export async function changeTechnique(wanted) {
  const [change, technique] = [++latestChange, completed(wanted)];
  const surroundings = isIce(technique) === isIce(view.get().technique) ? {} : await swappedSurroundings({ technique });
  if (!surroundings || change !== latestChange) return;
  // The angle is speed times time, so a new speed would make the picture jump unless the camera made up for it.
  const camera = circle(view.get().camera, circledDegrees() - circledDegrees({ ...view.get(), technique }));
  changeView({ ...surroundings, technique, camera });
}
