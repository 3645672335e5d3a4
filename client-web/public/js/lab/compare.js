// The Lab panel's page for comparing techniques.

/** @import {Schema} from '../types.js' */
/** @import {Layout} from './types.js' */
import { watch } from '../cell.js';
import { el, section } from '../dom.js';
import { property } from '../forms/binding.js';
import { fold, segments } from '../forms/groups.js';
import { switchControl } from '../forms/inputs.js';
import { row } from '../forms/row.js';
import { contenderList } from './contenders.js';
import { measuringForm } from './forms.js';
import { INPUTS, comparing, freshFigures, measure, measured } from './measuring.js';
import { describe, letterOf, sideName } from './names.js';
import { timeErrorPlot } from './plot.js';
import { runControls } from './run.js';
import { contenders, layout, options, reference, shownSides, sides, startComparing } from './state.js';
import { figuresTable } from './table.js';

/** @type {Layout[]} */
const LAYOUTS = ['off', 'wipe', 'side_by_side'];

/** @type {(label: string, place: number) => HTMLElement} */
function sideChooser(label, place) {
  const select = el('select');
  select.onchange = () => {
    sides.set(shownSides().with(place, select.value === 'reference' ? 'reference' : Number(select.value)));
    startComparing();
  };
  watch([contenders, reference, sides], () => {
    const choices = [...contenders.get().keys(), /** @type {const} */ ('reference')];
    select.replaceChildren(...choices.map((side) => el('option', { value: side }, sideName(side))));
    select.value = String(shownSides()[place]);
  });
  return row({ label, schema: {} }, select);
}

function figuresSection() {
  const figures = el('div', { class: 'group' });
  const verdict = el('p', { class: 'note', role: 'status' });
  watch([measured], () => {
    const results = measured.get()?.results;
    figures.hidden = !results;
    if (!results) return;
    const key = results.map(({ technique }, index) => el('li', {}, `${letterOf(index)}: ${describe(technique)}`));
    const table = figuresTable('Name', [...results.keys()].map(letterOf), results);
    figures.replaceChildren(table, timeErrorPlot(results), el('ul', { class: 'lab-key note' }, ...key));
  });
  watch([...INPUTS, measured], () => {
    const fresh = freshFigures();
    const stale = measured.get() ? 'The view or the settings have changed since these figures. Measure again.' : '';
    const text = fresh
      ? `Measured at ${fresh.reference.width} × ${fresh.reference.height}. Reference: ${fresh.against}.`
      : stale;
    if (verdict.textContent !== text) verdict.textContent = text;
  });
  async function start() {
    startComparing();
    await measure();
    if (freshFigures()) figures.scrollIntoView({ block: 'nearest' });
  }
  return section('Figures', runControls(comparing, 'Measure', start), verdict, figures);
}

/** @param {Record<string, Schema>} requestFields */
export function comparePage(requestFields) {
  const schema = { description: 'Gets new figures whenever the view has stopped changing.' };
  const atRest = switchControl({ label: 'Measure at rest', schema, binding: property(options, 'at_rest'), hint: {} });
  watch([options], atRest.refresh);
  return [
    section('Techniques', ...contenderList()),
    section('In the picture', segments('Layout', LAYOUTS, layout), ...['Left', 'Right'].map(sideChooser)),
    figuresSection(),
    fold('How to measure', measuringForm(requestFields), atRest.element),
  ];
}
