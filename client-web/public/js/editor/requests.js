// Sends edits to the server, one at a time and in the order in which the user made them.

/** @import {Edit, EditBatch, Edited, ObjectSelection} from '../types.js' */
import { refreshScenes, updateScene } from '../scenes/session.js';
import { ApiError, getScene, postJson, sceneRoute } from '../server/api.js';
import { attempt, notify } from '../shell/notices.js';
import { scene } from '../state.js';
import { takeEditWarnings } from './warnings.js';

let queue = Promise.resolve();

/** @type {Map<string | undefined, string>} The built-in scene behind each copy that an edit made. */
const originals = new Map();

/**
 * Runs an action after those before it, unless another scene has been opened by then.
 * @param {string} failure The title of the message if it fails.
 * @param {(sceneId: string) => Promise<unknown>} action
 */
export function inTurn(failure, action) {
  const meant = scene.get()?.id;
  queue = queue.then(() => {
    const id = scene.get()?.id;
    return id && (id === meant || originals.get(id) === meant) ? attempt(failure, () => action(id)) : undefined;
  });
  return queue;
}

/**
 * @param {string} id
 * @param {'edits' | 'undo' | 'redo'} route
 * @param {EditBatch | {revision?: number}} message
 * @param {Set<string>} shownWarnings A drag's batches share them, so that each is shown once.
 * @returns {Promise<Edited>}
 */
async function change(id, route, message, shownWarnings = new Set()) {
  /** @type {Edited} */
  const answer = await postJson(sceneRoute(id, route), message).catch(async (error) => {
    if (!(error instanceof ApiError && error.status === 409)) throw error;
    updateScene(await getScene(id));
    throw new Error('Someone else has just changed the scene. Look at it again, and then repeat this.');
  });
  const changed = await takeEditWarnings(answer, shownWarnings);
  if (changed.id === id) updateScene(changed);
  else if (scene.get()?.id === id) {
    originals.set(changed.id, id);
    scene.set(changed);
    notify('success', 'You are now editing a copy', 'Built-in scenes stay as they are.');
    attempt('The gallery could not be refreshed', refreshScenes);
  }
  return changed;
}

/**
 * Makes one step of the history. It names no revision: an id is never used again, so it cannot hit the wrong thing.
 * @param {string} failure
 * @param {() => Edit[]} editsNow Asked when its turn comes, after any click that is still being answered.
 * @param {(results: ObjectSelection[]) => unknown} [onDone]
 */
export function edit(failure, editsNow, onDone) {
  return inTurn(failure, async (id) => {
    const edits = editsNow();
    if (edits.length === 0) return;
    const changed = await change(id, 'edits', { edits });
    if (scene.get()?.id === changed.id) await onDone?.(changed.results);
  });
}

/** @param {'undo' | 'redo'} direction */
export function stepHistory(direction) {
  return inTurn(`The ${direction} failed`, async (id) => {
    const open = scene.get();
    // The revision keeps it from undoing another viewer's edit that has not been seen here yet.
    if (open?.history[direction]) await change(id, direction, { revision: open.revision });
  });
}

/** A drag: many batches, each of which takes the place of the last, so that they are one step to undo. */
export class Gesture {
  #name = crypto.getRandomValues(new Uint32Array(2)).join('-');
  #failure;
  /** @type {Edit[] | undefined} */
  #waiting;
  #isOver = false;
  /** @type {Set<string>} */
  #shownWarnings = new Set();
  /** @type {number | undefined} The revision that its latest batch made. */
  revision;

  /** @param {string} failure */
  constructor(failure) {
    this.#failure = failure;
  }

  /** @param {Edit[]} edits The whole drag so far. Of those that wait for their turn, only the newest is sent. */
  update(edits) {
    if (!this.#waiting) inTurn(this.#failure, (id) => this.#send(id));
    this.#waiting = edits;
  }

  /** Takes back what the drag has done. */
  cancel() {
    this.#isOver = true;
    return inTurn('The drag could not be taken back', async (id) => {
      if (this.revision !== undefined) await change(id, 'undo', { revision: this.revision });
    });
  }

  /** @param {string} id */
  async #send(id) {
    const edits = this.#waiting;
    this.#waiting = undefined;
    if (this.#isOver || !edits?.length) return;
    try {
      // After another viewer's edit the total would be applied a second time, which the revision prevents.
      const batch = { edits, gesture: this.#name, revision: this.revision };
      this.revision = (await change(id, 'edits', batch, this.#shownWarnings)).revision;
    } catch (error) {
      this.#isOver = true;
      throw error;
    }
  }
}
