import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pyramid } from './support/models.js';
import { browserSuite } from './support/suite.js';
import { Viewer, centerOf, distance, until } from './support/viewer.js';

const suite = browserSuite();

const SHOWCASE = '#scene=ice&samples=1';
const slider = (viewer, name) => viewer.page.getByRole('slider', { name, exact: true });

test('the showcase circles when it is opened, and refines when it is stopped', async () => {
  const viewer = new Viewer(await suite.newPage(suite.server.url, { reducedMotion: 'no-preference' }));
  await viewer.page.goto(suite.server.url + SHOWCASE);
  await until(() => viewer.frames.length > 2 && viewer.request.time > 0, 'frames while it plays');
  await viewer.button('Pause the animation').click();
  await viewer.settled();
  assert.equal(viewer.request.technique.type, 'ice');
});

test('with reduced motion it stands still, and the slider spans one turn', async () => {
  const viewer = await suite.open(SHOWCASE);
  await viewer.button('Play the animation').waitFor();
  const start = await viewer.settled();
  assert.ok(viewer.requests.every(({ time }) => !time));
  assert.notEqual(await viewer.after(() => slider(viewer, 'Time').click()), start);
  await viewer.after(() => slider(viewer, 'Time').press('End'));
  assert.equal(viewer.request.time * viewer.request.technique.orbit_speed, 360);
});

test('its sliders are live, and a new orbit speed does not make the camera jump', async () => {
  const viewer = await suite.open(`${SHOWCASE}&time=7.5`);
  await viewer.openPanel('Technique');
  const pictures = new Set([await viewer.picture()]);
  for (const name of ['IOR', 'Roughness']) pictures.add(await viewer.after(() => slider(viewer, name).press('Home')));
  assert.equal(pictures.size, 3);
  assert.deepEqual([viewer.request.technique.ior, viewer.request.technique.roughness], [1, 0]);
  assert.equal(await slider(viewer, 'Vignette').isVisible(), false);

  // 7.5 s at 12° a second were a quarter turn, which the view's own camera must now make.
  const { position, target } = viewer.request.camera;
  const turned = [target[0] + position[2] - target[2], position[1], target[2] - position[0] + target[0]];
  await viewer.after(() => viewer.type('Orbit speed', 0));
  assert.ok(distance(viewer.request.camera.position, turned) < 1e-4);
});

test("choosing ice brings the sky and leaving it takes it away, but the user's own choice stays", async () => {
  const { id } = await suite.server.addScene('Pyramid', pyramid());
  const viewer = await suite.open(`#scene=${id}&samples=1`);
  const surroundings = ({ environment, background }) => ({ environment, background });
  async function choose(technique) {
    await viewer.openPanel('Technique');
    await viewer.after(() => viewer.field('Technique').selectOption(technique));
    return surroundings(viewer.request);
  }
  const studio = surroundings(viewer.request);
  const sky = surroundings(await suite.server.post(`scenes/${id}/resolve`, { technique: 'ice' }));
  assert.deepEqual([sky.environment.type, sky.background], ['sky', 'environment']);
  assert.deepEqual(await choose('ice'), sky);
  assert.deepEqual(await choose('raster'), studio);

  await viewer.openPanel('World');
  await viewer.after(() => viewer.field('Background').selectOption('transparent'));
  assert.deepEqual(await choose('ice'), { ...sky, background: 'transparent' });
  assert.deepEqual(await choose('raster'), { ...studio, background: 'transparent' });
});

test('handles, picking and panning agree with the circling camera', async () => {
  // The light is inside the cube, and the camera has gone 144° round.
  const lights = JSON.stringify([{ type: 'point', position: [1.25, 0.8, 0] }]);
  const viewer = await suite.open(`${SHOWCASE}&time=12&lights=${lights}`);
  await viewer.openPanel('Lights');
  const handle = viewer.page.getByRole('button', { name: /^Move / });
  const [before, box] = [await centerOf(handle), await viewer.surface.boundingBox()];
  assert.ok(before.x < box.x + box.width / 2, 'from behind, the cube is on the left');

  await viewer.after(() => viewer.drag({ x: box.x + 30, y: box.y + 70 }, 40, 0, 'right'));
  const after = await centerOf(handle);
  assert.ok(Math.abs(after.x - before.x - 40) < 8, `${after.x - before.x} pixels`);

  await viewer.openPanel('Edit');
  await viewer.after(() => viewer.page.mouse.click(after.x, after.y));
  const { items } = await suite.server.api('scenes/ice/objects');
  assert.equal(items.find(({ id }) => id === viewer.request.selection[0].object).name, 'Cube');
});
