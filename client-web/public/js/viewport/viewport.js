import { byId } from '../dom.js';
import { viewportSize } from '../state.js';
import { startDisplay } from './display.js';
import { listenForGestures } from './gestures.js';
import { listenForKeys } from './keys.js';
import { startStatistics } from './statistics.js';
import { startStatus } from './status.js';
import { TOOLS, startToolbar } from './tools.js';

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
}
