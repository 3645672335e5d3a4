/** @import {Control, Field, Schema} from '../types.js' */
import { el } from '../dom.js';
import { clamp } from '../vector.js';
import { readable, roundedWithin } from './digits.js';
import { row, valueOf } from './row.js';

/** @typedef {{steps: number, toValue(step: number): number, toStep(value: number): number}} Scale */

const FINE_STEPS = 200;
/** Beyond this many values, an integer slider goes by powers of two. */
const MOST_WHOLE_STEPS = 256;

/**
 * @param {Field} field
 * @returns {Scale | undefined} Nothing, when the value has no bounds for a slider to run between.
 */
function scaleOf({ schema, hint }) {
  const [low, high] = hint.range?.() ?? [schema.minimum ?? schema.exclusiveMinimum, schema.maximum];
  if (low === undefined || high === undefined) return undefined;
  const isWhole = schema.type === 'integer';
  if (isWhole && (high - low <= MOST_WHOLE_STEPS || low <= 0)) {
    return { steps: high - low, toValue: (step) => low + step, toStep: (value) => value - low };
  }
  if (isWhole || hint.logarithmic) {
    const span = Math.log2(high / low);
    const steps = isWhole ? Math.round(span) : FINE_STEPS;
    return {
      steps,
      toValue: (step) => low * 2 ** ((step / steps) * span),
      toStep: (value) => (Math.log2(Math.max(value, low) / low) / span) * steps,
    };
  }
  // A default near the low end says that small values matter most, so they get more of the track.
  const power = low === 0 && (schema.default ?? 0) < high / 8 ? 2 : 1;
  return {
    steps: FINE_STEPS,
    toValue: (step) => low + (high - low) * (step / FINE_STEPS) ** power,
    toStep: (value) => Math.max((value - low) / (high - low), 0) ** (1 / power) * FINE_STEPS,
  };
}

/**
 * The nearest number that the schema allows, or nothing where there is no nearest.
 * @param {number} value
 * @param {Schema} schema
 */
export function allowed(value, { type, minimum = -Infinity, maximum = Infinity, exclusiveMinimum = -Infinity }) {
  const bounded = clamp(type === 'integer' ? Math.round(value) : value, minimum, maximum);
  return bounded > exclusiveMinimum ? bounded : undefined;
}

/**
 * Shows a number, unless the user is in the middle of typing another.
 * @param {HTMLInputElement} box
 * @param {number | undefined} value
 */
export function showNumber(box, value) {
  const text = value === undefined ? '' : String(Number.isInteger(value) ? value : readable(value, 5));
  if (!box.dataset.typing) box.value = text;
}

/**
 * @param {(value: number | undefined) => void} commit Gets undefined when the box was emptied.
 * @param {string} [label]
 */
export function numberBox(commit, label) {
  const box = el('input', { type: 'number', step: 'any', placeholder: 'auto', 'aria-label': label });
  box.oninput = () => (box.dataset.typing = 'true');
  box.onblur = () => delete box.dataset.typing;
  box.onchange = () => {
    delete box.dataset.typing;
    commit(Number.isFinite(box.valueAsNumber) ? box.valueAsNumber : undefined);
  };
  return box;
}

/**
 * @param {Field} field
 * @returns {Control & {element: HTMLInputElement}}
 */
function slider(field) {
  const { label, schema, binding } = field;
  const input = el('input', { type: 'range', 'aria-label': label });
  const chosen = () => {
    const { steps = 1, toValue = () => 0 } = scaleOf(field) ?? {};
    const value = toValue(input.valueAsNumber);
    return allowed(schema.type === 'integer' ? value : roundedWithin(value, 3, toValue(steps) - toValue(0)), schema);
  };
  input.oninput = () => {
    binding.set(chosen() ?? binding.get());
    refresh();
  };
  function refresh() {
    const value = valueOf(field);
    const { steps = 1, toStep } = scaleOf(field) ?? {};
    input.max = String(steps);
    // Neighbouring steps may round to one value; moving the thumb back would trap the arrow keys there.
    if (chosen() !== value) input.valueAsNumber = value === undefined ? 0 : (toStep?.(value) ?? 0);
    input.ariaValueText = String(value ?? field.hint.whenEmpty ?? 'automatic');
    input.classList.toggle('automatic', value === undefined);
    input.style.setProperty('--filled', `${(input.valueAsNumber / steps) * 100}%`);
  }
  return { element: input, refresh };
}

/**
 * A box, with a slider where the value is bounded. An empty box stands for the default, or for "automatic".
 * @param {Field} field
 * @returns {Control}
 */
export function numberControl(field) {
  const { schema, binding } = field;
  const track = scaleOf(field) && slider(field);
  const box = numberBox((value) => {
    binding.set(value === undefined ? undefined : (allowed(value, schema) ?? binding.get()));
    refresh();
  });
  box.placeholder = field.hint.whenEmpty ?? box.placeholder;
  function refresh() {
    showNumber(box, valueOf(field));
    track?.refresh();
  }
  return { element: row(field, box, track?.element), refresh };
}
