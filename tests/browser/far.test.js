import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Editor, assertNear } from './support/editor.js';
import { CUBE_CORNERS, cube } from './support/models.js';
import { browserSuite } from './support/suite.js';
import { distance } from './support/viewer.js';

const suite = browserSuite();

/** Map coordinates, where 32-bit floats are up to half a unit apart. */
const CENTER = [512000.37, 300, -5403002.81];
const far = (point) => point.map((value, axis) => value + CENTER[axis]);
const reach = ({ position, target }) => distance(position, target);

test('far from the origin the camera moves smoothly, and a link or a saved view gives the same picture', async () => {
  const { id } = await suite.server.addScene('Survey', cube(CENTER));
  const address = `#scene=${id}&samples=1&technique=software`;
  const viewer = await suite.open(address);
  const [opening, sent] = [viewer.request.camera, viewer.requests.length];
  await viewer.after(() => viewer.drag(viewer.surface, 50, 20));
  await viewer.after(() => viewer.drag(viewer.surface, 7, 3, 'right'));
  for (const { camera } of viewer.requests.slice(sent)) assertNear([reach(camera)], [reach(opening)], 1e-5);
  await viewer.after(() => viewer.page.mouse.wheel(0, -200));
  assert.ok(reach(viewer.request.camera) < reach(opening) * 0.99);

  await viewer.openPanel('Lights');
  await viewer.after(() => viewer.button('Add point').click());
  const { position } = viewer.request.lights.at(-1);
  assert.ok(distance(position, CENTER) < 5);
  assertNear([Number(await viewer.field('Position Z').inputValue())], [position[2]]);

  await viewer.openPanel('Scenes');
  const picture = await viewer.settled();
  await viewer.page.waitForURL(/lights=/);
  const linked = await suite.open(viewer.page.url());
  assert.deepEqual(linked.request.environment, viewer.request.environment);
  assert.equal(await linked.picture(), picture);
  await viewer.button('Save view').click();
  await viewer.page.locator('.notice.success').waitFor();
  assert.equal(await (await suite.open(address)).picture(), picture);
});

test('far from the origin a vertex is picked, listed, moved and scaled, and a shape lands beside it', async () => {
  const { id } = await suite.server.addScene('Survey', cube(CENTER));
  const camera = { position: far([3.5, 3, 7]), target: CENTER };
  const editor = await Editor.open(suite, id, { address: `&camera=${JSON.stringify(camera)}` });
  const { viewer } = editor;
  const corner = async () => (await editor.positions())[7];
  await editor.choose('Vertex');
  await editor.click(far(CUBE_CORNERS[7]));
  await editor.hasSelected('1 vertex');
  assert.match(await editor.row('Vertex 7').innerText(), /512001\.37, 301, -5403001\.81/);

  await editor.changed(() => viewer.button('Move along Z').press('ArrowUp'));
  assertNear(await corner(), far([1, 1, 1.1]));
  await editor.changed(() => viewer.type('Position X', 512001.62));
  assertNear(await corner(), far([1.25, 1, 1.1]));

  await editor.choose('Scale');
  await viewer.field('Pivot').selectOption('typed_point');
  await editor.changed(() => viewer.type('Scale by Z', 2));
  assertNear(await corner(), far([1.25, 1, 2.2]), 0.05);

  const { min, max } = (await editor.scene()).bounds;
  await editor.unfold('Add an object');
  await editor.press('Add box');
  const [, { origin }] = await editor.listed('objects');
  assertNear(origin, [max[0] + 0.75, min[1] + 0.5, (min[2] + max[2]) / 2]);
});
