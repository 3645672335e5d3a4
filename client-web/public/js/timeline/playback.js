// Runs the view's `time` along with the clock.

import { Cell, watch } from '../cell.js';
import { changeView, paused, scene, view } from '../state.js';
import { clamp } from '../vector.js';

export const playing = new Cell(false);
export const looping = new Cell(true);

/** Which of a list the request means by a name, or by a number from 0; -1 for none. */
export function indexOfChoice(/** @type {string[]} */ names, /** @type {string | undefined} */ choice) {
  if (choice === undefined) return -1;
  return names.includes(choice) ? names.indexOf(choice) : Number(choice);
}

/** The chosen animation's length in seconds, or with none chosen the longest one's. */
export function duration() {
  const animations = scene.get()?.animations ?? [];
  const names = animations.map(({ name }) => name);
  const chosen = animations[indexOfChoice(names, view.get().animation)];
  return chosen?.duration ?? animations.reduce((longest, each) => Math.max(longest, each.duration), 0);
}

/** The view's time within the animation. A link may name any time, which the server takes round the loop. */
export function playhead() {
  const [time, length] = [view.get().time ?? 0, duration()];
  if (length === 0) return 0;
  return time >= 0 && time <= length ? time : time - Math.floor(time / length) * length;
}

/** @param {number} seconds Kept to milliseconds, for short links. */
function show(seconds) {
  changeView({ time: clamp(Math.round(seconds * 1000) / 1000, 0, duration()) });
}

/** @param {number} seconds */
export function seek(seconds) {
  playing.set(false);
  show(seconds);
}

export function togglePlaying() {
  if (duration() === 0) return;
  if (!playing.get()) {
    paused.set(false);
    if (playhead() >= duration()) show(0);
  }
  playing.set(!playing.get());
}

export function startPlayback() {
  let tick = 0;

  /** @param {number} since */
  function keepPlaying(since) {
    tick = requestAnimationFrame(() => {
      const [now, length] = [performance.now(), duration()];
      const time = playhead() + (now - since) / 1000;
      if (length === 0 || (time >= length && !looping.get())) return seek(length);
      show(time % length);
      return keepPlaying(now);
    });
  }

  watch([playing], () => {
    cancelAnimationFrame(tick);
    if (playing.get()) keepPlaying(performance.now());
  });

  let sceneId = scene.get()?.id;
  watch([scene, paused], () => {
    if (paused.get() || scene.get()?.id !== sceneId) playing.set(false);
    sceneId = scene.get()?.id;
  });
}
