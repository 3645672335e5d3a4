/** @type {Set<() => void>} */
const due = new Set();

function runDue() {
  for (const watcher of due) {
    due.delete(watcher);
    watcher();
  }
}

/**
 * A value that can be watched. It is replaced, never changed in place.
 * @template T
 */
export class Cell {
  /** @type {Set<() => void>} */
  watchers = new Set();
  #value;

  /** @param {T} value */
  constructor(value) {
    this.#value = value;
  }

  get() {
    return this.#value;
  }

  /** @param {T} value */
  set(value) {
    if (value === this.#value) return;
    this.#value = value;
    // Watchers run afterwards, so that cells set together are seen together.
    for (const watcher of this.watchers) due.add(watcher);
    queueMicrotask(runDue);
  }
}

/**
 * Runs `watcher` now, and again whenever any of the cells has changed.
 * @param {Cell<any>[]} cells
 * @param {() => void} watcher
 */
export function watch(cells, watcher) {
  for (const cell of cells) cell.watchers.add(watcher);
  watcher();
}

/**
 * Makes a watcher of slow work. It never runs twice at once, and calls during a run lead to one more.
 * @param {() => Promise<unknown>} work
 */
export function coalesced(work) {
  let isRunning = false;
  let isDue = false;
  return async () => {
    isDue = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isDue) {
        isDue = false;
        await work();
      }
    } finally {
      isRunning = false;
    }
  };
}
