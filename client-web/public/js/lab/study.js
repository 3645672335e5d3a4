// The Lab panel's page for sweeping one parameter.

/** @import {Schema} from '../types.js' */
/** @import {Studied} from './types.js' */
import { watch } from '../cell.js';
import { button, el } from '../dom.js';
import { mending, property } from '../forms/binding.js';
import { fieldsControl } from '../forms/form.js';
import { fold } from '../forms/groups.js';
import { download } from '../scenes/share.js';
import { ask } from '../shell/dialog.js';
import { notify } from '../shell/notices.js';
import { scene } from '../state.js';
import { parseValues } from '../values.js';
import { measuringForm, referenceForm, techniqueForm } from './forms.js';
import { describe, describeReference } from './names.js';
import { plan, planOf, presetNames } from './plans.js';
import { benchMessage } from './requests.js';
import { Run, runControls } from './run.js';
import { figuresTable } from './table.js';

/** @type {Run<Studied>} */
const studying = new Run('study');

/** @param {Studied} studied The chart's two halves stand side by side in the file, and in the panel one above the other. */
function chart({ svg, parameter }) {
  const src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  const halves = ['render time', 'error'].map((measure) =>
    el('img', { src, alt: `Chart of ${measure} against ${parameter}` }),
  );
  return el('div', { class: 'lab-chart' }, ...halves);
}

/** @param {Studied} studied */
function report(studied) {
  const { parameter, rows, csv, svg } = studied;
  const name = `study-${parameter.replace(/\W+/g, '-')}`;
  const labels = rows.map(({ value }) => (typeof value === 'string' ? value : JSON.stringify(value)));
  const actions = el(
    'div',
    { class: 'buttons' },
    button('CSV', () => download(new Blob([csv], { type: 'text/csv' }), `${name}.csv`), 'download'),
    button('SVG', () => download(new Blob([svg], { type: 'image/svg+xml' }), `${name}.svg`), 'download'),
    button('Enlarge', () => ask(`Study of ${parameter}`, chart(studied))),
  );
  return [actions, figuresTable('Value', labels, rows), chart(studied)];
}

function planForm() {
  const presetChanged = mending(plan, (next, before) => (next.preset === before.preset ? next : planOf(next.preset)));
  return fieldsControl(
    {
      preset: { enum: presetNames() },
      parameter: { type: 'string', description: 'A field of the render request with dots for nesting, or coverage.' },
      values: { type: 'string', description: 'Up to 32, with commas between them.' },
    },
    presetChanged,
    { preset: { label: 'Sweep' }, parameter: { when: ({ preset }) => preset === 'custom' } },
  );
}

/** @param {Record<string, Schema>} requestFields */
export function studyPage(requestFields) {
  const forms = [planForm(), techniqueForm(plan), referenceForm(property(plan, 'reference'))];
  const [setting, caption] = [el('p', { class: 'note' }), el('p', { class: 'note', role: 'status' })];
  const results = el('div', { class: 'group' });
  const settingText = () => `${describe(plan.get().technique)}. Reference: ${describeReference(plan.get().reference)}.`;
  watch([plan], () => {
    forms.forEach(({ refresh }) => refresh());
    setting.textContent = settingText();
  });

  async function start() {
    const { technique, reference, parameter, values } = plan.get();
    const message = {
      ...benchMessage(reference, technique),
      parameter: parameter?.trim(),
      values: parseValues(values),
    };
    if (!message.parameter || message.values.length === 0) {
      notify('error', 'The study is not complete', 'Name a parameter, and give its values with commas between them.');
      return;
    }
    const conditions = `${scene.get()?.name} at ${message.request.width} × ${message.request.height}. ${settingText()}`;
    const studied = await studying.start(message, reference);
    if (!studied) return;
    caption.textContent = conditions;
    results.replaceChildren(...report(studied));
    caption.scrollIntoView({ block: 'start' });
  }

  const folds = el(
    'div',
    {},
    fold('Technique and reference', forms[1].element, forms[2].element),
    fold('How to measure', measuringForm(requestFields)),
  );
  return [
    el('div', { class: 'group lab-plan' }, forms[0].element, setting),
    folds,
    el('div', { class: 'group' }, runControls(studying, 'Run the study', start), caption, results),
  ];
}
