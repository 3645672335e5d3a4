// Builds controls from a JSON Schema, so that a parameter added to the server appears with no change here.

/** @import {Binding, Control, Field, Hint, Schema} from '../types.js' */
import { watch } from '../cell.js';
import { el } from '../dom.js';
import { titleOf } from '../format.js';
import { tagOf } from '../server/schemas.js';
import { view } from '../state.js';
import { property } from './binding.js';
import { colorControl } from './color.js';
import { choiceControl, switchControl, textControl, vectorControl } from './inputs.js';
import { numberControl } from './number.js';
import { plainText, valueOf } from './row.js';

/** @param {Schema} schema */
function builderFor(schema) {
  if (schema.oneOf?.every(tagOf)) return unionControl;
  if (schema.properties) return objectControl;
  if (schema.enum) return choiceControl;
  if (schema['x-kind']) return schema['x-kind'] === 'color' ? colorControl : vectorControl;
  if (schema.type === 'number' || schema.type === 'integer') return numberControl;
  if (schema.type === 'boolean') return switchControl;
  return schema.type === 'string' ? textControl : undefined;
}

/**
 * Controls for the properties of an object: first those with hints, in the hints' order, then the others.
 * @param {Record<string, Schema>} properties
 * @param {Binding} binding
 * @param {Record<string, Hint>} hints
 * @returns {Control}
 */
export function fieldsControl(properties, binding, hints = {}) {
  const names = new Set([...Object.keys(hints).filter((name) => name in properties), ...Object.keys(properties)]);
  const parts = [...names].flatMap((name) => {
    const [schema, hint = {}] = [properties[name], hints[name]];
    const build = hint.control ?? builderFor(schema);
    const label = hint.label ?? titleOf(name);
    return build ? [{ hint, ...build({ label, schema, binding: property(binding, name), hint }) }] : [];
  });
  /** @param {boolean} advanced */
  const tier = (advanced) => parts.filter(({ hint }) => !!hint.advanced === advanced).map(({ element }) => element);
  const fold = el('details', {}, el('summary', {}, 'Advanced'), el('div', { class: 'fields' }, ...tier(true)));
  return {
    element: el('div', { class: 'fields' }, ...tier(false), fold),
    refresh() {
      for (const { hint, element, refresh } of parts) {
        element.hidden = hint.when?.(binding.get() ?? {}) === false;
        if (!element.hidden) refresh();
      }
      fold.hidden = tier(true).every(({ hidden }) => hidden);
    },
  };
}

/**
 * A nested object. One without a default can be switched off.
 * @param {Field} field
 * @returns {Control}
 */
export function objectControl(field) {
  const { label, schema, binding, hint } = field;
  const body = fieldsControl(schema.properties ?? {}, { get: () => valueOf(field), set: binding.set }, hint.fields);
  /** @type {Binding} */
  const presence = { get: () => binding.get() !== undefined, set: (isOn) => binding.set(isOn ? {} : undefined) };
  const toggle = schema.default === undefined ? switchControl({ ...field, binding: presence }) : undefined;
  return {
    element: el('div', { class: 'fields' }, toggle?.element ?? el('h3', {}, label), body.element),
    refresh() {
      toggle?.refresh();
      body.element.hidden = valueOf(field) === undefined;
      body.refresh();
    },
  };
}

/**
 * A choice between variants, followed by the chosen one's description and parameters.
 * @param {Field} field
 * @returns {Control}
 */
export function unionControl(field) {
  const { schema, binding, hint } = field;
  const variants = new Map(schema.oneOf?.map((variant) => [tagOf(variant) ?? '', variant]));
  const current = () => valueOf(field) ?? { type: [...variants.keys()][0] };

  /** @param {string} type Parameters that both variants have are kept, so that the two can be compared. */
  function choose(type) {
    const [before, after] = [current().type, type].map((tag) => variants.get(tag)?.properties ?? {});
    const isKept = (/** @type {[string, unknown]} */ [name, value]) => name in after && value !== before[name]?.default;
    binding.set({ ...Object.fromEntries(Object.entries(current()).filter(isKept)), type });
  }

  const chooser = choiceControl({
    ...field,
    schema: { description: schema.description, enum: [...variants.keys()] },
    binding: { get: () => current().type, set: choose },
  });
  const element = el('div', { class: 'fields' }, chooser.element);
  const description = element.appendChild(el('p', { class: 'note' }));
  /** @type {Control & {type: string} | undefined} */
  let body;

  function refresh() {
    const { type } = current();
    if (body?.type !== type) {
      const variant = variants.get(type);
      const parameters = { ...variant?.properties };
      delete parameters.type;
      body?.element.remove();
      body = { type, ...fieldsControl(parameters, { get: current, set: binding.set }, hint.fields) };
      description.textContent = plainText(variant?.description) ?? '';
      element.append(body.element);
    }
    chooser.refresh();
    body?.refresh();
  }
  return { element, refresh };
}

/**
 * Controls for some fields of the view, which follow it from then on.
 * @param {Record<string, Schema>} fields The schemas of a request's fields.
 * @param {Record<string, Hint>} hints Names the fields to show.
 */
export function viewForm(fields, hints) {
  const chosen = Object.fromEntries(Object.entries(fields).filter(([name]) => name in hints));
  const { element, refresh } = fieldsControl(chosen, view, hints);
  watch([view], refresh);
  return element;
}
