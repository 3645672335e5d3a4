/** @import {Control, Field, View} from '../types.js' */
import { section } from '../dom.js';
import { viewForm } from '../forms/form.js';
import { choiceControl } from '../forms/inputs.js';
import { showsData } from '../scenes/stage.js';
import { requestFields } from '../server/schemas.js';
import { attempt } from '../shell/notices.js';
import { changeView, view } from '../state.js';
import { swappedSurroundings } from '../viewport/surroundings.js';

/** @type {(field: Field) => Control} A debug view brings its own background. */
function shadingControl(field) {
  /** @type {View['shading']} What has been chosen, while the server is asked for that background. */
  let awaited;

  /** @param {View['shading']} shading */
  async function choose(shading) {
    awaited = shading;
    await attempt('The shading could not be changed', async () => {
      const surroundings = showsData({ shading }) === showsData(view.get()) ? {} : await swappedSurroundings({ shading });
      if (surroundings && awaited === shading) changeView({ ...surroundings, shading });
    });
    if (awaited === shading) awaited = undefined;
    control.refresh();
  }
  const control = choiceControl({ ...field, binding: { get: () => awaited ?? field.binding.get(), set: choose } });
  return control;
}

export async function createPanel() {
  const fields = await requestFields();
  const surfaces = viewForm(fields, {
    display: {},
    shading: { control: shadingControl },
    masking: { when: ({ shading }) => shading === 'pbr' },
    scattering: { when: ({ shading }) => shading === 'pbr' },
    debug_light: {
      label: 'Light number',
      when: ({ shading }) => shading === 'shadow' || shading === 'light_depth',
      range: () => [0, Math.max(view.get().lights.length - 1, 1)],
    },
  });
  const tone = viewForm(fields, { tone_mapping: {}, exposure: { range: () => [-10, 10] } });
  const sampling = viewForm(fields, { samples: { range: () => [1, 4096] }, seed: { advanced: true } });
  return [section('Surfaces', surfaces), section('Tone', tone), section('Quality', sampling)];
}
