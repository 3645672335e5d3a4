// Has the server read a roster, and lets the teacher check names whose encoding it had to guess.

/** @import {Schemas} from '../types.js' */
import { el } from '../dom.js';
import { counted, sentence } from '../format.js';
import { send } from '../server/api.js';
import { ask } from '../shell/dialog.js';
import { bullets } from '../shell/notices.js';

/** @typedef {Schemas['Enrolment']} Enrolment */

/**
 * @param {File} file It goes as bytes, since the server works out its format and encoding.
 * @param {Record<string, string>} query
 * @param {AbortSignal} [signal]
 * @returns {Promise<Enrolment>}
 */
export async function sendRoster(file, query, signal) {
  return (await send('POST', 'users/import', file, query, signal)).json();
}

/** @param {string[]} warnings */
export const rosterWarnings = (warnings) =>
  warnings.length > 0 && el('div', {}, el('strong', {}, counted(warnings.length, 'warning')), bullets(warnings));

/** @param {Enrolment} preview */
function namesIn({ people, warnings }) {
  const rows = people.map(({ name, email, is_new }) => {
    const remark = [email, !is_new && 'Has an account'].filter(Boolean).join(' · ');
    return el('li', {}, el('bdi', {}, name), el('small', {}, remark));
  });
  const list = el('ul', { class: 'names', 'aria-label': 'Names', tabindex: 0 }, ...rows);
  return el('div', { class: 'group' }, list, rosterWarnings(warnings));
}

/**
 * @param {File} file
 * @param {Enrolment} firstPreview
 * @param {NonNullable<Enrolment['encoding']>} guess
 * @returns {Promise<string | undefined>} The encoding in which the names are right; nothing, if the teacher cancelled.
 */
export async function askEncoding(file, firstPreview, guess) {
  const options = guess.choices.map(({ name, script, sample }) =>
    el('option', { value: name, selected: name === guess.name }, `${script} (${name}): ${[sample].flat().join(', ')}`),
  );
  const encoding = el('select', { id: 'roster-encoding', onchange: previewAgain }, ...options);
  const [status, fault, names] = [el('p', { role: 'status' }), el('p', { class: 'fault', role: 'alert' }), el('div')];
  const content = el(
    'div',
    { class: 'group' },
    el('p', {}, `${file.name} does not say how its text is encoded, and ${guess.name} is a guess.`),
    el('p', { class: 'note' }, 'If the names look wrong, choose another encoding. No account is made until you import.'),
    el('div', { class: 'entry' }, el('label', { for: encoding.id }, 'Encoding'), encoding),
    status,
    fault,
    names,
  );
  const answer = ask('Are these names right?', content, 'Import');
  const importButton = /** @type {HTMLButtonElement} */ (encoding.form?.querySelector('[value=confirm]'));
  let previewing = new AbortController();

  /** @param {Enrolment} preview */
  function show(preview) {
    const newcomers = preview.people.filter(({ is_new }) => is_new);
    status.textContent = `Read as ${encoding.value}: ${counted(preview.people.length, 'name')}, ${newcomers.length} new`;
    names.replaceChildren(namesIn(preview));
    names.hidden = importButton.disabled = false;
  }

  async function previewAgain() {
    previewing.abort();
    previewing = new AbortController();
    const { signal } = previewing;
    // Only names that the teacher has seen can be imported.
    importButton.disabled = true;
    status.textContent = `Reading as ${encoding.value}…`;
    fault.textContent = '';
    try {
      const preview = await sendRoster(file, { preview: 'true', encoding: encoding.value }, signal);
      if (!signal.aborted) show(preview);
    } catch (error) {
      if (signal.aborted) return;
      status.textContent = '';
      fault.textContent = sentence(/** @type {Error} */ (error).message);
      names.hidden = true;
    }
  }

  show(firstPreview);
  const isConfirmed = await answer;
  previewing.abort();
  return isConfirmed ? encoding.value : undefined;
}
