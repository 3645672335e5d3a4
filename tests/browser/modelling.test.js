import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Editor, assertNear } from './support/editor.js';
import { pyramid } from './support/models.js';
import { browserSuite } from './support/suite.js';

const suite = browserSuite();

async function pickRows(editor, first, ...others) {
  await editor.row(first).click();
  for (const name of others) await editor.row(name).click({ modifiers: ['Shift'] });
}

test('a new scene starts from a cube of quads, and its link keeps the view after edits', async () => {
  const viewer = await suite.open();
  await viewer.button('New scene from a cube').click();
  await viewer.shows('Cube');
  const editor = new Editor(viewer, suite.server, (await suite.server.api('scenes'))[0].id);
  assert.deepEqual(await editor.counts(), [8, 12, 6]);

  await viewer.surface.press('h');
  await viewer.page.waitForURL((url) => !url.hash.includes('camera'));
  await viewer.page.getByRole('list', { name: 'List' }).getByRole('button').click();
  await viewer.button('Move along X').waitFor();
  await editor.changed(() => viewer.type('Move by X', 0.25));
  await viewer.page.waitForURL(/camera=/);
  assert.deepEqual((await suite.open(viewer.page.url())).request.camera, viewer.request.camera);
});

test('a face is extruded, subdivided, flipped, merged and deleted', async () => {
  const editor = await Editor.onCube(suite);
  const { viewer } = editor;
  await editor.choose('Face');
  await editor.click([0, 1, 0]);
  await viewer.type('Extrude by', 0.5);
  await editor.press('Extrude');
  assert.deepEqual(await editor.counts(), [12, 20, 10]);
  const cap = async () => (await editor.listed(`objects/0/faces?search=${viewer.request.selection[0].faces}`))[0];
  const { position, vertices } = await cap();
  assertNear(position, [0, 1.5, 0]);

  await editor.press('Flip');
  assert.notDeepEqual((await cap()).vertices, vertices);
  await editor.press('Undo');

  await editor.press('Subdivide');
  assert.deepEqual(await editor.counts(), [17, 28, 13]);
  await editor.hasSelected('4 faces');

  await editor.press('Merge');
  await editor.hasSelected('1 vertex');
  assert.deepEqual(await editor.counts(), [9, 16, 9]);

  await editor.changed(() => viewer.surface.press('Delete'));
  assert.deepEqual(await editor.counts(), [8, 12, 5]);
});

test('a new vertex is joined into an edge, and into a face in the order picked', async () => {
  const editor = await Editor.onCube(suite);
  const { viewer } = editor;
  await editor.choose('Vertex');
  await viewer.button('Add vertex').click();
  await editor.changed(() => viewer.type('At Y', 2));
  await editor.hasSelected('1 vertex');
  assertNear((await editor.positions())[8], [0, 2, 0]);

  await editor.row('Vertex 2').click({ modifiers: ['Shift'] });
  await editor.press('Join');
  await editor.hasSelected('1 edge');
  assert.deepEqual(await editor.counts(), [9, 13, 6]);

  await editor.choose('Vertex');
  await pickRows(editor, 'Vertex 8', 'Vertex 7', 'Vertex 6');
  await editor.press('Join');
  await editor.hasSelected('1 face');
  assert.deepEqual((await editor.listed('objects/0/faces')).at(-1).vertices, [8, 7, 6]);
});

test('shapes and stored scenes are added beside the scene, renamed and removed', async () => {
  await suite.server.addScene('Pyramid', pyramid());
  const editor = await Editor.onCube(suite);
  const { viewer } = editor;
  await editor.unfold('Add an object');
  await editor.press('Add torus');
  await viewer.field('Stored scene').selectOption({ label: 'Pyramid' });
  await editor.press('Add scene');
  const [box, torus, added] = await editor.listed('objects');
  assert.ok(box.bounds.max[0] < torus.bounds.min[0] && torus.bounds.max[0] < added.bounds.min[0]);
  assert.deepEqual([added.faces, viewer.request.selection], [5, [{ object: added.id }]]);

  await viewer.button('Rename').click();
  await editor.changed(() => viewer.type('Name', 'Roof'));
  await pickRows(editor, 'Roof', box.name);
  await editor.press('Delete');
  assert.deepEqual(await editor.listed('objects'), [torus]);
});

test('a drag of a material slider is one step, and the form follows an undo', async () => {
  const editor = await Editor.onCube(suite);
  const { viewer, page } = editor;
  const material = async () => (await editor.listed('objects'))[0].material;
  const before = await material();
  await editor.click([0, 0, 1]);
  await editor.unfold('Material');
  const slider = page.getByRole('slider', { name: 'Metallic' });
  await slider.scrollIntoViewIfNeeded();
  await editor.changed(() => viewer.drag(slider, 170, 0));
  await editor.changed(() => viewer.field('Colour').fill('#ff0000'));
  assert.deepEqual(await material(), { ...before, metallic: 1, base_color: [1, 0, 0] });
  assert.equal((await editor.scene()).history.undo, 2);

  await editor.press('Undo');
  await editor.press('Undo');
  assert.deepEqual(await material(), before);
  await page.locator('[aria-label=Metallic][aria-valuetext="0"]').waitFor();
});
