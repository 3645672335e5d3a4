import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import { Editor } from './support/editor.js';
import { sample, slidingTriangle } from './support/models.js';
import { browserSuite } from './support/suite.js';
import { until } from './support/viewer.js';

const suite = browserSuite();
const fox = sample('models/gltf/Fox/glTF-Binary/Fox.glb');

async function openModel(content, filename, options) {
  const { id } = await suite.server.addScene('Moving', content, filename);
  const viewer = await suite.open(`#scene=${id}&samples=1`, options);
  const time = viewer.page.getByRole('slider', { name: 'Time' });
  await time.waitFor();
  await viewer.settled();
  return { viewer, time };
}

const openTriangle = (options) => openModel(slidingTriangle(['Sideways', '7']), 'model.gltf', options);

test('a scene that stands still has no timeline', async () => {
  const viewer = await suite.open();
  assert.equal(await viewer.page.getByRole('region', { name: 'Timeline' }).isVisible(), false);
});

test('the time is scrubbed by pointer and stepped by keys', async () => {
  const { viewer, time } = await openTriangle();
  const start = await viewer.picture();
  assert.notEqual(await viewer.after(() => time.click()), start);
  assert.ok(Math.abs(viewer.request.time - 0.5) < 0.05);
  assert.equal(await viewer.after(() => time.press('Home')), start);
  await viewer.after(() => time.press('Shift+ArrowRight'));
  assert.equal(viewer.request.time, 0.333);
  await viewer.after(() => viewer.surface.press(','));
  assert.equal(viewer.request.time, 0.3);
});

test('playing goes round the loop, refines when paused, and without the loop stops at the end', async () => {
  const { viewer } = await openTriangle();
  const seen = viewer.frames.length;
  await viewer.button('Play the animation').click();
  await until(() => viewer.requests.some(({ time }, index) => time < viewer.requests[index - 1]?.time), 'the loop');
  await until(() => viewer.frames.length > seen + 2, 'frames while it plays');
  await viewer.surface.press('k');
  await viewer.button('Play the animation').waitFor();
  await viewer.settled();

  await viewer.button('Loop').click();
  await viewer.button('Play the animation').click();
  await viewer.button('Play the animation').waitFor();
  await viewer.settled();
  assert.equal(viewer.request.time, 1);
});

test('time, animation and variant are in the URL and in the curl command', async () => {
  const { viewer, time } = await openTriangle({ permissions: ['clipboard-read', 'clipboard-write'] });
  const sideways = await viewer.after(() => time.press('End'));
  await viewer.field('Animation').selectOption('7');
  const upward = await viewer.after(() => time.press('End'));
  const blue = await viewer.after(() => viewer.field('Variant').selectOption('Blue & <b>'));
  assert.equal(new Set([sideways, upward, blue]).size, 3);

  await viewer.button('Copy as curl').click();
  await viewer.page.locator('.notice.success').waitFor();
  const command = await viewer.page.evaluate(() => navigator.clipboard.readText());
  const request = JSON.parse(command.match(/--data '(.*)'/)[1]);
  assert.deepEqual([request.time, request.animation, request.variant], [1, '7', 'Blue & <b>']);

  await viewer.page.waitForURL(/variant=/);
  const linked = await suite.open(viewer.page.url());
  assert.equal(await linked.field('Animation').inputValue(), '7');
  assert.equal(await linked.settled(), blue);
});

async function editTriangle() {
  const { id } = await suite.server.addScene('Moving', slidingTriangle(['Sideways', '7']), 'model.gltf');
  // Far enough for the triangle and its handles to stay in the picture.
  const camera = { position: [0.5, 1, 9], target: [0.5, 1, 0], fov_y: 40 };
  return Editor.open(suite, id, { address: `&camera=${JSON.stringify(camera)}` });
}

test('an object that is moved as a whole keeps its animations and variants', async () => {
  const editor = await editTriangle();
  const { viewer, page } = editor;
  await editor.click([0, 0.7, 0]);
  await viewer.button('Move along X').waitFor();
  await editor.changed(() => viewer.type('Move by X', 0.25));
  const start = await viewer.after(() => viewer.button('Select nothing').click());
  const end = await viewer.after(() => page.getByRole('slider', { name: 'Time' }).press('End'));
  const blue = await viewer.after(() => viewer.field('Variant').selectOption('Blue & <b>'));
  assert.equal(new Set([start, end, blue]).size, 3);
  assert.equal(await page.locator('.notice.warning').count(), 0);
});

test("dragging an animated object's vertex warns once that it stands still, and the scene does not keep that", async () => {
  const editor = await editTriangle();
  const { viewer, page } = editor;
  await editor.choose('Vertex');
  await editor.click([-1, 0, 0]);
  const { x, y } = await editor.gripOf('Move along Y');
  await editor.changed(async () => {
    await page.mouse.move(x, y);
    await page.mouse.down();
    for (const rise of [10, 20, 30]) await Promise.all([page.waitForResponse('**/edits'), page.mouse.move(x, y - rise)]);
    await page.mouse.up();
  });
  const notices = await page.locator('.notice.warning').allInnerTexts();
  assert.equal(notices.length, 1);
  assert.match(notices[0], /now stands still/);

  await viewer.button('Dismiss').click();
  await viewer.openPanel('Scenes');
  assert.equal(await page.getByText('now stands still').count(), 0);
});

test("each of the Fox's animations has its own length and pose", { skip: fox.skip }, async () => {
  const { viewer, time } = await openModel(await readFile(fox.path), 'Fox.glb');
  const [{ animations }] = await suite.server.api('scenes');
  const poses = new Set();
  for (const { name, duration } of animations) {
    await viewer.field('Animation').selectOption(name);
    poses.add(await viewer.after(() => time.click()));
    assert.equal(Number(await time.getAttribute('max')), duration);
  }
  assert.equal(poses.size, 3);
});
