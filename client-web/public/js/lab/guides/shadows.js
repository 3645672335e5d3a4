/** @import {Contender, Guide} from '../types.js' */

const scene = 'shadow-study';

/** @type {Contender[]} */
const HARD_AND_SOFT = [
  { type: 'raster', shadows: { type: 'hard' } },
  { type: 'raster', shadows: { type: 'pcss' } },
];

/** @type {Guide} */
export const SHADOWS = {
  title: 'Shadow maps',
  summary: 'Texels, acne and soft edges, measured against a ray tracer.',
  steps: [
    {
      title: 'What the light sees',
      task: 'This is the shadow map: the depth of the nearest surface, seen from the light. Change Shading to Shadow, and back to Light depth.',
      look: 'The map itself has no shadows in it. Whatever is hidden in the map is dark in the Shadow view.',
      question: 'Why does orbiting the camera leave the map as it is?',
      answer: 'The map depends only on the light and the geometry. So it is drawn once, and used for every view.',
      scene,
      view: { shading: 'light_depth' },
      panel: 'picture',
    },
    {
      title: 'Texels',
      task: 'The map has only 128 texels a side. Raise Map size step by step to 2048. Then go back to 128, and change Shadows to PCF.',
      look: 'Staircases along the shadows’ edges, which halve with each doubling. PCF blurs them, but adds no detail.',
      question: 'What does halving the steps cost in memory?',
      answer: 'Four times as much, since the map doubles in both directions.',
      scene,
      view: { technique: { type: 'raster', shadows: { type: 'hard', map_size: 128 } } },
      panel: 'technique',
    },
    {
      title: 'Acne and bias',
      task: 'All three biases are 0. Open Advanced, and raise Constant bias to 2, and then to 30.',
      look: 'Stripes on lit surfaces, which a little bias removes. With too much, shadows come loose from the feet of the posts.',
      question: 'Why does a flat floor shadow itself?',
      answer:
        'A texel holds one depth for a patch of sloping floor. Half of that patch lies farther from the light than the stored depth, and so fails the comparison.',
      scene,
      view: {
        technique: {
          type: 'raster',
          shadows: { type: 'hard', map_size: 512, constant_bias: 0, slope_bias: 0, normal_bias: 0 },
        },
      },
      panel: 'technique',
    },
    {
      title: 'Hard and soft',
      task: 'Hard shadows are on the left, and PCSS on the right. Drag the wipe across the picture, and the magnifier’s square along a post’s shadow.',
      look: 'With PCSS a shadow is sharp at the foot of its post, and grows softer with distance. The hard one is sharp throughout.',
      question: 'Which three lengths set the width of a penumbra?',
      answer:
        'By similar triangles it is the light’s width, times the distance from blocker to receiver, over the distance from light to blocker.',
      scene,
      view: { camera: { target: [-1.68, 0, 1.08], azimuth: 10, elevation: 42, distance: 4.5 } },
      panel: 'lab',
      compare: { contenders: HARD_AND_SOFT, magnifier: true },
    },
    {
      title: 'How wrong, and at what cost?',
      task: 'Wait for the heat maps, which show each method’s error against a converged ray tracer, and wipe between them. Then read the figures in the panel.',
      look: 'Bright bands along the shadows’ edges for A, which are much dimmer for B. B has the lower RMSE.',
      question: 'How much time does PCSS add, and where does that time go?',
      answer:
        'Compare the ms column. For each sample, PCSS reads the map up to 16 times to find blockers and 24 times to filter; a hard shadow reads it once.',
      scene,
      // Reflections and ambient occlusion differ too, and would hide the shadows' share of the error.
      view: { shading: 'lambert', occlusion: { strength: 0 } },
      panel: 'lab',
      compare: { contenders: HARD_AND_SOFT, heat: true },
    },
  ],
};
