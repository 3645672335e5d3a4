// What gestures and keys do to the view, in orbit mode and in fly mode. Distances are in viewport heights.

/** @import {Camera, RenderRequest, Vector} from '../types.js' */
import { resolve } from '../server/api.js';
import { following } from '../server/stream.js';
import { attempt } from '../shell/notices.js';
import { changeView, flying, isScreenShader, pictureSize, scene, view } from '../state.js';
import { boundingSphere, scale } from '../vector.js';
import { anglesOf, circle, look, orbit, pan, targetDistance, travel, zoom } from './camera.js';
import { circledDegrees, shownCamera } from './circling.js';
import { nudgeMouse } from './mouse.js';

const ORBIT_DEGREES_PER_HEIGHT = 220;

export const isCameraIdle = () => following.get() || isScreenShader();

/** @param {(camera: Camera) => Camera} move Works on the camera as it is seen, so that left stays left while it circles. */
export function moveCamera(move) {
  if (!isCameraIdle()) changeView({ camera: circle(move(shownCamera()), -circledDegrees()) });
}

const sceneSphere = () => boundingSphere(scene.get());

/** @type {(right: number, down: number) => void} */
export function turn(right, down) {
  if (isScreenShader() && !following.get()) nudgeMouse(right, down);
  moveCamera((camera) =>
    flying.get()
      ? look(camera, -right * camera.fov_y * 2, down * camera.fov_y * 2)
      : orbit(camera, -right * ORBIT_DEGREES_PER_HEIGHT, down * ORBIT_DEGREES_PER_HEIGHT),
  );
}

/** @type {(right: number, down: number) => void} */
export function slide(right, down) {
  moveCamera((camera) => pan(camera, right, down));
}

/** @param {Vector} step Right, up and forward, in lengths that suit the scene and how close the camera is. */
export function walk(step) {
  moveCamera((camera) => travel(camera, scale(step, Math.min(sceneSphere().radius, targetDistance(camera)))));
}

/** @param {number} amount The logarithm of the magnification. */
export function approach(amount) {
  if (flying.get() && view.get().camera.projection !== 'orthographic') walk([0, 0, amount]);
  else moveCamera((camera) => zoom(camera, Math.exp(-amount), sceneSphere()));
}

/** @param {RenderRequest['camera']} wanted A camera for the server to complete. */
export function goToCamera(wanted) {
  return attempt('The camera could not be placed', async () => {
    const id = scene.get()?.id;
    if (!id) return;
    const { camera } = await resolve(id, { ...pictureSize(), camera: wanted });
    if (scene.get()?.id === id) changeView({ camera });
  });
}

/** @param {{azimuth: number, elevation: number}} angles Where to see the whole scene from. */
export function frameAll(angles = anglesOf(view.get().camera)) {
  const { fov_y, projection, aperture, shutter } = view.get().camera;
  return isCameraIdle() ? undefined : goToCamera({ ...angles, fov_y, projection, aperture, shutter });
}
