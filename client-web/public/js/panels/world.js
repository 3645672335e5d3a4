/** @import {Control, Field, Panorama} from '../types.js' */
import { isGuest } from '../accounts/session.js';
import { Cell, watch } from '../cell.js';
import { button, el, section } from '../dom.js';
import { mending } from '../forms/binding.js';
import { colorControl } from '../forms/color.js';
import { unionControl, viewForm } from '../forms/form.js';
import { choiceControl } from '../forms/inputs.js';
import { row } from '../forms/row.js';
import { pickAndUpload } from '../scenes/picker.js';
import { getJson, send } from '../server/api.js';
import { requestFields } from '../server/schemas.js';
import { ask } from '../shell/dialog.js';
import { attempt } from '../shell/notices.js';
import { changeView, view } from '../state.js';

const panoramas = new Cell(/** @type {Panorama[]} */ ([]));
const refreshPanoramas = async () => panoramas.set(isGuest() ? [] : await getJson('environments'));
const pickPanorama = () => pickAndUpload({ accept: '.hdr' });

/** @param {Panorama} panorama */
async function deletePanorama({ id, name }) {
  if (!(await ask('Delete the panorama?', el('p', {}, `${name} will be gone from the server.`), 'Delete'))) return;
  await send('DELETE', `environments/${encodeURIComponent(id)}`);
  changeView({ environment: { type: 'studio' } });
  await refreshPanoramas();
}

/** @type {(field: Field) => Control} */
function panoramaControl(field) {
  const stored = () => panoramas.get().find(({ id }) => id === field.binding.get());
  const select = el('select', { onchange: () => field.binding.set(select.value) });
  const remove = button('Delete panorama', () => {
    const panorama = stored();
    if (panorama) attempt('The panorama could not be deleted', () => deletePanorama(panorama));
  });
  let listed = '';
  function refresh() {
    const source = field.binding.get();
    // A panorama that came with the scene is named by its file, and is not in the server's list.
    const choices = stored() ? panoramas.get() : [{ id: source, name: source }, ...panoramas.get()];
    if (listed !== JSON.stringify(choices)) {
      select.replaceChildren(...choices.map(({ id, name }) => el('option', { value: id }, name)));
    }
    listed = JSON.stringify(choices);
    select.value = source;
    remove.hidden = !stored();
  }
  return { element: el('div', { class: 'fields' }, row(field, select), remove), refresh };
}

/** @type {(field: Field) => Control} */
function environmentControl(field) {
  const binding = mending(field.binding, (environment, before) => {
    if (environment.type !== 'hdr' || environment.source) return environment;
    const [newest] = panoramas.get();
    if (newest) return { ...environment, source: newest.id };
    if (!isGuest()) pickPanorama();
    return before;
  });
  const control = unionControl({ ...field, binding });
  watch([panoramas], control.refresh);
  return control;
}

/** @type {(field: Field) => Control} */
function backgroundControl(field) {
  const { schema, binding } = field;
  const isColor = () => Array.isArray(binding.get());
  const kind = choiceControl({
    ...field,
    schema: { ...schema, enum: ['colour', ...(schema.oneOf ?? []).flatMap((variant) => variant.enum ?? [])] },
    binding: {
      get: () => (isColor() ? 'colour' : binding.get()),
      set: (name) => binding.set(name === 'colour' ? [0.18, 0.18, 0.18] : name),
    },
  });
  const color = colorControl({ ...field, label: 'Background colour' });
  function refresh() {
    kind.refresh();
    color.element.hidden = !isColor();
    if (isColor()) color.refresh();
  }
  return { element: el('div', { class: 'fields' }, kind.element, color.element), refresh };
}

/** Lists a panorama as soon as an upload puts it to use. */
function followUploads() {
  /** @type {string | undefined} */
  let seen;
  watch([view], () => {
    const { environment } = view.get();
    if (environment?.type !== 'hdr' || environment.source === seen) return;
    seen = environment.source;
    attempt('The panoramas could not be listed', refreshPanoramas);
  });
}

export async function createPanel() {
  const [fields] = await Promise.all([requestFields(), refreshPanoramas()]);
  followUploads();
  const environment = viewForm(fields, {
    environment: {
      control: environmentControl,
      fields: {
        source: { label: 'Panorama', control: panoramaControl },
        color: { label: 'Colour' },
        intensity: { range: () => [0.01, 100], logarithmic: true },
        rotation: { range: () => [-180, 180], when: ({ type }) => type !== 'uniform' },
      },
    },
  });
  return [
    section('Light from afar', environment, !isGuest() && button('Upload an HDR panorama', pickPanorama, 'upload')),
    section('Behind the scene', viewForm(fields, { background: { control: backgroundControl } })),
    section('Below the scene', viewForm(fields, { ground: { label: 'Ground that catches shadows' } })),
  ];
}
