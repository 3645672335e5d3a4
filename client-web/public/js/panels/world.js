/** @import {Control, Field, Panorama, Schema} from '../types.js' */
import { isGuest } from '../accounts/session.js';
import { Cell, watch } from '../cell.js';
import { button, el, section } from '../dom.js';
import { backgroundControl } from '../forms/background.js';
import { mending, property } from '../forms/binding.js';
import { fieldsControl, objectControl, unionControl, viewForm } from '../forms/form.js';
import { row } from '../forms/row.js';
import { pickAndUpload } from '../scenes/picker.js';
import { getJson, send } from '../server/api.js';
import { requestFields } from '../server/schemas.js';
import { ask } from '../shell/dialog.js';
import { attempt } from '../shell/notices.js';
import { changeView, openingView, scene, view } from '../state.js';
import { boundingSphere } from '../vector.js';

const panoramas = new Cell(/** @type {Panorama[]} */ ([]));
const refreshPanoramas = async () => panoramas.set(isGuest() ? [] : await getJson('environments'));
const pickPanorama = () => pickAndUpload({ accept: '.hdr,.exr' });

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

/** @type {(field: Field) => Control} Switched on again, it is the ground that the scene opened with. */
function groundControl(field) {
  const binding = mending(field.binding, (ground, before) => (before ? ground : (openingView.get().ground ?? ground)));
  return objectControl({ ...field, binding });
}

/** @returns {[number, number]} */
function heightsNearScene() {
  const { center, radius } = boundingSphere(scene.get());
  return [center[1] - 2 * radius, center[1] + radius];
}

/** @param {Schema} schema */
function occlusionSection({ properties = {} }) {
  const technique = () => view.get().technique?.type;
  const radius = () => boundingSphere(scene.get()).radius;
  const form = fieldsControl(properties, property(view, 'occlusion'), {
    strength: {},
    distance: { range: () => [0.01 * radius(), 2 * radius()], logarithmic: true },
    slices: { when: () => technique() === 'raster' },
  });
  const group = section('Ambient occlusion', form.element);
  watch([view], () => {
    group.hidden = technique() !== 'raster' && technique() !== 'raytrace';
    form.refresh();
  });
  return group;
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
  const ground = viewForm(fields, {
    ground: {
      label: 'Ground that catches shadows',
      control: groundControl,
      fields: { soft: { label: 'Soft shadow' }, opacity: {}, height: { range: heightsNearScene } },
    },
  });
  return [
    section('Light from afar', environment, !isGuest() && button('Upload an HDR or EXR panorama', pickPanorama, 'upload')),
    section('Behind the scene', viewForm(fields, { background: { control: backgroundControl } })),
    section('Below the scene', ground),
    occlusionSection(fields.occlusion),
  ];
}
