/** @import {Frame} from '../types.js' */
import { watch } from '../cell.js';
import { byId, el } from '../dom.js';
import { byteSize, titleOf } from '../format.js';
import { frame, serverInfo, showStatistics } from '../state.js';

/** Rates are counted over the last second. */
const WINDOW_MS = 1000;

/**
 * @param {Frame} shown
 * @param {number[]} recentSizes The bytes of each frame in the window.
 */
function rows({ header, image }, recentSizes) {
  const { queue_ms, render_ms, encode_ms } = header.timings;
  const counters = Object.entries(header.counters ?? {});
  return Object.entries({
    Frame: `${header.width} × ${header.height} ${header.format.toUpperCase()}`,
    Size: byteSize(image.size),
    Samples: String(header.samples),
    Queue: `${queue_ms.toFixed(1)} ms`,
    Render: `${render_ms.toFixed(1)} ms`,
    Encode: `${encode_ms.toFixed(1)} ms`,
    ...Object.fromEntries(counters.map(([name, count]) => [titleOf(name), count?.toLocaleString('en')])),
    Rate: `${recentSizes.length} frames/s`,
    Traffic: `${byteSize(recentSizes.reduce((sum, size) => sum + size, 0))}/s`,
    Adapter: serverInfo.get()?.adapter?.name ?? 'None',
  }).flatMap(([name, value]) => [el('dt', {}, name), el('dd', {}, value)]);
}

export function startStatistics() {
  const list = byId('statistics');
  /** @type {number[]} */
  const recentSizes = [];

  function draw() {
    const shown = frame.get();
    list.hidden = !showStatistics.get() || !shown;
    if (shown && !list.hidden) list.replaceChildren(...rows(shown, recentSizes));
  }

  watch([frame], () => {
    const shown = frame.get();
    if (!shown) return;
    recentSizes.push(shown.image.size);
    setTimeout(() => {
      recentSizes.shift();
      draw();
    }, WINDOW_MS);
  });
  watch([frame, showStatistics], draw);
}
