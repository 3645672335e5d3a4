// Renders the API reference from the server's OpenAPI document.

/** @import {Schema} from '../types.js' */
import { byId, el, loadIcons } from '../dom.js';
import { getJson } from '../server/api.js';
import { themeSwitch } from '../shell/theme.js';
import { describe, fieldList, paragraphs, prose, typeOf } from './schema.js';

/**
 * @typedef {{description?: string, content?: Record<string, {schema?: Schema}>}} Body
 * @typedef {object} Operation
 * @property {string[]} [tags]
 * @property {string} [summary]
 * @property {string} [description]
 * @property {Parameters<typeof fieldList>[0]} [parameters]
 * @property {Body} [requestBody]
 * @property {Record<string, Body>} [responses]
 * @typedef {object} OpenApi
 * @property {{version: string, description?: string}} info
 * @property {Record<string, Record<string, Operation>>} paths
 * @property {{schemas: Record<string, Schema>}} components
 */

/** What most readers come for. The other topics follow in the document's order. */
const FIRST_TOPICS = ['Rendering', 'Scenes', 'Editing', 'Jobs'];
const SIGNING_IN = 'On a server with accounts, scripts send `Authorization: Bearer` with a token from the account menu.';

/** @param {Body} body */
function describeBody({ description, content = {} }) {
  const forms = Object.entries(content).map(([mediaType, { schema }]) =>
    el('p', { class: 'type' }, mediaType, ...(schema ? [': ', ...typeOf(schema)] : [])),
  );
  return [...paragraphs(description), ...forms];
}

/** @type {(method: string, path: string) => Node[]} */
const signature = (method, path) => [
  el('span', { class: `method ${method}` }, method.toUpperCase()),
  el('span', {}, path),
];

/** @type {(id: string, heading: Node[], operation: Operation) => HTMLElement} */
function operationArticle(id, heading, { summary, description, parameters = [], requestBody, responses = {} }) {
  const answers = Object.entries(responses).flatMap(([status, body]) => [
    el('dt', {}, el('code', {}, status)),
    el('dd', {}, ...describeBody(body)),
  ]);
  return el(
    'article',
    { id },
    el('h3', {}, ...heading),
    el('p', {}, ...prose(summary)),
    ...paragraphs(description),
    ...(parameters.length > 0 ? [el('h4', {}, 'Parameters'), fieldList(parameters)] : []),
    ...(requestBody ? [el('h4', {}, 'Body'), ...describeBody(requestBody)] : []),
    el('h4', {}, 'Responses'),
    el('dl', {}, ...answers),
  );
}

/** @param {OpenApi} api */
function render({ info, paths, components }) {
  const [index, content] = [byId('index'), byId('content')];
  content.append(...paragraphs(`${info.description}\n\n${SIGNING_IN}`));
  const routes = Object.entries(paths).flatMap(([path, operations]) =>
    Object.entries(operations).map(([method, operation]) => ({ path, method, operation, topic: operation.tags?.[0] })),
  );
  for (const topic of new Set([...FIRST_TOPICS, ...routes.map((route) => route.topic)])) {
    for (const parent of [index, content]) parent.append(el('h2', {}, topic ?? 'Other routes'));
    for (const { path, method, operation } of routes.filter((route) => route.topic === topic)) {
      const id = `${method}${path}`.replace(/\W+/g, '-').replace(/-$/, '');
      index.append(el('a', { href: `#${id}` }, ...signature(method, path.replace('/api/v1', ''))));
      content.append(operationArticle(id, signature(method, path), operation));
    }
  }
  for (const parent of [index, content]) parent.append(el('h2', {}, 'Messages'));
  for (const [name, schema] of Object.entries(components.schemas)) {
    index.append(el('a', { href: `#${name}` }, name));
    content.append(el('article', { id: name }, el('h3', {}, name), ...describe(schema)));
  }
  byId('version').textContent = `Version ${info.version}`;
  // The browser looked for the fragment's target before it existed.
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
}

loadIcons();
byId('actions').prepend(themeSwitch());
await getJson('openapi.json').then(render, ({ message }) =>
  byId('content').append(el('p', { role: 'alert' }, message)),
);
