import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pyramid } from './support/models.js';
import { browserSuite } from './support/suite.js';
import { centerOf, distance } from './support/viewer.js';

const suite = browserSuite();

const DARK = 'samples=1&lights=[]&environment=none&background=[0,0,0]';

/** Opens an unlit scene, and adds one light. */
async function litBy(kind, scene = 'shadow-study') {
  const viewer = await suite.open(`#scene=${scene}&${DARK}`);
  await viewer.openPanel('Lights');
  await viewer.after(() => viewer.button(`Add ${kind}`).click());
  return viewer;
}

/** The mean of the red channel, and the middle of its brightness in page coordinates. */
function brightness(viewer) {
  return viewer.page.locator('canvas').evaluate((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const { left, top } = canvas.getBoundingClientRect();
    let [sum, x, y] = [0, 0, 0];
    for (let pixel = 0; pixel < data.length / 4; pixel++) {
      sum += data[pixel * 4];
      x += data[pixel * 4] * ((pixel % canvas.width) + 0.5);
      y += data[pixel * 4] * (Math.floor(pixel / canvas.width) + 0.5);
    }
    return { mean: sum / (data.length / 4), x: left + x / sum, y: top + y / sum };
  });
}

const apart = (a, b) => distance([a.x, a.y], [b.x, b.y]);

test('a light follows the pointer and the arrow keys, and the picture follows the light', async () => {
  const viewer = await litBy('point');
  const handle = viewer.button('Move Point 0');
  const [picture, start, { camera }] = [await viewer.picture(), await centerOf(handle), viewer.request];

  assert.notEqual(await viewer.after(() => viewer.drag(handle, -90, 20)), picture);
  assert.ok(apart(await centerOf(handle), { x: start.x - 90, y: start.y + 20 }) < 1);
  assert.deepEqual(viewer.request.camera, camera);
  assert.ok(Math.abs((await viewer.field('Position Y').inputValue()) - viewer.request.lights[0].position[1]) < 1e-3);

  await viewer.after(() => handle.press('ArrowRight'));
  assert.ok(apart(await centerOf(handle), { x: start.x - 80, y: start.y + 20 }) < 1);
});

test('a spot shows its cone, and lights the place that it is aimed at', async () => {
  const floor = await suite.server.addScene('Floor', 'v -1 0 -1\nv -1 0 1\nv 1 0 1\nv 1 0 -1\nf 1 2 3 4\n');
  const spot = { type: 'spot', position: [0, 1, 0], direction: [0, -1, 0], outer_angle: 6 };
  const camera = { position: [0, 3, 2], target: [0, 0, 0] };
  const view = `lights=${JSON.stringify([spot])}&camera=${JSON.stringify(camera)}&shading=lambert`;
  const viewer = await suite.open(`#scene=${floor.id}&${DARK}&${view}`);
  await viewer.openPanel('Lights');

  const aim = viewer.button('Aim Spot 0');
  await viewer.after(() => viewer.drag(aim, 40, 0));
  assert.ok(apart(await brightness(viewer), await centerOf(aim)) < 3);

  const cone = viewer.page.locator('.light-overlay .lines');
  const narrow = await cone.boundingBox();
  await viewer.after(() => viewer.type('Outer angle', 40));
  assert.ok((await cone.boundingBox()).width > narrow.width * 2);
});

test('a light outside the picture can be pulled in from the edge', async () => {
  const viewer = await suite.open(`#scene=shadow-study&samples=1&lights=[{"position":[-40,5,30]}]`);
  await viewer.openPanel('Lights');
  const handle = viewer.button('Move Point 0');
  assert.match(await handle.getAttribute('class'), /outside/);
  await viewer.after(() => viewer.drag(handle, 80, 0));
  assert.doesNotMatch(await handle.getAttribute('class'), /outside/);
});

test("the sun's handle turns it", async () => {
  const viewer = await litBy('sun');
  const [picture, { direction }] = [await viewer.picture(), viewer.request.lights[0]];
  assert.notEqual(await viewer.after(() => viewer.drag(viewer.button('Aim Sun 0'), -70, 0)), picture);
  assert.ok(distance(viewer.request.lights[0].direction, direction) > 0.2);
});

test('a new light suits a scene of any scale', async () => {
  const means = [];
  for (const size of [0.001, 1000]) {
    const { id } = await suite.server.addScene(`Size ${size}`, pyramid(size));
    means.push((await brightness(await litBy('point', id))).mean);
  }
  assert.ok(means[0] > 3 && Math.abs(means[0] / means[1] - 1) < 0.05, `mean values ${means}`);
});

test('every kind of light can be added and removed', async () => {
  const viewer = await litBy('point');
  const alone = await viewer.picture();
  for (const kind of ['spot', 'sun', 'headlight', 'ambient']) {
    const picture = await viewer.picture();
    assert.notEqual(await viewer.after(() => viewer.button(`Add ${kind}`).click()), picture);
  }
  for (const kind of ['Spot', 'Sun', 'Headlight', 'Ambient']) await viewer.button(`Remove ${kind} 1`).click();
  assert.equal(await viewer.settled(), alone);
});

test('every parameter of a light has a control, and edits keep the light valid', async () => {
  const viewer = await litBy('point');
  await viewer.page.getByText('Advanced').click();
  await viewer.after(() => viewer.field('Type').selectOption('spot'));
  await viewer.after(() => viewer.field('Colour').fill('#ff8000'));
  await viewer.after(() => viewer.field('Cone').selectOption('angle'));
  await viewer.after(() => viewer.field('Cast shadows').uncheck());
  await viewer.after(() => viewer.field('Falloff').selectOption('linear'));
  await viewer.type('Range', 50);
  await viewer.after(() => viewer.field('Falloff').selectOption('polynomial'));
  const numbers = { Intensity: 7, Radius: 0.5, Constant: 2, Linear: 0.1, Quadratic: 0.2, 'Inner angle': 60 };
  for (const [label, value] of Object.entries({ ...numbers, 'Direction Y': -2 })) await viewer.type(label, value);
  await viewer.settled();

  const [light] = viewer.request.lights;
  const { properties } = (await suite.server.api('openapi.json')).components.schemas.Light;
  const ranged = viewer.requests.findLast(({ lights }) => lights[0]?.range === 50).lights[0];
  assert.deepEqual(Object.keys({ ...ranged, ...light }).sort(), Object.keys(properties).sort());
  assert.deepEqual(light.color, [1, 0.2159, 0]);
  assert.equal(light.outer_angle, 60);
});
