import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import { pyramid, sample, slidingTriangle } from './support/models.js';
import { browserSuite } from './support/suite.js';
import { distance, until } from './support/viewer.js';

const suite = browserSuite();

const GROUND = 'Ground that catches shadows';
const stageOf = ({ request: { background, ground } }) => ({ background, ground });

async function openPyramid(fields = '') {
  const { id } = await suite.server.addScene('Pyramid', pyramid());
  return Object.assign(await suite.open(`#scene=${id}&samples=1${fields}`), { id });
}

/** The red, green and blue at shares of the picture's width and height. */
const colorAt = ({ page }, ...shares) =>
  page.locator('#picture').evaluate((canvas, [x, y]) => {
    const { data } = canvas.getContext('2d').getImageData(x * (canvas.width - 1), y * (canvas.height - 1), 1, 1);
    return [...data].slice(0, 3);
  }, shares);

/** Waits until the URL matches, and holds what it opens to the viewer's own request. */
async function assertLinkRestores(viewer, pattern) {
  await viewer.page.waitForURL(pattern);
  const linked = await suite.open(viewer.page.url());
  assert.deepEqual(stageOf(linked), stageOf(viewer));
  await linked.page.close();
}

async function choose(viewer, panel, label, value) {
  await viewer.openPanel(panel);
  return viewer.after(() => viewer.field(label).selectOption(value));
}

test('a model and its thumbnail stand on a soft ground before a gradient, which the URL need not say', async () => {
  const { id } = await suite.server.addScene('Pyramid', pyramid());
  const thumbnails = [];
  const note = (request) => request.url().includes(`${id}/render`) && thumbnails.push(new URL(request.url()));
  const viewer = await suite.open(`#scene=${id}`, { prepare: (page) => page.on('request', note) });
  assert.deepEqual([viewer.request.background, viewer.request.ground.soft], ['gradient', true]);
  assert.ok((await colorAt(viewer, 0, 0))[0] + 30 < (await colorAt(viewer, 0, 1))[0]);
  assert.equal(new URL(viewer.page.url()).hash, `#scene=${id}`);
  await (await viewer.openPanel('Scenes')).locator('[aria-current=true]').scrollIntoViewIfNeeded();
  await until(() => thumbnails.length > 0, 'the thumbnail');
  assert.equal(thumbnails[0].searchParams.get('look'), 'showcase');
});

test("a link keeps the gradient's colours, a hard ground, no ground, and the plain look", async () => {
  const viewer = await openPyramid();
  const opening = stageOf(viewer);
  await viewer.openPanel('World');
  await viewer.after(() => viewer.field('Top colour').fill('#ff0000'));
  await viewer.after(() => viewer.field('Bottom colour').fill('#0000ff'));
  assert.ok((await colorAt(viewer, 0, 0))[0] > 245 && (await colorAt(viewer, 0, 1))[2] > 245);
  await viewer.after(() => viewer.field('Soft shadow').uncheck());
  await assertLinkRestores(viewer, /soft%22:false/);
  await viewer.after(() => viewer.field(GROUND).uncheck());
  await assertLinkRestores(viewer, /ground=null/);
  await viewer.after(() => viewer.field(GROUND).check());
  assert.deepEqual(viewer.request.ground, opening.ground);

  const plain = await openPyramid('&look=plain');
  assert.deepEqual([plain.request.background.length, plain.request.ground], [3, undefined]);
  await assertLinkRestores(plain, /ground=null/);
});

test('debug views stand on black and ice on its snow, and a ground that is off stays off', async () => {
  const viewer = await openPyramid();
  const opening = stageOf(viewer);
  await choose(viewer, 'Picture', 'Shading', 'occlusion');
  assert.deepEqual(await colorAt(viewer, 0, 1), [0, 0, 0]);
  await assertLinkRestores(viewer, /shading=occlusion/);
  await choose(viewer, 'Picture', 'Shading', 'pbr');
  assert.deepEqual(stageOf(viewer), opening);
  await choose(viewer, 'Technique', 'Technique', 'ice');
  assert.deepEqual(stageOf(viewer), { background: 'environment', ground: undefined });
  await choose(viewer, 'Technique', 'Technique', 'raster');
  assert.deepEqual(stageOf(viewer), opening);

  await viewer.openPanel('World');
  await viewer.after(() => viewer.field(GROUND).uncheck());
  for (const shading of ['normals', 'pbr']) await choose(viewer, 'Picture', 'Shading', shading);
  assert.deepEqual(stageOf(viewer), { ...opening, ground: undefined });
});

