// Keeps the view in the URL: `#scene=ID`, then each field that departs from the scene's own view, as JSON. While a
// guided lab is open, `lab=NAME&step=N` comes first.

/** @import {RenderRequest, View} from '../types.js' */
import { watch } from '../cell.js';
import { guidePlace } from '../lab/place.js';
import { attempt } from '../shell/notices.js';
import { openingView, scene, view } from '../state.js';
import { parseValue } from '../values.js';
import { openFirstScene, openScene } from './session.js';
import { stageDifferences } from './stage.js';

export { parseValue };

/** Browsers limit how often a page may rewrite its history. */
const WRITE_DELAY_MS = 200;
const LIGHTING = /** @type {const} */ (['lights', 'environment']);

/** @param {string} text JSON's punctuation is harmless in a fragment, and is left readable. */
const escape = (text) => encodeURIComponent(text).replace(/%(2C|3A|5B|5D|7B|7D)/g, decodeURIComponent);

/** @type {(value: unknown) => value is string} A name such as `2` needs its quotes, or it comes back as a number. */
const isBareWord = (value) => typeof value === 'string' && parseValue(value) === value;

/** @param {string} id */
function fragmentOf(id) {
  const [shown, opening] = [view.get(), openingView.get()];
  // Null says that there is no ground, where the server might give one.
  const own = new Map(Object.entries({ ...opening, ground: opening.ground ?? null }));
  for (const name of stageDifferences(shown, opening)) own.delete(name);
  /** @param {[string, unknown]} field */
  const departs = ([name, value]) => value !== undefined && JSON.stringify(value) !== JSON.stringify(own.get(name));
  // The server chooses these two as a pair, and chooses otherwise once either is given.
  if (LIGHTING.some((name) => departs([name, shown[name]]))) for (const name of LIGHTING) own.delete(name);
  const changes = Object.entries({ ...shown, ground: shown.ground ?? null })
    .filter(departs)
    .map(([name, value]) => `&${name}=${escape(isBareWord(value) ? value : JSON.stringify(value))}`);
  const place = guidePlace.get();
  return `#${place ? `lab=${place.lab}&step=${place.step + 1}&` : ''}scene=${escape(id)}${changes.join('')}`;
}

/**
 * Whether anything but the time differs. Fields are replaced whole, so a long shader need not be read to tell.
 * @type {(one: View, other: View) => boolean}
 */
function isEdited(one, other) {
  const names = /** @type {(keyof View)[]} */ (Object.keys({ ...one, ...other }));
  return names.some((name) => name !== 'time' && one[name] !== other[name]);
}

const fragmentFields = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

async function openAddress() {
  const { scene: id, lab, step, ...fields } = fragmentFields();
  /** @type {RenderRequest} */
  const changes = Object.fromEntries(Object.entries(fields).map(([name, text]) => [name, parseValue(text)]));
  if (lab) {
    await attempt('The guided lab could not be opened', async () => {
      const { openGuide } = await import('../lab/guide.js');
      await openGuide(lab, (parseInt(step) || 1) - 1, Boolean(id));
    });
  } else guidePlace.set(null);
  if (id) await attempt("The link's scene could not be opened", () => openScene(id, changes));
  if (!scene.get()) await attempt('No scene could be opened', openFirstScene);
}

export async function followAddress() {
  let [restTimer, editTimer] = [0, 0];
  let openings = 0;
  /** @type {string | undefined} */
  let writtenId;

  function write() {
    clearTimeout(editTimer);
    const id = scene.get()?.id;
    if (!id || openings > 0) return;
    // Back and Forward step between scenes, not through every move of the camera.
    const isNewScene = writtenId !== undefined && id !== writtenId;
    history[isNewScene ? 'pushState' : 'replaceState'](null, '', fragmentOf(id));
    writtenId = id;
  }

  async function read() {
    openings++;
    await openAddress();
    openings--;
    writtenId = undefined;
    write();
  }

  addEventListener('hashchange', read);
  await read();
  let before = view.get();
  watch([scene, view, openingView, guidePlace], () => {
    clearTimeout(restTimer);
    restTimer = setTimeout(write, WRITE_DELAY_MS);
    // A view that plays never rests, and its edits must not wait for that.
    if (!isEdited(view.get(), before)) return;
    before = view.get();
    clearTimeout(editTimer);
    editTimer = setTimeout(write, WRITE_DELAY_MS);
  });
}
