// Gives lights places and strengths that suit the scene, whatever its scale.

/** @import {Light} from '../types.js' */
import { significant } from '../format.js';
import { scene, view } from '../state.js';
import { UP, along, boundingSphere, distance, normalize, subtract, tidy } from '../vector.js';
import { axesOf, heightAt } from '../viewport/camera.js';
import { shownCamera } from '../viewport/circling.js';

/** The irradiance in lux that a new light gives what the camera looks at. */
const NEW_LIGHT_LUX = 2;
/** Ambient radiance L gives the irradiance πL from all sides at once, so a little is enough. */
const AMBIENT_PER_LUX = 0.1;
const NEW_SUN_RADIUS_DEGREES = 2;

/** @type {(light: Light) => boolean} */
export const hasPosition = ({ type }) => type === 'point' || type === 'spot';

/** @type {(light: Light) => boolean} */
export const hasDirection = ({ type }) => type === 'spot' || type === 'directional';

/** @type {(light: Light) => boolean} */
export const hasFalloff = (light) => hasPosition(light) || light.type === 'headlight';

/** @param {Light} light How far it is from what the camera looks at. */
function throwOf(light) {
  const { position, target } = shownCamera();
  const from = (hasPosition(light) && light.position) || position;
  return Math.max(distance(from, target), boundingSphere(scene.get()).radius / 100);
}

/** @param {Light} light The intensity at which it gives one lux to what the camera looks at. */
function intensityPerLux(light) {
  if (!hasFalloff(light)) return light.type === 'ambient' ? AMBIENT_PER_LUX : 1;
  const { falloff, range = Infinity, constant = 1, linear = 0, quadratic = 0 } = light;
  const d = throwOf(light);
  if (falloff === 'linear') return 1 / Math.max(1 - d / range, 0.1);
  return falloff === 'polynomial' ? constant + linear * d + quadratic * d * d || 1 : d * d;
}

/** A place above the subject and in the picture, on alternate sides so that new lights do not hide each other. */
function freshPlacement() {
  const { camera, lights } = view.get();
  const { right, forward } = axesOf(camera);
  const size = Math.min(heightAt(camera) / 2, boundingSphere(scene.get()).radius * 2);
  const side = (lights.length % 2 ? -1 : 1) * (0.55 - 0.12 * ((lights.length >> 1) % 4));
  const position = along(along(along(camera.target, right, side * size), UP, 0.6 * size), forward, -0.45 * size);
  return { position: tidy(position), direction: tidy(normalize(subtract(camera.target, position))) };
}

/**
 * Gives a light what its type needs, and takes away what it does not.
 * @param {Light} light
 * @returns {Light}
 */
function equipped(light) {
  const fresh = freshPlacement();
  const position = hasPosition(light) ? (light.position ?? fresh.position) : undefined;
  const toTarget = position && tidy(normalize(subtract(view.get().camera.target, position)));
  const direction = hasDirection(light) ? (light.direction ?? toTarget ?? fresh.direction) : undefined;
  return { ...light, position, direction };
}

/** @param {Light} light A radius that softens shadows a little. The sun's is an angle, the others' a length. */
function softRadius(light) {
  if (light.type === 'directional') return NEW_SUN_RADIUS_DEGREES;
  return hasPosition(light) ? significant(throwOf(light) / 30, 2) : 0;
}

/**
 * @param {Light['type']} type
 * @returns {Light}
 */
export function newLight(type) {
  const light = equipped(type === 'spot' ? { type, inner_angle: 18, outer_angle: 28 } : { type });
  return { ...light, intensity: significant(NEW_LIGHT_LUX * intensityPerLux(light), 3), radius: softRadius(light) };
}

/**
 * Keeps an edited light valid, and as bright as it was when the meaning of its intensity changes.
 * @param {Light} edited
 * @param {Light} before
 * @returns {Light}
 */
export function reconcile(edited, before) {
  const light = equipped(edited);
  if (light.falloff === 'linear') light.range ??= significant(throwOf(light) * 3, 3);
  else if (before.falloff === 'linear') delete light.range;
  if ((light.type === 'directional') !== (before.type === 'directional')) light.radius = softRadius(light);
  if (light.type !== before.type || light.falloff !== before.falloff) {
    light.intensity = significant(((before.intensity ?? 1) / intensityPerLux(before)) * intensityPerLux(light), 4);
  }
  const { inner_angle = 0, outer_angle = 45 } = light;
  if (inner_angle <= outer_angle) return light;
  // The angle being edited pushes the other along.
  const angle = light.inner_angle === before.inner_angle ? outer_angle : inner_angle;
  return { ...light, inner_angle: angle, outer_angle: angle };
}

/**
 * The ends of a slider for intensity. They go by the scene's size, so they stand still while the light moves.
 * @param {Light} light
 * @returns {[number, number]}
 */
export function intensityRange(light) {
  const isInverseSquare = hasFalloff(light) && (light.falloff ?? 'inverse_square') === 'inverse_square';
  const unit = isInverseSquare ? boundingSphere(scene.get()).radius ** 2 : 1;
  return [unit / 100, unit * (hasFalloff(light) ? 1000 : 100)];
}
