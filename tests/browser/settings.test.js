import assert from 'node:assert/strict';
import { test } from 'node:test';
import { browserSuite } from './support/suite.js';
import { until } from './support/viewer.js';

const suite = browserSuite();

const tagOf = (variant) => variant.properties.type.enum[0];
const labelOf = (name) => new RegExp(`^${name.replaceAll('_', ' ')}$`, 'i');

test('every parameter of every shadow method has a control that reaches the server', async () => {
  const raster = (await suite.server.api('techniques')).find(({ type }) => type === 'raster');
  const methods = raster.schema.properties.shadows.oneOf;
  assert.ok(methods.length >= 6);
  const viewer = await suite.open();
  const panel = await viewer.openPanel('Technique');

  for (const method of methods) {
    await viewer.field('Shadows').selectOption(tagOf(method));
    const expected = { type: tagOf(method) };
    for (const [name, schema] of Object.entries(method.properties).filter(([key]) => key !== 'type')) {
      if ((await viewer.field(labelOf(name)).count()) === 0) await panel.locator('summary:visible').click();
      expected[name] = schema.default === undefined ? 256 : schema.default + 1;
      await viewer.type(labelOf(name), expected[name]);
    }
    await viewer.settled();
    assert.deepEqual(viewer.request.technique.shadows, expected);
  }
});

test('a number is kept within its limits, moves by slider, and is automatic when emptied', async () => {
  const viewer = await suite.open('#scene=shadow-study&technique={"type":"raster","shadows":"hard"}');
  await viewer.openPanel('Technique');
  const mapSizeAfter = async (action) => {
    await viewer.after(action);
    return viewer.request.technique.shadows.map_size;
  };
  assert.equal(await mapSizeAfter(() => viewer.type('Map size', 1)), 16);
  assert.equal(await mapSizeAfter(() => viewer.page.getByRole('slider', { name: 'Map size' }).press('ArrowRight')), 32);
  assert.equal(await mapSizeAfter(() => viewer.type('Map size', '')), undefined);
});

test('a technique that the client has never heard of gets controls, and a refusal is shown', async () => {
  const properties = {
    type: { type: 'string', enum: ['etching'] },
    strokes: { type: 'integer', default: 4, minimum: 1, maximum: 9 },
    crossed: { type: 'boolean', default: true },
    paper: { type: 'string', enum: ['smooth', 'rough'], default: 'smooth' },
  };
  const etching = {
    type: 'etching',
    description: 'Lines.',
    default_samples: 1,
    schema: { type: 'object', properties },
  };
  const json = [...(await suite.server.api('techniques')), etching];
  const viewer = await suite.open(undefined, {
    prepare: (page) => page.route('**/v1/techniques', (route) => route.fulfill({ json })),
  });
  await viewer.openPanel('Technique');

  await viewer.field('Technique').selectOption('etching');
  await viewer.type('Strokes', 7);
  await viewer.field('Crossed').uncheck();
  await viewer.field('Paper').selectOption('rough');
  assert.match(await viewer.page.getByRole('alert').innerText(), /etching/);
  assert.deepEqual(viewer.request.technique, { type: 'etching', strokes: 7, crossed: false, paper: 'rough' });

  await viewer.after(() => viewer.field('Technique').selectOption('raster'));
  assert.equal(await viewer.page.getByRole('alert').count(), 0);
});

test('each shading and debug view gives a picture of its own', async () => {
  const shadings = (await suite.server.api('openapi.json')).components.schemas.Shading.enum;
  const viewer = await suite.open();
  await viewer.openPanel('Picture');
  const pictures = new Set();
  for (const shading of shadings) {
    await viewer.field('Shading').selectOption(shading);
    await until(() => viewer.request.shading === shading, shading);
    pictures.add(await viewer.settled());
  }
  assert.equal(pictures.size, shadings.length);
});

test('tone, samples, environment, background and ground each change the picture', async () => {
  const viewer = await suite.open();
  async function changes(action) {
    const picture = await viewer.picture();
    assert.notEqual(await viewer.after(action), picture, String(action));
  }
  await viewer.openPanel('Picture');
  await changes(() => viewer.field('Tone mapping').selectOption('aces'));
  await changes(() => viewer.field('Tone mapping').selectOption({ label: 'AgX' }));
  await changes(() => viewer.field('Scattering').selectOption('single'));
  await changes(() => viewer.type('Exposure', 1));
  await changes(() => viewer.type('Samples', 2));
  assert.equal(await viewer.page.locator('#status').innerText(), '2 samples');

  const { id } = await suite.server.addScene('Sail', 'v -1 0 0\nv 1 0 0\nv 0 2 0\nf 1 2 3\n');
  await viewer.after(() => viewer.page.goto(`${suite.server.url}#scene=${id}&samples=1`));
  await viewer.openPanel('World');
  await changes(() => viewer.field('Environment').selectOption('sky'));
  await changes(() => viewer.type('Rotation', 120));
  await changes(() => viewer.field('Background').selectOption('transparent'));
  assert.equal(
    await viewer.page.locator('canvas').evaluate((c) => c.getContext('2d').getImageData(0, 0, 1, 1).data[3]),
    0,
  );
  await changes(() => viewer.field('Ground that catches shadows').click());
});
