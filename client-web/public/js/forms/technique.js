// The form for a request's `technique`.

/** @import {Hint, Schema} from '../types.js' */
import { techniques } from '../state.js';

const advanced = { advanced: true };

/** @type {Hint} Only the layout is decided here. A parameter that is not named still gets its control. */
export const TECHNIQUE_HINT = {
  fields: {
    shadows: {
      fields: {
        constant_bias: advanced,
        slope_bias: advanced,
        normal_bias: advanced,
        search_radius: advanced,
        search_samples: advanced,
      },
    },
    threads: advanced,
    ior: {},
    roughness: {},
    orbit_speed: { range: () => [-100, 100] },
    cloudiness: advanced,
    vignette: advanced,
    snow: advanced,
  },
};

/** @returns {Schema} The server's techniques as one union. A shader's fields are left to its own panel. */
export function techniqueSchema() {
  const oneOf = techniques.get().map(({ type, schema, description }) => {
    const properties = type === 'shader' ? { type: { enum: [type] } } : schema.properties;
    return { ...schema, properties, description };
  });
  return { oneOf };
}
