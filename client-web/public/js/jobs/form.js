// Starts a job from the present view.

/** @import {Hint} from '../types.js' */
import { Cell, watch } from '../cell.js';
import { button, el } from '../dom.js';
import { fieldsControl } from '../forms/form.js';
import { segments } from '../forms/groups.js';
import { sendOnce } from '../server/api.js';
import { requestFields, schemaNamed } from '../server/schemas.js';
import { attempt, whileBusy } from '../shell/notices.js';
import { isTimed, scene, view, viewportSize } from '../state.js';
import { refreshJobs } from './list.js';
import { sweepForm } from './sweep.js';

const USUAL_WIDTH = 640;
/** For a shader or the ice, which have no end of their own. */
const USUAL_SECONDS = 2;

const PURPOSES = {
  turntable: 'The camera circles what it looks at.',
  animation: 'Time runs, for the scene’s animation or a shader.',
  sweep: 'One setting takes each of several values.',
};

/**
 * @param {string} name Of the schema.
 * @param {Record<string, Hint>} hints
 */
async function optionsForm(name, hints) {
  const options = new Cell(/** @type {Record<string, number>} */ ({}));
  const { element, refresh } = fieldsControl((await schemaNamed(name)).properties ?? {}, options, hints);
  watch([options], refresh);
  return { element, get: () => options.get() };
}

function sizeForm() {
  const size = new Cell(/** @type {{width?: number, height?: number}} */ ({}));
  const width = { type: 'integer', minimum: 1, default: USUAL_WIDTH, description: 'In pixels.' };
  const height = { type: 'integer', minimum: 1, description: 'In pixels. If empty, frames have the shape of the view.' };
  const { element, refresh } = fieldsControl({ width, height }, size);
  refresh();
  function get() {
    const [shown, { width: wide = USUAL_WIDTH, height: high }] = [viewportSize.get(), size.get()];
    return { width: wide, height: high ?? Math.max(1, Math.round((wide * shown.height) / shown.width)) };
  }
  return { element, get };
}

export async function jobForm() {
  const forms = {
    turntable: await optionsForm('Turntable', {
      frames: { range: () => [1, 120] },
      degrees: { range: () => [-360, 360] },
    }),
    animation: await optionsForm('AnimationRange', {
      start: { label: 'From (s)' },
      end: { label: 'To (s)' },
      fps: { label: 'Frames a second', range: () => [1, 60] },
    }),
    sweep: sweepForm(await requestFields()),
  };
  const size = sizeForm();
  const kind = new Cell(/** @type {keyof typeof forms} */ ('turntable'));

  async function start() {
    const open = scene.get();
    if (!open) return;
    const isEndless = kind.get() === 'animation' && open.animations.length === 0;
    const end = isEndless ? (forms.animation.get().start ?? 0) + USUAL_SECONDS : undefined;
    // In the rest pose every frame of an animation would be the same.
    const pose = kind.get() === 'animation' && !isTimed() ? 'animated' : view.get().pose;
    const request = { ...view.get(), ...size.get(), pose };
    const job = { scene: open.id, request, [kind.get()]: { end, ...forms[kind.get()].get() } };
    // A full quota of jobs will not pass in the few seconds that trying again would take.
    await whileBusy('Starting the job…', sendOnce('POST', 'jobs', job));
    await refreshJobs();
  }

  const starter = button('Start job', () => attempt('The job could not be started', start), 'play');
  starter.classList.add('primary');
  const purpose = el('p', { class: 'note' });
  watch([kind], () => {
    purpose.textContent = PURPOSES[kind.get()];
    for (const [name, { element }] of Object.entries(forms)) element.hidden = name !== kind.get();
  });
  const kinds = segments('Kind of job', /** @type {(keyof typeof forms)[]} */ (Object.keys(forms)), kind);
  const options = Object.values(forms).map(({ element }) => element);
  return el('section', { class: 'group' }, kinds, purpose, ...options, size.element, starter);
}
