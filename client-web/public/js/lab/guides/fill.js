/** @import {Guide} from '../types.js' */
import { CPU_REFERENCE } from '../plans.js';

const scene = 'cornell-box';

/** @type {Guide} */
export const FILL = {
  title: 'Fill methods and ray casting',
  summary: 'Two ways to find what a pixel shows, and the work that each takes.',
  steps: [
    {
      title: 'Three ways to fill a triangle',
      task: 'A, B and C differ only in how they find a triangle’s pixels. Press Measure. The Work column counts the pixels that each visited.',
      look: 'The wipe shows no seam, and every RMSE is 0. But barycentric visits about twice as many pixels as scanline.',
      question: 'Why about twice?',
      answer:
        'It tests the whole bounding box, and a triangle covers at most half of its box. Long, slanting triangles cover much less.',
      scene,
      view: { technique: { type: 'software' } },
      panel: 'lab',
      compare: {
        contenders: [
          { type: 'software', fill: 'scanline' },
          { type: 'software', fill: 'barycentric' },
          { type: 'software', fill: 'zigzag' },
        ],
        reference: { ...CPU_REFERENCE, technique: { type: 'software' } },
      },
    },
    {
      title: 'Rays in place of triangles',
      task: 'A casts a ray through each pixel, with a bounding volume hierarchy (BVH). B casts the same rays without it. Press Measure. Work now counts ray–triangle tests.',
      look: 'The same picture as the rasteriser’s, but for a few pixels on edges. B makes many times as many tests.',
      question: 'The ball is small. Why does it take most of B’s tests?',
      answer:
        'It has nearly all of the scene’s 4,004 triangles, and every ray that meets its bounding sphere tests them all. The BVH leaves only a few.',
      scene,
      view: { technique: { type: 'software' } },
      panel: 'lab',
      compare: {
        contenders: [{ type: 'raycast' }, { type: 'raycast', bvh: false }],
        reference: { ...CPU_REFERENCE, technique: { type: 'software' } },
      },
      width: 240,
    },
    {
      title: 'The share of the screen',
      task: 'Run the study. It zooms until the box covers each share of the picture, and times the rasteriser there.',
      look: 'Work grows in step with the share. The time grows too, but does not start from zero.',
      question: 'What takes time even when the box is tiny?',
      answer:
        'Transforming and clipping every triangle, and clearing and finishing every pixel. Only filling and shading grow with the share.',
      scene,
      view: { technique: { type: 'software' } },
      panel: 'lab',
      study: { preset: 'share_of_the_screen' },
    },
    {
      title: 'Threads',
      task: 'Run the study, and download the CSV and the SVG for your report.',
      look: 'The error and the work stay the same. The time falls only while the server has idle cores.',
      question: 'Why is ray casting so easy to share between threads?',
      answer:
        'No ray depends on another, and each writes only its own pixel. Threads that filled triangles would contend for one z-buffer.',
      scene,
      view: { technique: { type: 'raycast' } },
      panel: 'lab',
      study: { preset: 'threads' },
    },
  ],
};
