/** @import {Hint, Light, Schema} from '../types.js' */
import { mending } from '../forms/binding.js';
import { fieldsControl } from '../forms/form.js';
import { scene, view } from '../state.js';
import { boundingSphere } from '../vector.js';
import { hasDirection, hasFalloff, hasPosition, intensityRange, reconcile } from './fitting.js';
import { replaceLight, selectedIndex } from './selection.js';

/** @returns {Light} */
const selected = () => view.get().lights[selectedIndex()] ?? { type: 'ambient' };
const sceneRadius = () => boundingSphere(scene.get()).radius;

/** @type {(light: Light) => boolean} */
const isSpot = ({ type }) => type === 'spot';
/** @type {(light: Light) => boolean} */
const isDirect = ({ type }) => type !== 'ambient';
/** @type {(light: Light) => boolean} */
const isPolynomial = (light) => hasFalloff(light) && light.falloff === 'polynomial';

/** @type {Record<string, Hint>} */
const HINTS = {
  type: {},
  color: { label: 'Colour' },
  intensity: { range: () => intensityRange(selected()), logarithmic: true },
  radius: { when: isDirect, range: () => [0, selected().type === 'directional' ? 20 : sceneRadius() / 2] },
  inner_angle: { when: isSpot, range: () => [0, 90] },
  outer_angle: { when: isSpot, range: () => [1, 90] },
  position: { when: hasPosition },
  direction: { when: hasDirection },
  cast_shadows: { when: isDirect },
  cone: { advanced: true, when: isSpot },
  falloff: { advanced: true, when: hasFalloff },
  range: {
    advanced: true,
    when: (light) => hasFalloff(light) && !isPolynomial(light),
    range: () => [sceneRadius() / 10, sceneRadius() * 30],
    logarithmic: true,
  },
  constant: { advanced: true, when: isPolynomial },
  linear: { advanced: true, when: isPolynomial },
  quadratic: { advanced: true, when: isPolynomial },
};

/** @param {Schema} schema A light's. The controls edit whichever light is selected. */
export function lightForm(schema) {
  const binding = { get: selected, set: (/** @type {Light} */ light) => replaceLight(selectedIndex(), light) };
  return fieldsControl(schema.properties ?? {}, mending(binding, reconcile), HINTS);
}
