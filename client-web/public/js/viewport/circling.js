// With `ice`, the server turns the view's camera about its target as time passes.

/** @import {RenderRequest} from '../types.js' */
import { view } from '../state.js';
import { circle } from './camera.js';

/** @param {RenderRequest} request */
export function circledDegrees({ technique, time = 0 } = view.get()) {
  return technique?.type === 'ice' ? ((technique.orbit_speed ?? 0) * time) % 360 : 0;
}

/** The camera that the picture is taken with. */
export const shownCamera = () => circle(view.get().camera, circledDegrees());
