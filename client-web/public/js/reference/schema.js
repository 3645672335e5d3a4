// Describes JSON Schemas to a reader.

/** @import {Schema} from '../types.js' */
import { el } from '../dom.js';
import { referencedName, tagOf } from '../server/schemas.js';

/** @param {string} text Backticks mark code. */
export function prose(text = '') {
  return text.split('`').map((part, index) => (index % 2 ? el('code', {}, part) : part));
}

/** @param {string | undefined} text */
export const paragraphs = (text) => text?.split('\n\n').map((part) => el('p', {}, ...prose(part))) ?? [];

/** @type {(options: (Node | string)[][]) => (Node | string)[]} */
const eitherOf = (options) => options.flatMap((option, index) => (index > 0 ? [' | ', ...option] : option));

/**
 * @param {Schema} schema
 * @returns {(Node | string)[]}
 */
export function typeOf(schema) {
  if (schema.$ref) return [el('a', { href: `#${referencedName(schema.$ref)}` }, referencedName(schema.$ref))];
  if (schema.oneOf) return eitherOf(schema.oneOf.map(typeOf));
  if (schema.enum) return eitherOf(schema.enum.map((value) => [JSON.stringify(value)]));
  if (schema.items) return [...typeOf(schema.items), '[]'];
  const { additionalProperties: values } = /** @type {{additionalProperties?: Schema | boolean}} */ (schema);
  if (typeof values === 'object') return ['{name: ', ...typeOf(values), '}'];
  return [schema.format === 'binary' ? 'bytes' : String(schema.type ?? 'any')];
}

/** @param {Schema} schema */
function limitsOf(schema) {
  const limits = {
    default: JSON.stringify(schema.default),
    above: schema.exclusiveMinimum,
    'at least': schema.minimum,
    'at most': schema.maximum ?? (schema.maxItems && `${schema.maxItems} items`),
  };
  const stated = Object.entries(limits).filter(([, value]) => value !== undefined);
  return stated.map(([name, value]) => `${name} ${value}`).join(' · ');
}

/** @param {{name: string, schema?: Schema, description?: string, required?: boolean}[]} fields */
export function fieldList(fields) {
  const entries = fields.flatMap(({ name, schema, description, required }) => [
    el('dt', {}, el('code', {}, name), required && el('small', {}, 'required')),
    el(
      'dd',
      {},
      schema && el('span', { class: 'type' }, ...typeOf(schema)),
      ...paragraphs(description ?? schema?.description),
      schema && el('small', {}, limitsOf(schema)),
    ),
  ]);
  return el('dl', {}, ...entries);
}

/**
 * @param {Schema} schema
 * @returns {Node[]}
 */
export function describe(schema) {
  const { description, oneOf, properties, required } = schema;
  if (oneOf?.every(tagOf)) {
    const variants = oneOf.flatMap((variant) => [el('h4', {}, `"type": "${tagOf(variant)}"`), ...describe(variant)]);
    return [...paragraphs(description), ...variants];
  }
  if (!properties) return [...paragraphs(description), el('p', { class: 'type' }, ...typeOf(schema))];
  const fields = Object.entries(properties)
    .filter(([name, field]) => name !== 'type' || field.enum?.length !== 1)
    .map(([name, field]) => ({ name, schema: field, required: required?.includes(name) }));
  return [...paragraphs(description), fieldList(fields)];
}
