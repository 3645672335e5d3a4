// Chooses a parameter of the view, and the values that it takes.

/** @import {Schema} from '../types.js' */
import { watch } from '../cell.js';
import { el } from '../dom.js';
import { significant } from '../format.js';
import { readable } from '../forms/digits.js';
import { allowed } from '../forms/number.js';
import { row } from '../forms/row.js';
import { tagOf } from '../server/schemas.js';
import { openPanel, scene, view } from '../state.js';
import { parseValues } from '../values.js';
import { boundingSphere } from '../vector.js';

/** The job's form sets these, or they make no series of pictures. */
const UNSWEPT = ['width', 'height', 'format', 'quality', 'selection', 'debug_light', 'look'];
/** They give way to the position that every view here has. */
const ORBIT = /^camera\.(azimuth|elevation|distance|index)$/;

/** @type {(value: number, schema: Schema) => unknown[]} */
function around(value, schema) {
  const spread = value === 0 ? [-1, 0, 1] : [value / 2, value, value * 2];
  return [...new Set(spread.flatMap((step) => allowed(significant(step, 4), schema) ?? []))];
}

/** From the scene's floor downwards. Half or twice a height could be anywhere. */
function groundHeights() {
  const [floor, { radius }] = [scene.get()?.bounds.min[1] ?? 0, boundingSphere(scene.get())];
  return [0, 0.25, 0.5].map((share) => readable(floor - share * radius, 3));
}

/**
 * What can be swept at a path and under it, each with values to start from.
 * @param {string} path
 * @param {Schema} schema
 * @param {any} given
 * @returns {[string, unknown[]][]}
 */
function parametersOf(path, schema, given) {
  const value = given ?? schema.default;
  if (schema.oneOf?.every(tagOf)) {
    const variant = schema.oneOf.find((option) => tagOf(option) === value?.type);
    const plain = schema.oneOf.filter(({ required = [] }) => required.every((name) => name === 'type'));
    return [[path, plain.map(tagOf)], ...(variant ? parametersOf(path, variant, value) : [])];
  }
  if (schema.properties) {
    const fields = value ? Object.entries(schema.properties) : [];
    return fields.flatMap(([name, field]) => parametersOf(`${path}.${name}`, field, value[name]));
  }
  if (schema.items?.properties) {
    const { items } = schema;
    return Object.entries(value ?? []).flatMap(([index, item]) => parametersOf(`${path}.${index}`, items, item));
  }
  // A shader's uniforms have no schema but their values.
  if (path.endsWith('.uniforms')) {
    return Object.entries(value ?? {}).flatMap(([name, own]) => parametersOf(`${path}.${name}`, { type: typeof own }, own));
  }
  if (schema.enum) return schema.enum.length > 1 ? [[path, schema.enum]] : [];
  if (schema.type === 'boolean') return [[path, [false, true]]];
  if (path === 'ground.height') return [[path, groundHeights()]];
  const isNumber = schema.type === 'number' || schema.type === 'integer';
  return isNumber && !ORBIT.test(path) ? [[path, around(value ?? 2, schema)]] : [];
}

/** @param {Record<string, Schema>} fields The schemas of a request's fields. */
export function sweepForm(fields) {
  /** @type {Map<string, unknown[]>} */
  let offered = new Map();
  const values = el('input');
  const suggest = () => (values.value = offered.get(parameter.value)?.join(', ') ?? '');
  const parameter = el('select', { onchange: suggest });

  watch([view, openPanel], () => {
    if (openPanel.get() !== 'jobs') return;
    const [given, before] = [new Map(Object.entries(view.get())), [...offered.keys()]];
    const swept = Object.entries(fields).filter(([name]) => !UNSWEPT.includes(name));
    offered = new Map(swept.flatMap(([name, schema]) => parametersOf(name, schema, given.get(name))));
    const paths = [...offered.keys()];
    if (paths.join() === before.join()) return;
    const chosen = parameter.value;
    parameter.replaceChildren(...paths.sort().map((path) => el('option', {}, path)));
    parameter.value = offered.has(chosen) ? chosen : 'exposure';
    if (parameter.value !== chosen) suggest();
  });

  return {
    element: el(
      'div',
      { class: 'fields sweep' },
      row({ label: 'Parameter', schema: { description: 'A field of the render request.' } }, parameter),
      row({ label: 'Values', schema: { description: 'One for each frame, with commas between them.' } }, values),
    ),
    get: () => ({ parameter: parameter.value, values: parseValues(values.value) }),
  };
}
