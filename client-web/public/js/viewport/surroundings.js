// The server puts ice under the sky, debug views on black and all else in the studio. What the user has chosen stays.

/** @import {View} from '../types.js' */
import { resolveView } from '../scenes/session.js';
import { SURROUNDINGS } from '../scenes/stage.js';
import { scene, view } from '../state.js';

/** @type {(one: unknown, other: unknown) => boolean} */
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/**
 * What the last swap left alone. A ground that the user switched off looks untouched where the server gives none.
 * @type {{id?: string, choices: Partial<View>}}
 */
let kept = { choices: {} };

/**
 * @param {Pick<View, 'technique' | 'shading'>} changes
 * @returns {Promise<Partial<View> | undefined>} What goes with them; nothing if another scene was opened meanwhile.
 */
export async function swappedSurroundings(changes) {
  const id = scene.get()?.id;
  if (!id) return {};
  const [before, after] = await Promise.all(
    [view.get(), { ...view.get(), ...changes }].map(({ technique, shading }) =>
      resolveView(id, { technique: { type: technique?.type ?? 'raster' }, shading }),
    ),
  );
  if (id !== scene.get()?.id) return undefined;
  const [shown, choices] = [view.get(), kept.id === id ? kept.choices : {}];
  const chosen = SURROUNDINGS.filter(
    (name) => !isSame(shown[name], before[name]) || (name in choices && isSame(shown[name], choices[name])),
  );
  kept = { id, choices: Object.fromEntries(chosen.map((name) => [name, shown[name]])) };
  return { ...Object.fromEntries(SURROUNDINGS.map((name) => [name, after[name]])), ...kept.choices };
}
