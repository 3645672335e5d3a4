// The row above the editor: language, mode, and other texts to open.

/** @import {Program} from '../types.js' */
import { watch } from '../cell.js';
import { el } from '../dom.js';
import { attempt } from '../shell/notices.js';
import { openingView } from '../state.js';
import { draft, editDraft, putAside, replaceDraft, savedShader } from './draft.js';
import { EXAMPLES, fetchExample } from './examples.js';
import { run } from './running.js';

/** @typedef {{title: string, open: () => unknown}} Entry */

const moment = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** @type {typeof replaceDraft} */
function openShader(shader, example) {
  replaceDraft(shader, example);
  run();
}

/** @param {(typeof EXAMPLES)[number]} example */
function openExample(example, language = draft.get().program.language) {
  return attempt('The example could not be opened', async () =>
    openShader(await fetchExample(example, language), example.name),
  );
}

/** @param {Partial<Program>} changes An example turns into its counterpart. The user's own text stays as it is. */
function convert(changes) {
  const { language, mode } = { ...draft.get().program, ...changes };
  const { example } = draft.get();
  const fitting = EXAMPLES.filter((each) => each.mode === mode);
  if (example) return openExample(fitting.find(({ name }) => name === example) ?? fitting[0], language);
  editDraft(changes);
  return run();
}

/**
 * @param {'language' | 'mode'} field
 * @param {string} label
 * @param {Record<string, string>} titles
 */
function programChoice(field, label, titles) {
  const options = Object.entries(titles).map(([value, title]) => el('option', { value }, title));
  const select = el('select', { 'aria-label': label, title: label }, ...options);
  select.onchange = () => convert({ [field]: select.value });
  watch([draft], () => (select.value = draft.get().program[field]));
  return select;
}

/** @returns {[string, Entry[]][]} */
function openable() {
  const saved = savedShader();
  /** @param {Program['mode']} mode */
  const examples = (mode) =>
    EXAMPLES.filter((each) => each.mode === mode).map((each) => ({ title: each.title, open: () => openExample(each) }));
  const aside = putAside().map(({ program, inputs, at }) => ({
    title: `${moment.format(at)}: ${program.source.trim().split('\n', 1)[0].slice(0, 30)}`,
    open() {
      openShader({ ...program, ...inputs });
      editDraft({});
    },
  }));
  return [
    ['This scene', saved ? [{ title: 'The saved shader', open: () => openShader(saved) }] : []],
    ['Screen examples', examples('screen')],
    ['Surface examples', examples('surface')],
    ['Put aside', aside],
  ];
}

function opener() {
  const select = el('select', { 'aria-label': 'Open' });
  /** @type {Entry[]} */
  let entries = [];
  let listed = '';
  select.onchange = () => {
    entries[select.selectedIndex - 1]?.open();
  };
  watch([draft, openingView], () => {
    const groups = openable().filter(([, members]) => members.length > 0);
    entries = groups.flatMap(([, members]) => members);
    if (listed !== JSON.stringify(groups)) {
      const lists = groups.map(([label, members]) =>
        el('optgroup', { label }, ...members.map(({ title }) => el('option', {}, title))),
      );
      select.replaceChildren(el('option', {}, 'Open…'), ...lists);
    }
    listed = JSON.stringify(groups);
    // It stays on an example, so that the arrow keys can go on to the next.
    const example = EXAMPLES.find(({ name }) => name === draft.get().example);
    select.selectedIndex = entries.findIndex(({ title }) => title === example?.title) + 1;
  });
  return select;
}

export function choiceRow() {
  return el(
    'div',
    { class: 'shader-choices' },
    programChoice('language', 'Language', { glsl: 'GLSL', wgsl: 'WGSL' }),
    programChoice('mode', 'Mode', { screen: 'Screen', surface: 'Surface' }),
    opener(),
  );
}
