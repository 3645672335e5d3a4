// Moves of a camera. Each gives a new camera; distances on screen are in viewport heights, and angles in degrees.

/** @import {Camera, Vector} from '../types.js' */
import { significant } from '../format.js';
import { DEGREE, FAR, UP, along, clamp, distance, normalize, scale, squareTo, subtract, tidy } from '../vector.js';

/** At the pole itself, "up" would lie along the line of sight. */
const STEEPEST = 89.5;

/** @param {Camera} camera */
export function axesOf({ position, target, up }) {
  const forward = normalize(subtract(target, position));
  return { forward, ...squareTo(forward, up) };
}

/** @param {Camera} camera */
export const targetDistance = ({ position, target }) => distance(position, target);

/**
 * The height in scene units that the picture covers at some depth.
 * @param {Camera} camera
 * @param {number} depth
 */
export function heightAt(camera, depth = targetDistance(camera)) {
  const spread = 2 * Math.tan((camera.fov_y * DEGREE) / 2);
  if (camera.projection !== 'orthographic') return spread * depth;
  return camera.view_height ?? spread * targetDistance(camera);
}

/** @param {Camera} camera */
export function anglesOf(camera) {
  const { forward, right } = axesOf(camera);
  // Looking straight up or down, only the picture's own axes tell which way the camera is turned.
  const isVertical = Math.hypot(forward[0], forward[2]) < 1e-4;
  const azimuth = isVertical ? Math.atan2(-right[2], right[0]) : Math.atan2(-forward[0], -forward[2]);
  return { azimuth: azimuth / DEGREE, elevation: Math.asin(clamp(-forward[1], -1, 1)) / DEGREE };
}

/**
 * The vector from the target to the eye, after a turn.
 * @param {Camera} camera
 * @param {number} sideways
 * @param {number} upward
 */
function turnedOffset(camera, sideways, upward) {
  const { azimuth, elevation } = anglesOf(camera);
  const yaw = (azimuth + sideways) * DEGREE;
  const pitch = clamp(elevation + upward, -STEEPEST, STEEPEST) * DEGREE;
  const unit = [Math.sin(yaw) * Math.cos(pitch), Math.sin(pitch), Math.cos(yaw) * Math.cos(pitch)];
  return scale(unit, targetDistance(camera));
}

/** @type {(camera: Camera, sideways: number, upward: number) => Camera} */
export function orbit(camera, sideways, upward) {
  return { ...camera, up: UP, position: tidy(along(camera.target, turnedOffset(camera, sideways, upward), 1)) };
}

/** @type {(camera: Camera, sideways: number, upward: number) => Camera} */
export function look(camera, sideways, upward) {
  return { ...camera, up: UP, target: tidy(subtract(camera.position, turnedOffset(camera, sideways, upward))) };
}

/**
 * Turns the whole camera about the vertical through its target.
 * @type {(camera: Camera, degrees: number) => Camera}
 */
export function circle(camera, degrees) {
  if (degrees % 360 === 0) return camera;
  const [sine, cosine] = [Math.sin(degrees * DEGREE), Math.cos(degrees * DEGREE)];
  /** @param {Vector} vector */
  const turned = ([x, y, z]) => [x * cosine + z * sine, y, z * cosine - x * sine];
  const position = along(camera.target, turned(subtract(camera.position, camera.target)), 1);
  return { ...camera, position: tidy(position), up: tidy(turned(camera.up)) };
}

/**
 * Carries eye and target together.
 * @param {Camera} camera
 * @param {Vector} step Right, up and forward, in scene units.
 * @returns {Camera}
 */
export function travel(camera, [rightward, upward, onward]) {
  const { right, up, forward } = axesOf(camera);
  const offset = along(along(scale(right, rightward), up, upward), forward, onward);
  return {
    ...camera,
    position: tidy(along(camera.position, offset, 1)),
    target: tidy(along(camera.target, offset, 1)),
  };
}

/** @type {(camera: Camera, right: number, down: number) => Camera} */
export function pan(camera, right, down) {
  return travel(camera, scale([-right, down, 0], heightAt(camera)));
}

/**
 * @param {Camera} camera
 * @param {number} factor Below 1 it goes closer.
 * @param {{center: Vector, radius: number}} sphere The scene's.
 * @returns {Camera}
 */
export function zoom(camera, factor, { center, radius }) {
  // Any closer, and 32-bit floats could not tell the eye from the target. A far scene is drawn about its middle.
  const drawn = camera.target.map((value, axis) => (Math.abs(center[axis]) > FAR ? value - center[axis] : value));
  const least = Math.max(radius * 1e-3, Math.hypot(...drawn) * 1e-5);
  /** @param {number} length */
  const scaled = (length) => clamp(length * factor, Math.min(least, length), Math.max(radius * 1e3, length));
  if (camera.projection === 'orthographic') return { ...camera, view_height: significant(scaled(heightAt(camera)), 7) };
  return { ...camera, position: tidy(along(camera.target, axesOf(camera).forward, -scaled(targetDistance(camera)))) };
}
