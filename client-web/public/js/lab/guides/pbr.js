/** @import {Contender, Guide, Reference} from '../types.js' */

/** @type {Contender} */
const NOISY = { type: 'pathtrace', denoise: false };
/** @type {Reference} */
const reference = { kind: 'technique', technique: NOISY, samples: 256 };

/** @type {Guide} */
export const PBR = {
  title: 'PBR and path tracing',
  summary: 'Metal and roughness, lost and bounced light, and the price of less noise.',
  steps: [
    {
      title: 'Metal and roughness',
      task: 'The upper two rows are metals, the lower two plastics, and roughness grows to the right. Change the environment’s Rotation.',
      look: 'Reflections slide over the smooth balls, and blur towards the right. Gold tints its reflections; those on plastic stay white.',
      question: 'Where does plastic get its colour, if not from its reflection?',
      answer:
        'From light that enters it, scatters among pigments and leaves again: the diffuse term. A metal has none.',
      scene: 'pbr-spheres',
      view: {},
      panel: 'world',
    },
    {
      title: 'Nothing to reflect',
      task: 'The environment is gone, and one sun is left. Drag its handle.',
      look: 'The smooth metals are black but for a highlight. The plastics keep their colour.',
      question: 'Why does a highlight grow dimmer as it grows wider?',
      answer: 'Energy is conserved. Rougher microfacets send about the same light into more directions.',
      scene: 'pbr-spheres',
      view: { environment: { type: 'none' } },
      panel: 'lights',
    },
    {
      title: 'The white furnace',
      task: 'The same white light comes from every side, so a ball that absorbs none would vanish. Watch the silver row, the second, and change Scattering from Single to Multiple.',
      look: 'With Single the metals grow darker as they grow rougher. With Multiple the silver balls all but vanish, and rough gold takes a deeper colour.',
      question: 'Silver absorbs only about 6% at a bounce. Where does the rest of the light go with Single?',
      answer:
        'The textbook model drops light that leaves one microfacet and meets another, as more does on a rougher surface. Multiple scattering gives it back, tinted again at each bounce.',
      scene: 'pbr-spheres',
      // Without occlusion no ball shades its neighbours, and without a tone curve the loss shows as it is.
      view: {
        scattering: 'single',
        lights: [],
        environment: { type: 'uniform', intensity: 0.8 },
        background: 'environment',
        occlusion: { strength: 0 },
        tone_mapping: 'none',
      },
      panel: 'picture',
    },
    {
      title: 'Bounced light',
      task: 'On the left, paths end at the first surface. On the right they bounce four times. Wipe across, then open B and try 1, 2 and 8 Bounces.',
      look: 'Black shadows fill with light, and the blocks’ sides take on the red and green of the walls.',
      question: 'Why does each further bounce change less?',
      answer:
        'Every surface absorbs a share of the light, and some leaves through the open front. So the bounces form a shrinking geometric series.',
      scene: 'cornell-box',
      view: { environment: { type: 'none' }, samples: 8 },
      panel: 'lab',
      compare: { contenders: [{ type: 'pathtrace', bounces: 0 }, { type: 'pathtrace' }], reference },
      width: 160,
    },
    {
      title: 'The price of less noise',
      task: 'Run the study. Then open Technique and reference, switch the upper Denoise on, and run it again.',
      look: 'The time grows with the samples, while four times as many only about halve the error. The denoiser helps most where samples are few.',
      question: 'How many times as many samples would make the error ten times smaller?',
      answer: 'A hundred. The error of a Monte Carlo mean falls as one over the square root of the count.',
      scene: 'cornell-box',
      view: { environment: { type: 'none' }, technique: NOISY, samples: 4 },
      panel: 'lab',
      study: { preset: 'samples', values: '2, 4, 8, 16, 32', technique: NOISY, reference },
      width: 160,
    },
  ],
};
