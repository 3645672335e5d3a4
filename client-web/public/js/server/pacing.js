// Keeps the page within a student's quota of requests, and from asking for what nobody looks at.

import { coalesced } from '../cell.js';

/**
 * Gives a function that runs work in the order given, and only so much of it at once.
 * @param {number} room
 */
export function limiter(room) {
  /** @type {((value?: unknown) => void)[]} */
  const waiting = [];
  /**
   * @template T
   * @param {() => Promise<T>} work
   */
  return async (work) => {
    if (--room < 0) await new Promise((admit) => waiting.push(admit));
    try {
      return await work();
    } finally {
      room++;
      waiting.shift()?.();
    }
  };
}

/**
 * Repeats work while the tab can be seen. A failure is left for the next round.
 * @param {number} intervalMs
 * @param {() => boolean} isWanted
 * @param {() => Promise<unknown>} work
 * @returns {() => Promise<void>} Does a round at once.
 */
export function poll(intervalMs, isWanted, work) {
  const run = coalesced(() => work().catch(() => {}));
  const tick = () => !document.hidden && isWanted() && run();
  setInterval(tick, intervalMs);
  document.addEventListener('visibilitychange', tick);
  return run;
}
