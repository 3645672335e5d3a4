// The user's jobs, with their progress and results.

/** @import {Schemas} from '../types.js' */
import { isGuest, isMine } from '../accounts/session.js';
import { Cell, coalesced, watch } from '../cell.js';
import { button, el, iconButton, section } from '../dom.js';
import { counted, sentence, titleOf } from '../format.js';
import { keyedList } from '../keyed.js';
import { downloadFrom } from '../scenes/share.js';
import { getJson, send } from '../server/api.js';
import { poll } from '../server/pacing.js';
import { remotePicture } from '../server/pictures.js';
import { ask } from '../shell/dialog.js';
import { attempt, notify } from '../shell/notices.js';
import { openPanel } from '../state.js';
import { jobRoute, showFrames } from './frames.js';

/** @typedef {Schemas['Job']} Job */

/** One request covers every job. Events would take one of the browser's six connections for each. */
const PROGRESS_MS = 1000;

/** @type {Record<Schemas['ResultFormat'], [string, string]>} */
const FORMATS = {
  zip: ['Zip', 'zip of frames'],
  apng: ['APNG', 'animated PNG'],
  gif: ['GIF', 'GIF'],
  sheet: ['Sheet', 'contact sheet'],
};

const jobs = new Cell(/** @type {Job[]} */ ([]));

/** @param {Job} job */
const isUnfinished = ({ state }) => state === 'queued' || state === 'running';

export const refreshJobs = coalesced(async () => {
  /** @type {Job[]} */
  const latest = await getJson('jobs');
  const awaited = jobs.get().filter((job) => isUnfinished(job) && isMine(job) && openPanel.get() !== 'jobs');
  for (const { name, state, error = '' } of latest.filter((job) => awaited.some(({ id }) => id === job.id))) {
    if (state === 'done') notify('success', `${name} is ready`, 'It is in the Jobs panel.');
    if (state === 'failed') notify('error', `${name} failed`, sentence(error));
  }
  jobs.set(latest);
});

/** @param {Job} job */
async function cancel({ id }) {
  await send('POST', jobRoute(id, 'cancel'));
  await refreshJobs();
}

/** @param {Job} job */
async function remove({ id, name }) {
  if (!(await ask('Delete the job?', el('p', {}, `The pictures of ${name} will be gone.`), 'Delete'))) return;
  await send('DELETE', jobRoute(id));
  await refreshJobs();
}

/** @param {Job} job */
function describe(job) {
  const { state, done, total, owner } = job;
  const count = state === 'done' ? counted(total, 'frame') : `${done} of ${total}`;
  return [titleOf(state), count, !isMine(job) && owner?.name].filter(Boolean).join(' · ');
}

/** @param {number} seconds Since 1970. */
const moment = (seconds) =>
  new Date(seconds * 1000).toLocaleString('en-GB', { day: 'numeric', month: 'short', hour: '2-digit', minute: '2-digit' });

/** @param {Job} job */
function downloads({ id, name }) {
  const buttons = Object.entries(FORMATS).map(([format, [label, meaning]]) => {
    const save = () => downloadFrom(jobRoute(id, 'result'), { format });
    const element = button(label, () => attempt(`The ${meaning} could not be made`, save));
    element.title = `Download the ${meaning}`;
    element.ariaLabel = `${label}: download the ${meaning} of ${name}`;
    return element;
  });
  return el('div', { class: 'buttons' }, ...buttons);
}

/** @param {Job} job */
function row(job) {
  const { id, name, total } = job;
  const [picture, state, expiry, fault] = [remotePicture(), el('small'), el('small'), el('p', { class: 'fault' })];
  const onclick = () => showFrames(job);
  const preview = el('button', { type: 'button', 'aria-label': `Frames of ${name}`, onclick }, picture.element);
  const bar = el('progress', { max: total, 'aria-label': `Progress of ${name}` });
  const stop = iconButton(`Cancel ${name}`, () => attempt('The job was not cancelled', () => cancel(job)), 'close');
  const drop = iconButton(`Delete ${name}`, () => attempt('The job was not deleted', () => remove(job)), 'delete');
  const results = downloads(job);
  const facts = el('div', {}, el('strong', { title: name }, name), state, expiry, bar);
  return {
    element: el('li', { class: 'job' }, preview, facts, stop, drop, fault, results),
    dispose: picture.dispose,
    /** @param {Job} latest */
    update(latest) {
      job = latest;
      state.textContent = describe(job);
      expiry.textContent = job.expires_at ? `Until ${moment(job.expires_at)}` : '';
      fault.textContent = sentence(job.error ?? '');
      bar.value = job.done;
      drop.hidden = isUnfinished(job);
      bar.hidden = stop.hidden = !drop.hidden;
      results.hidden = isUnfinished(job) || job.done === 0;
      preview.disabled = job.latest_frame === undefined;
      if (!preview.disabled) picture.show(jobRoute(id, `frames/${job.latest_frame}`));
    },
  };
}

export function jobList() {
  const list = el('ul', { class: 'jobs', 'aria-label': 'Jobs' });
  const empty = el('p', { class: 'note' }, 'None yet. A job goes on after you close the page.');
  const show = keyedList(list, row);
  watch([jobs], () => {
    empty.hidden = jobs.get().length > 0;
    show(jobs.get());
  });
  poll(PROGRESS_MS, () => !isGuest() && jobs.get().some(isUnfinished), refreshJobs);
  watch([openPanel], () => openPanel.get() === 'jobs' && attempt('The jobs could not be listed', refreshJobs));
  return section('Started', empty, list);
}
