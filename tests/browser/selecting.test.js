import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import { Editor } from './support/editor.js';
import { CUBE_CORNERS } from './support/models.js';
import { browserSuite } from './support/suite.js';
import { until } from './support/viewer.js';

const suite = browserSuite();

test('a click picks an object, a face, an edge or a vertex; Shift adds and takes away', async () => {
  const editor = await Editor.onCube(suite);
  const { viewer } = editor;
  async function picked(point, options) {
    await viewer.after(() => editor.click(point, options));
    return viewer.request.selection;
  }
  assert.deepEqual(await picked([0, 0, 1]), [{ object: 0 }]);

  await viewer.after(() => editor.choose('Face'));
  assert.deepEqual(await picked([0, 1, 0]), [{ object: 0, faces: [4] }]);

  await viewer.after(() => editor.choose('Edge'));
  const [{ edges }] = await picked([0, 1, 1]);
  const [edge] = await editor.listed(`objects/0/edges?search=${edges}`);
  assert.deepEqual(edge.vertices.toSorted(), [6, 7]);

  await viewer.after(() => viewer.surface.press('4'));
  await picked(CUBE_CORNERS[7]);
  assert.deepEqual(await picked(CUBE_CORNERS[4], { shift: true }), [{ object: 0, vertices: [7, 4] }]);
  assert.deepEqual(await picked(CUBE_CORNERS[7], { shift: true }), [{ object: 0, vertices: [4] }]);
  assert.equal(await picked([-2, 1.5, 0]), undefined);
});

test('a box picks what can be seen in it, or hidden parts too, and leaves the camera alone', async () => {
  const editor = await Editor.onCube(suite);
  const { viewer, page } = editor;
  await viewer.after(() => editor.choose('Vertex'));
  const { camera } = viewer.request;
  const { x, y, width, height } = await viewer.surface.boundingBox();
  const corner = { x: x + 10, y: y + 50 };

  await viewer.button('Select with a box').click();
  await viewer.after(() => viewer.drag(corner, width - 20, height - 60));
  assert.deepEqual(viewer.request.selection[0].vertices.toSorted(), [1, 2, 3, 4, 5, 6, 7]);

  await viewer.field('Pick hidden parts').check();
  const { y: waist } = await editor.placeOf([0, 0.3, 0]);
  await page.keyboard.down('Control');
  await viewer.after(() => viewer.drag({ x: corner.x, y: waist }, width - 20, y + height - 5 - waist));
  await page.keyboard.up('Control');
  const lower = viewer.request.selection[0].vertices;
  assert.ok([0, 1, 4, 5].every((id) => lower.includes(id)) && ![2, 3, 6].some((id) => lower.includes(id)), `${lower}`);
  assert.deepEqual(viewer.request.camera, camera);
});

test('the list is paged and searched, and selects by keyboard', async () => {
  const objects = [{ type: 'sphere', name: '<b>Ball</b>' }, { type: 'plane', name: 'Floor' }];
  const editor = await Editor.open(suite, (await suite.server.post('scenes', { objects })).id);
  const { viewer, page } = editor;
  await editor.row('Floor').waitFor();
  await viewer.field('Search the list').fill('Ball');
  await editor.row('Floor').waitFor({ state: 'detached' });
  await editor.row('<b>Ball</b>').click();
  await editor.hasSelected('1 object');

  await editor.choose('Vertex');
  await viewer.button('Next page').click();
  await editor.row('Vertex 50').waitFor();
  await viewer.field('Search the list').fill('10-12');
  await page.getByText('3 vertices in <b>Ball</b>').waitFor();
  await editor.row('Vertex 10').focus();
  for (const key of ['ArrowDown', 'ArrowDown', 'Enter', 'ArrowUp', 'Shift+Enter']) await page.keyboard.press(key);
  await editor.hasSelected('2 vertices');
  await viewer.settled();
  assert.deepEqual(viewer.request.selection, [{ object: 0, vertices: [12, 11] }]);
});

test('the highlight stays out of links, commands, saved pictures and other panels', async () => {
  const editor = await Editor.onCube(suite, { permissions: ['clipboard-read', 'clipboard-write'] });
  const { viewer, page } = editor;
  async function savedPng() {
    const [download] = await Promise.all([page.waitForEvent('download'), viewer.button('Save PNG').click()]);
    return readFile(await download.path());
  }
  const [plain, png] = [await viewer.picture(), await savedPng()];
  assert.notEqual(await viewer.after(() => editor.click([0, 0, 1])), plain);
  assert.ok(png.equals(await savedPng()));

  await viewer.button('Copy as curl').click();
  await page.locator('.notice.success').waitFor();
  assert.doesNotMatch(await page.evaluate(() => navigator.clipboard.readText()), /selection/);
  assert.equal(await viewer.after(() => viewer.openPanel('Camera')), plain);

  await viewer.openPanel('Edit');
  await viewer.field('Display').selectOption('wireframe');
  await page.waitForURL(/display=wireframe/);
  assert.doesNotMatch(page.url(), /selection/);
});

test('each display gives a picture of its own', async () => {
  const { viewer } = await Editor.onCube(suite);
  const pictures = new Set([await viewer.picture()]);
  for (const display of ['wireframe', 'hidden_line', 'solid_edges', 'vertices']) {
    pictures.add(await viewer.after(() => viewer.field('Display').selectOption(display)));
  }
  assert.equal(pictures.size, 5);
});

test('a second page sees an edit, keeps its own selection, and loses what was deleted', async () => {
  const first = await Editor.onCube(suite);
  const second = await Editor.open(suite, first.id);
  await second.choose('Vertex');
  await second.row('Vertex 7').click();
  await second.row('Vertex 0').click({ modifiers: ['Shift'] });
  await second.hasSelected('2 vertices');
  const before = await second.viewer.settled();
  assert.equal(first.viewer.request.selection, undefined);

  await first.choose('Vertex');
  await first.row('Vertex 7').click();
  await first.press('Delete');
  await second.hasSelected('1 vertex');
  await second.row('Vertex 7').waitFor({ state: 'detached' });
  await second.page.getByText('6 triangles').waitFor({ state: 'attached' });
  await until(async () => (await second.viewer.settled()) !== before, 'the edit in the second picture');
  assert.deepEqual(second.viewer.request.selection, [{ object: 0, vertices: [0] }]);
});
