// Time against error, with a lettered dot for each technique.

/** @import {Measurement} from './types.js' */
import { svg } from '../dom.js';
import { significant } from '../format.js';
import { letterOf } from './names.js';

const [WIDTH, HEIGHT] = [284, 190];
const [LEFT, RIGHT, TOP, BOTTOM] = [42, WIDTH - 20, 12, HEIGHT - 38];

/** @typedef {{ticks: number[], shareOf: (value: number) => number}} Axis */

/**
 * @param {number[]} values
 * @returns {Axis} From 0, in round steps.
 */
function linearAxis(values) {
  const most = Math.max(...values) || 1;
  const decade = 10 ** Math.floor(Math.log10(most / 4));
  const step = [1, 2, 5].map((factor) => factor * decade).find((size) => most / size <= 4) ?? 10 * decade;
  const steps = Math.ceil(most / step);
  const ticks = Array.from({ length: steps + 1 }, (_, index) => significant(index * step, 3));
  return { ticks, shareOf: (value) => value / (steps * step) };
}

/**
 * @param {number[]} values
 * @returns {Axis} In whole decades.
 */
function logarithmicAxis(values) {
  const [low, high] = [Math.floor(Math.log10(Math.min(...values))), Math.ceil(Math.log10(Math.max(...values)))];
  const ticks = Array.from({ length: high - low + 1 }, (_, index) => significant(10 ** (low + index), 1));
  return { ticks, shareOf: (value) => (Math.log10(value) - low) / (high - low) };
}

/** @param {Measurement[]} results */
export function timeErrorPlot(results) {
  const times = results.map(({ render_ms }) => Math.max(render_ms, 0.01));
  const isLogarithmic = Math.max(...times) > 30 * Math.min(...times);
  const [across, up] = [
    (isLogarithmic ? logarithmicAxis : linearAxis)(times),
    linearAxis(results.map(({ rmse }) => rmse)),
  ];
  const xOf = (/** @type {number} */ time) => LEFT + across.shareOf(time) * (RIGHT - LEFT);
  const yOf = (/** @type {number} */ error) => BOTTOM - up.shareOf(error) * (BOTTOM - TOP);
  const timeTitle = `Render time (ms${isLogarithmic ? ', logarithmic' : ''})`;
  const name = 'Plot of render time against error. The table has its figures.';
  return svg(
    'svg',
    { class: 'lab-plot', viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': name },
    ...across.ticks.flatMap((tick) => [
      svg('path', { d: `M${xOf(tick)} ${TOP}V${BOTTOM}` }),
      svg('text', { x: xOf(tick), y: BOTTOM + 15 }, String(tick)),
    ]),
    ...up.ticks.flatMap((tick) => [
      svg('path', { d: `M${LEFT} ${yOf(tick)}H${RIGHT}` }),
      svg('text', { class: 'level', x: LEFT - 7, y: yOf(tick) }, String(tick)),
    ]),
    svg('text', { x: (LEFT + RIGHT) / 2, y: HEIGHT - 7 }, timeTitle),
    svg('text', { transform: `translate(6 ${(TOP + BOTTOM) / 2}) rotate(-90)` }, 'Error (RMSE)'),
    ...results.map(({ rmse }, index) =>
      svg(
        'g',
        { transform: `translate(${xOf(times[index])} ${yOf(rmse)})` },
        svg('circle', { r: 8 }),
        svg('text', {}, letterOf(index)),
      ),
    ),
  );
}
