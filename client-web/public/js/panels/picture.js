import { section } from '../dom.js';
import { viewForm } from '../forms/form.js';
import { requestFields } from '../server/schemas.js';
import { view } from '../state.js';

export async function createPanel() {
  const fields = await requestFields();
  const surfaces = viewForm(fields, {
    display: {},
    shading: {},
    masking: { when: ({ shading }) => shading === 'pbr' },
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
