import { approach, slide, turn, walk } from './navigation.js';

/** What a tap is worth, however short. */
const TAP_SECONDS = 0.04;
/** A stalled page must not fling the camera away when it wakes. */
const LONGEST_STEP_SECONDS = 0.1;

/** @typedef {(seconds: number, shift: boolean) => void} Motion */

/** @type {Record<string, [number, number] | undefined>} */
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * By position on the keyboard, so that the cluster holds on every layout.
 * @type {Record<string, number[] | undefined>}
 */
const STEPS = {
  KeyW: [0, 0, 1],
  KeyS: [0, 0, -1],
  KeyA: [-1, 0, 0],
  KeyD: [1, 0, 0],
  KeyQ: [0, -1, 0],
  KeyE: [0, 1, 0],
};

/** @type {Record<string, number | undefined>} */
const ZOOMS = { '+': 1.5, '=': 1.5, '-': -1.5 };

/**
 * @param {KeyboardEvent} event
 * @returns {Motion | undefined}
 */
function motionOf({ key, code }) {
  const [arrow, step, rate] = [ARROWS[key], STEPS[code], ZOOMS[key]];
  if (arrow) return (seconds, shift) => (shift ? slide : turn)((arrow[0] * seconds) / 2, (arrow[1] * seconds) / 2);
  if (step) return (seconds, shift) => walk(step.map((part) => part * seconds * (shift ? 3 : 1)));
  return rate ? (seconds) => approach(rate * seconds) : undefined;
}

/**
 * Moves the camera for as long as keys are held.
 * @param {HTMLElement} surface
 * @param {{key: string, run: () => unknown}[]} commands
 */
export function listenForKeys(surface, commands) {
  /** @type {Map<string, Motion>} */
  const held = new Map();
  let shift = false;
  let animation = 0;

  /** @param {number} since */
  function keepMoving(since) {
    animation = requestAnimationFrame(() => {
      const now = performance.now();
      for (const motion of held.values()) motion(Math.min((now - since) / 1000, LONGEST_STEP_SECONDS), shift);
      if (held.size > 0) keepMoving(now);
    });
  }

  surface.addEventListener('keydown', (event) => {
    shift = event.shiftKey;
    if (event.ctrlKey || event.metaKey || event.altKey) {
      // macOS sends no keyup while Command is down.
      held.clear();
      return;
    }
    const motion = motionOf(event);
    const command = commands.find(({ key }) => key === event.key.toLowerCase());
    if (motion || command) event.preventDefault();
    if (event.repeat) return;
    if (motion) {
      motion(TAP_SECONDS, shift);
      held.set(event.code, motion);
      cancelAnimationFrame(animation);
      keepMoving(performance.now());
    } else command?.run();
  });
  surface.addEventListener('keyup', (event) => {
    shift = event.shiftKey;
    held.delete(event.code);
  });
  surface.addEventListener('blur', () => held.clear());
}
