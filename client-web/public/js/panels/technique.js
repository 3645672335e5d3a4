import { viewForm } from '../forms/form.js';
import { techniques } from '../state.js';

const advanced = { advanced: true };

/** Only the layout is decided here. A parameter that is not named still gets its control. */
const SHADOW_HINTS = {
  constant_bias: advanced,
  slope_bias: advanced,
  normal_bias: advanced,
  search_radius: advanced,
  search_samples: advanced,
};

export function createPanel() {
  const technique = { oneOf: techniques.get().map(({ schema, description }) => ({ ...schema, description })) };
  return [viewForm({ technique }, { technique: { fields: { shadows: { fields: SHADOW_HINTS } } } })];
}
