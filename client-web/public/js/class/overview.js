/** @import {Schemas} from '../types.js' */
import { watch } from '../cell.js';
import { el } from '../dom.js';
import { byteSize, counted } from '../format.js';
import { classNow } from './state.js';

/** @type {(values: number[]) => number} */
const sum = (values) => values.reduce((total, value) => total + value, 0);

/** @param {Schemas['Class']} state */
function figures({ members, guests, queued_frames, gpu_memory_bytes, gpu_budget_bytes, quotas }) {
  const connected = members.filter(({ streams }) => streams.length > 0).length;
  const jobs = sum(members.map(({ unfinished_jobs }) => unfinished_jobs));
  const stored = sum(members.map(({ storage_bytes }) => storage_bytes));
  return [
    ['Connected', `${connected} of ${members.length}`, `and ${counted(guests.length, 'guest')}`],
    ['Queue', counted(queued_frames, 'frame'), counted(jobs, 'unfinished job')],
    ['GPU memory', byteSize(gpu_memory_bytes), `of ${byteSize(gpu_budget_bytes)}`],
    ['Stored', byteSize(stored), `a student may have ${byteSize(quotas.storage_bytes)}`],
  ];
}

export function overview() {
  const list = el('dl', { class: 'figures' });
  watch([classNow], () => {
    const state = classNow.get();
    const tiles = (state ? figures(state) : []).map(([name, value, remark]) =>
      el('div', {}, el('dt', {}, name), el('dd', {}, el('strong', {}, value), el('small', {}, remark))),
    );
    list.replaceChildren(...tiles);
  });
  return list;
}
