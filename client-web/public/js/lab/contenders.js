// The techniques to compare and their reference, each with its form folded away.

import { watch } from '../cell.js';
import { button, el, iconButton } from '../dom.js';
import { mending } from '../forms/binding.js';
import { view } from '../state.js';
import { referenceForm, techniqueForm } from './forms.js';
import { describe, letterOf, sideName } from './names.js';
import { contenders, reference, shownSides, sides, startComparing } from './state.js';

/** As many as the server takes. */
const MOST = 12;

/** @param {number} index */
function remove(index) {
  contenders.set(contenders.get().toSpliced(index, 1));
  sides.set(
    sides.get().map((side) => (side === 'reference' || side === index ? 'reference' : side - Number(side > index))),
  );
}

/**
 * @param {number} index
 * @param {() => void} onRemove
 */
function contenderItem(index, onRemove) {
  const form = techniqueForm({
    get: () => ({ technique: contenders.get()[index] }),
    set: ({ technique }) => contenders.set(contenders.get().with(index, technique)),
  });
  const name = el('span');
  const summary = el('summary', {}, el('strong', { class: 'lab-letter' }, letterOf(index)), name);
  const details = el('details', { name: 'contenders' }, summary, form.element);
  const remover = iconButton(`Remove ${letterOf(index)}`, onRemove, 'delete');
  function refresh() {
    name.textContent = describe(contenders.get()[index]);
    remover.disabled = contenders.get().length === 1;
    form.refresh();
  }
  return { element: el('li', {}, details, remover), details, summary, refresh };
}

function referenceItem() {
  const form = referenceForm(
    mending(reference, (truth, before) => {
      // Whoever uploads a picture wants to see it.
      if (truth.picture !== before.picture) {
        sides.set([shownSides().find((side) => side !== 'reference') ?? 0, 'reference']);
        startComparing();
      }
      return truth;
    }),
  );
  const summary = el('summary');
  watch([reference], () => {
    summary.textContent = sideName('reference');
    form.refresh();
  });
  return el(
    'ul',
    { class: 'lab-contenders' },
    el('li', {}, el('details', { name: 'contenders' }, summary, form.element)),
  );
}

export function contenderList() {
  const list = el('ul', { class: 'lab-contenders' });
  /** @type {ReturnType<typeof contenderItem>[]} */
  const items = [];

  function refresh() {
    const count = contenders.get().length;
    for (const { element } of items.splice(count)) element.remove();
    for (let index = items.length; index < count; index++) {
      const onRemove = () => {
        remove(index);
        items[Math.min(index, contenders.get().length - 1)].summary.focus();
      };
      items.push(contenderItem(index, onRemove));
      list.append(items[index].element);
    }
    items.forEach((item) => item.refresh());
    adder.disabled = count >= MOST;
  }

  function add() {
    const index = contenders.get().length;
    contenders.set([...contenders.get(), view.get().technique ?? contenders.get()[0]]);
    sides.set([sides.get()[0], index]);
    refresh();
    items[index].details.open = true;
    items[index].summary.focus();
  }
  const adder = button('Add a technique', add);
  adder.title = "It starts as the viewer's own, which may be your shader.";
  watch([contenders], refresh);
  return [list, adder, referenceItem()];
}
