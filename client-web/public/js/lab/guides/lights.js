/** @import {Light, RenderRequest} from '../../types.js' */
/** @import {Guide} from '../types.js' */

const scene = 'shadow-study';

/**
 * One light alone on matt surfaces, with no tone curve to bend what it gives.
 * @type {(light: Light) => RenderRequest}
 */
const litBy = (light) => ({ lights: [light], environment: { type: 'none' }, shading: 'lambert', tone_mapping: 'none' });

/** @type {Guide} */
export const LIGHTS = {
  title: 'Lights and falloff',
  summary: 'The inverse square, its substitutes, cones and the size of a light.',
  steps: [
    {
      title: 'The inverse square',
      task: 'A point light hangs 1 unit over the floor. Set the Y of its Position to 2. Then find the Intensity that makes the floor under it as bright as before.',
      look: 'The pool of light grows dimmer in its middle, and wider.',
      question: 'Which intensity did it take, and why?',
      answer: '12, four times as much. At twice the distance the same light is spread over four times the area.',
      scene,
      view: litBy({ type: 'point', position: [0.2, 1, 2.4], intensity: 3 }),
      panel: 'lights',
    },
    {
      title: 'A light that ends',
      task: 'This light fades linearly, to nothing at its Range. Open Advanced and change Range. Then set Falloff to Inverse square, and empty the Range box.',
      look: 'Beyond the range all is black. With the inverse square alone, even the far steps get some light.',
      question: 'Why do games give their lights a range, though real ones have none?',
      answer: 'A light can then be skipped for everything outside its sphere, so that a scene can afford many lights.',
      scene,
      view: litBy({ type: 'point', position: [0.2, 1.2, 2.4], intensity: 5, falloff: 'linear', range: 2.8 }),
      panel: 'lights',
    },
    {
      title: 'The cone of a spot',
      task: 'Lower Inner angle from 24 to 0. Then change Outer angle.',
      look: 'The sharp rim turns into a long fade, while the very middle stays as bright.',
      question:
        'The light is 5 units up, and points straight down. What is the radius of its pool at an outer angle of 25°?',
      answer:
        '5 × tan 25°, about 2.33 units. The angles are measured from the axis, so each is half of a cone’s opening.',
      scene,
      view: litBy({
        type: 'spot',
        position: [0, 5, 0],
        direction: [0, -1, 0],
        intensity: 60,
        inner_angle: 24,
        outer_angle: 25,
      }),
      panel: 'lights',
    },
    {
      title: 'The sun',
      task: 'Drag the sun’s handle up and down. Then raise Radius, which for a sun is in degrees, to 8.',
      look: 'The open floor is equally bright everywhere, and dims as the sun sinks. A larger sun softens the shadows.',
      question: 'The sun has no falloff. Why then does the floor grow darker?',
      answer:
        'Lambert’s cosine law: a slanting beam covers more floor, by one over the cosine of its angle to the normal.',
      scene,
      view: {
        ...litBy({ type: 'directional', direction: [0.7, -0.7, -0.2], intensity: 3 }),
        technique: { type: 'raster', shadows: { type: 'pcss' } },
      },
      panel: 'lights',
    },
  ],
};
