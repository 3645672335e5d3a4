/** @import {Schema} from '../types.js' */
/** @import {Contender, Reference, Side} from './types.js' */
import { counted, titleOf } from '../format.js';
import { techniqueSchema } from '../forms/technique.js';
import { tagOf } from '../server/schemas.js';
import { contenders, reference } from './state.js';

/** @param {number} index */
export const letterOf = (index) => String.fromCharCode(65 + index);

/** @param {string} name */
const wordsOf = (name) => titleOf(name).replace(/^.(?=[a-z])/, (initial) => initial.toLowerCase());

/**
 * @param {Record<string, any>} value
 * @param {Schema} union
 * @returns {string[]} The value's choices, and those of its numbers and switches that depart from their defaults.
 */
function traitsOf(value, union) {
  const properties = union.oneOf?.find((variant) => tagOf(variant) === value.type)?.properties ?? {};
  return Object.entries(properties).flatMap(([name, schema]) => {
    const given = value[name] ?? schema.default;
    if (name === 'type' || given === undefined) return [];
    if (schema.oneOf?.every(tagOf)) {
      return [given.type === 'none' ? `no ${name}` : wordsOf(given.type), ...traitsOf(given, schema)];
    }
    if (schema.enum) return [wordsOf(given)];
    // The server's defaults are 32-bit floats.
    if (Math.fround(given) === Math.fround(schema.default)) return [];
    if (typeof given === 'boolean') return [`${given ? '' : 'no '}${wordsOf(name)}`];
    return typeof given === 'number' ? [`${wordsOf(name)} ${given}`] : [];
  });
}

/** @param {Contender} technique Becomes, for example, "Raster, hard, map size 128". */
export const describe = (technique) => [titleOf(technique.type), ...traitsOf(technique, techniqueSchema())].join(', ');

/** @param {Reference} truth */
export function describeReference({ kind, technique, samples, picture }) {
  if (kind === 'picture') return picture?.name ?? 'no picture yet';
  const name = kind === 'technique' && technique ? describe(technique) : titleOf(kind);
  return samples ? `${name}, ${counted(samples, 'sample')}` : name;
}

/** @param {Side} side */
export function sideName(side) {
  if (side === 'reference') return `Reference: ${describeReference(reference.get())}`;
  return `${letterOf(side)}: ${describe(contenders.get()[side])}`;
}
