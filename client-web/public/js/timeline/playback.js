// Runs the view's `time` along with the clock.

import { Cell, watch } from '../cell.js';
import { following } from '../server/stream.js';
import { isSameProgram } from '../shader/program.js';
import { changeView, failure, isTimed, openPanel, openingView, paused, scene, shaderOf, view } from '../state.js';
import { clamp } from '../vector.js';

/** What the time slider spans where nothing gives it an end. */
const SPAN_SECONDS = 30;

export const playing = new Cell(false);
export const looping = new Cell(true);

/** The latest time that a shader has been shown at in this scene. */
let reach = 0;

/** A shader's time never goes round, and the slider grows with it. */
export const isEndless = () => shaderOf() !== undefined;

/** Which of a list the request means by a name, or by a number from 0; -1 for none. */
export function indexOfChoice(/** @type {string[]} */ names, /** @type {string | undefined} */ choice) {
  if (choice === undefined) return -1;
  return names.includes(choice) ? names.indexOf(choice) : Number(choice);
}

/** The chosen animation's length in seconds, or with none chosen the longest one's. */
function animationLength() {
  const animations = scene.get()?.animations ?? [];
  const names = animations.map(({ name }) => name);
  const chosen = animations[indexOfChoice(names, view.get().animation)];
  return chosen?.duration ?? animations.reduce((longest, each) => Math.max(longest, each.duration), 0);
}

/** The seconds on the time slider. For `ice` they are one turn of the camera, so that the loop has no seam. */
export function duration() {
  const { technique, time = 0 } = view.get();
  if (isEndless()) return Math.max(Math.ceil(Math.max(reach, time) / SPAN_SECONDS), 1) * SPAN_SECONDS;
  if (technique?.type !== 'ice') return animationLength();
  return technique.orbit_speed ? 360 / Math.abs(technique.orbit_speed) : animationLength() || SPAN_SECONDS;
}

/** The view's time within the animation. A link may name any time, which the server takes round the loop. */
export function playhead() {
  const [time, length] = [view.get().time ?? 0, duration()];
  if (length === 0) return 0;
  return time >= 0 && time <= length ? time : time - Math.floor(time / length) * length;
}

/** @param {number} seconds Kept to milliseconds, for short links. */
function show(seconds) {
  const time = clamp(Math.round(seconds * 1000) / 1000, 0, isEndless() ? Infinity : duration());
  if (isEndless()) reach = Math.max(reach, time, playhead());
  // The rest pose would hide the change, unless the technique itself moves.
  changeView(isTimed() ? { time } : { time, pose: 'animated' });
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
    if (!isEndless() && playhead() >= duration()) show(0);
  }
  playing.set(!playing.get());
}

/** Starts a technique that moves, unless the user's system asks for less motion. */
export function playIfMoving() {
  const { technique } = view.get();
  const moves = technique?.type === 'ice' ? technique.orbit_speed : /\bi(Time|Frame)\b/.test(shaderOf()?.source ?? '');
  if (moves && !paused.get() && !matchMedia('(prefers-reduced-motion: reduce)').matches) playing.set(true);
}

/** Whether the view is one that the server has failed at, and not an older one that has since been mended. */
function isViewFailing() {
  const failed = failure.get()?.request;
  if (!failed) return false;
  return shaderOf() ? isSameProgram(shaderOf(failed), shaderOf()) : failed.technique === view.get().technique;
}

/** A scene whose own technique moves plays when it is opened, unless the link names a moment. */
function followScenes() {
  const opensMoving = () => !view.get().time && view.get().technique?.type === openingView.get().technique?.type;
  let [sceneId, camera] = [scene.get()?.id, view.get().camera];
  watch([scene, view], () => {
    // A copy that takes over the view goes on as it was.
    if (scene.get()?.id !== sceneId && view.get().camera !== camera) {
      reach = 0;
      playing.set(false);
      if (opensMoving()) playIfMoving();
    }
    [sceneId, camera] = [scene.get()?.id, view.get().camera];
  });
  if (opensMoving()) playIfMoving();
}

export function startPlayback() {
  let tick = 0;
  let knownFailure = failure.get();

  /** @param {number} since */
  function keepPlaying(since) {
    tick = requestAnimationFrame(() => {
      // Every further frame would fail alike, and may cost the server seconds.
      if (failure.get() !== knownFailure && isViewFailing()) return playing.set(false);
      knownFailure = failure.get();
      const [now, length] = [performance.now(), duration()];
      const time = playhead() + (now - since) / 1000;
      if (isEndless()) show(time);
      else if (length === 0 || (time >= length && !looping.get())) return seek(length);
      else show(time % length);
      return keepPlaying(now);
    });
  }

  watch([playing], () => {
    cancelAnimationFrame(tick);
    knownFailure = failure.get();
    if (playing.get()) keepPlaying(performance.now());
  });

  followScenes();
  watch([paused, following], () => {
    if (paused.get() || following.get()) playing.set(false);
  });
  // Handles cannot be caught while the camera circles.
  watch([openPanel], () => {
    if (view.get().technique?.type === 'ice' && ['lights', 'edit'].includes(openPanel.get() ?? '')) playing.set(false);
  });
}