test("Save view leaves out a debug view's black, and the URL keeps a ground that the scene loses", async () => {
  const viewer = await openPyramid('&shading=normals');
  async function save() {
    await viewer.openPanel('Scenes');
    await Promise.all([viewer.page.waitForResponse(/\/resolve$/), viewer.button('Save view').click()]);
    return (await suite.server.api(`scenes/${viewer.id}`)).document.background;
  }
  assert.equal(await save(), undefined);
  await choose(viewer, 'Picture', 'Shading', 'pbr');
  await choose(viewer, 'World', 'Background', 'environment');
  assert.equal(await save(), 'environment');
  await assertLinkRestores(viewer, /&ground=\{/);
});

test('the ground stays under a model that an edit moves', async () => {
  const viewer = await openPyramid();
  const { items } = await suite.server.api(`scenes/${viewer.id}/objects`);
  const edits = [{ op: 'translate', object: items[0].id, by: [0, -0.5, 0] }];
  const { revision } = await suite.server.post(`scenes/${viewer.id}/edits`, { edits });
  await until(() => viewer.frames.at(-1).revision === revision, 'the edit to show');
  const { ground } = await suite.server.post(`scenes/${viewer.id}/resolve`, viewer.request);
  assert.equal(ground.height, -0.5);
});

test('ambient occlusion has controls for the techniques that use it', async () => {
  const viewer = await suite.open('#scene=cornell-box&samples=1&technique=raster');
  await viewer.openPanel('World');
  const pictures = new Set([await viewer.picture()]);
  for (const [label, value] of Object.entries({ Distance: 0.2, Slices: 4, Strength: 0.5 })) {
    pictures.add(await viewer.after(() => viewer.type(label, value)));
  }
  assert.equal(pictures.size, 4);
  assert.deepEqual(viewer.request.occlusion, { strength: 0.5, distance: 0.2, slices: 4 });
  for (const [technique, expected] of Object.entries({ raytrace: [1, 0], software: [0, 0] })) {
    await choose(viewer, 'Technique', 'Technique', technique);
    await viewer.openPanel('World');
    assert.deepEqual([await viewer.field('Strength').count(), await viewer.field('Slices').count()], expected);
  }
});

test('the rest pose sets the animation aside until the time is moved', async () => {
  const { id } = await suite.server.addScene('Slide', slidingTriangle(['Right']), 'slide.gltf');
  const viewer = await suite.open(`#scene=${id}&samples=1&time=0.5`);
  const rest = viewer.page.getByRole('switch', { name: 'Rest pose' });
  await rest.waitFor();
  const moved = await viewer.settled();
  assert.notEqual(await viewer.after(() => rest.check()), moved);
  await viewer.page.waitForURL(/pose=rest/);
  await viewer.after(() => viewer.page.getByRole('slider', { name: 'Time' }).press('End'));
  assert.deepEqual([viewer.request.pose, await rest.isChecked()], ['animated', false]);
});

const duck = sample('models/gltf/Duck/glTF-Binary/Duck.glb');
test("the duck opens with the fitted camera, and its file's own is a click away", { skip: duck.skip }, async () => {
  const { id } = await suite.server.addScene('Duck', await readFile(duck.path), 'Duck.glb');
  const { camera: own } = await suite.server.post(`scenes/${id}/resolve`, {});
  const viewer = await suite.open(`#scene=${id}&samples=1`);
  assert.ok(distance(viewer.request.camera.position, own.position) > 1);
  await viewer.openPanel('Camera');
  await viewer.after(() => viewer.button('Camera 0').click());
  assert.deepEqual(viewer.request.camera.position, own.position);
  await viewer.page.waitForURL(/camera=/);
  assert.deepEqual((await suite.open(viewer.page.url())).request.camera.position, own.position);
});

test("in the lab's furnace, multiple scattering gives rough silver its light back", async () => {
  const viewer = await suite.open('#lab=pbr&step=3', { viewport: { width: 1100, height: 500 } });
  await viewer.page.getByRole('heading', { name: 'The white furnace' }).waitFor();
  await viewer.settled();
  const { camera, width, height } = viewer.request;
  // The roughest silver ball is at (3, 0.5, 0), and the camera looks along Z.
  const span = 2 * camera.position[2] * Math.tan((camera.fov_y * Math.PI) / 360);
  const loss = async () =>
    (await colorAt(viewer, 0, 0))[0] - (await colorAt(viewer, 0.5 + (3 * height) / (span * width), 0.5 - 0.5 / span))[0];
  const single = await loss();
  await viewer.after(() => viewer.field('Scattering').selectOption('multiple'));
  assert.ok(single > 70 && (await loss()) < single / 4, `${single} levels lost, and then ${await loss()}`);
});
