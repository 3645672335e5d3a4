/** @import {Schema} from '../types.js' */
import { getJson } from './api.js';

/** @type {Promise<Record<string, Schema>> | undefined} */
let published;

/** @param {string} reference */
export const referencedName = (reference) => reference.slice(reference.lastIndexOf('/') + 1);

/**
 * @param {Schema} variant
 * @returns {string | undefined} The value of `type` that selects this variant of a tagged union.
 */
export const tagOf = (variant) => variant.properties?.type?.enum?.[0];

/**
 * @param {Schema} schema
 * @param {Record<string, Schema>} components
 * @returns {Schema}
 */
function inline({ $ref, ...schema }, components) {
  if ($ref) return inline({ ...components[referencedName($ref)], ...schema }, components);
  const fields = Object.entries(schema.properties ?? {}).map(([name, field]) => [name, inline(field, components)]);
  return {
    ...schema,
    properties: schema.properties && Object.fromEntries(fields),
    items: schema.items && inline(schema.items, components),
    oneOf: schema.oneOf?.map((variant) => inline(variant, components)),
  };
}

/** @param {string} name A message or a part of one. Its schema comes with no references left in it. */
export async function schemaNamed(name) {
  published ??= getJson('openapi.json').then(({ components }) => components.schemas);
  const schemas = await published.catch((error) => {
    published = undefined;
    throw error;
  });
  return inline(schemas[name], schemas);
}

/** The schema of each field of a render request. */
export async function requestFields() {
  return (await schemaNamed('RenderRequest')).properties ?? {};
}
