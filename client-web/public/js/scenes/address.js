// Keeps the view in the URL: `#scene=ID`, then each field that departs from the scene's own view, as JSON.

/** @import {RenderRequest} from '../types.js' */
import { watch } from '../cell.js';
import { attempt } from '../shell/notices.js';
import { openingView, scene, view } from '../state.js';
import { openFirstScene, openScene } from './session.js';

/** Browsers limit how often a page may rewrite its history. */
const WRITE_DELAY_MS = 200;

/** @param {string} text JSON's punctuation is harmless in a fragment, and is left readable. */
const escape = (text) => encodeURIComponent(text).replace(/%(2C|3A|5B|5D|7B|7D)/g, decodeURIComponent);

/** @type {(value: unknown) => value is string} A name such as `2` needs its quotes, or it comes back as a number. */
const isBareWord = (value) => typeof value === 'string' && parseValue(value) === value;

/** @param {string} id */
function fragmentOf(id) {
  const own = new Map(Object.entries(openingView.get()));
  const changes = Object.entries(view.get())
    .filter(([name, value]) => value !== undefined && JSON.stringify(value) !== JSON.stringify(own.get(name)))
    .map(([name, value]) => `&${name}=${escape(isBareWord(value) ? value : JSON.stringify(value))}`);
  return `#scene=${escape(id)}${changes.join('')}`;
}

/** @param {string} text JSON, or else a bare word such as `lambert`. The server judges either. */
function parseValue(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

const fragmentFields = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

async function openAddress() {
  const { scene: id, ...fields } = fragmentFields();
  /** @type {RenderRequest} */
  const changes = Object.fromEntries(Object.entries(fields).map(([name, text]) => [name, parseValue(text)]));
  if (id) await attempt("The link's scene could not be opened", () => openScene(id, changes));
  if (!scene.get()) await attempt('No scene could be opened', openFirstScene);
}

export async function followAddress() {
  let timer = 0;
  let isOpening = false;
  /** @type {string | undefined} */
  let writtenId;

  function write() {
    const id = scene.get()?.id;
    if (!id || isOpening) return;
    // Back and Forward step between scenes, not through every move of the camera.
    const isNewScene = writtenId !== undefined && id !== fragmentFields().scene;
    history[isNewScene ? 'pushState' : 'replaceState'](null, '', fragmentOf(id));
    writtenId = id;
  }

  async function read() {
    isOpening = true;
    await openAddress();
    isOpening = false;
    writtenId = undefined;
    write();
  }

  addEventListener('hashchange', read);
  await read();
  watch([scene, view, openingView], () => {
    clearTimeout(timer);
    timer = setTimeout(write, WRITE_DELAY_MS);
  });
}
