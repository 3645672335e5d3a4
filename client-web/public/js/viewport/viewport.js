import { watch } from '../cell.js';
import { byId } from '../dom.js';
import { following } from '../server/stream.js';
import { attempt } from '../shell/notices.js';
import { isScreenShader, isTimed, scene, view, viewportSize } from '../state.js';
import { startDisplay } from './display.js';
import { listenForGestures } from './gestures.js';
import { listenForKeys } from './keys.js';
import { startStatistics } from './statistics.js';
import { startStatus } from './status.js';
import { TOOLS, startToolbar } from './tools.js';

/** The timeline's code is fetched when a scene or a technique first needs it. */
function offerTimeline() {
  const bar = byId('timeline');
  let isRequested = false;
  watch([scene, view, following], () => {
    bar.hidden = following.get() || !(isTimed() || scene.get()?.animations.length || scene.get()?.variants.length);
    if (bar.hidden || isRequested) return;
    isRequested = true;
    attempt('The timeline could not be loaded', async () => (await import('../timeline/timeline.js')).fillTimeline(bar));
  });
}

export function startViewport() {
  const surface = byId('surface');
  const measure = () => viewportSize.set({ width: surface.clientWidth || 1, height: surface.clientHeight || 1 });
  measure();
  new ResizeObserver(measure).observe(surface);

  startDisplay(/** @type {HTMLCanvasElement} */ (byId('picture')));
  listenForGestures(surface);
  listenForKeys(surface, TOOLS);
  startToolbar(surface);
  startStatus();
  startStatistics();
  offerTimeline();
  watch([view, following], () => {
    byId('viewport').dataset.steers = following.get() ? 'nothing' : isScreenShader() ? 'mouse' : 'camera';
  });
}
