import { loadStyles } from '../dom.js';
import { measureAtRest } from './measuring.js';
import { offerStage } from './stage.js';

let isStarted = false;

/** The panel and the guided labs both need this, and either may come first. */
export async function startLab() {
  await loadStyles('css/lab.css');
  if (isStarted) return;
  isStarted = true;
  offerStage();
  measureAtRest();
}
