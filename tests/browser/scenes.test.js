import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { exrPanorama, panorama, pyramid, sample, saved } from './support/models.js';
import { PHONE, browserSuite } from './support/suite.js';
import { until } from './support/viewer.js';

const suite = browserSuite();
const helmet = sample('models/gltf/DamagedHelmet/glTF-Binary/DamagedHelmet.glb');

const file = (name, content) => saved(suite.server.scratch, name, content);
const newestScene = async () => (await suite.server.api('scenes'))[0];

test('the gallery shows a thumbnail of each scene, opens one, and Back returns', async () => {
  const viewer = await suite.open('');
  const scenes = await suite.server.api('scenes');
  const thumbnails = await viewer.page.getByRole('group', { name: 'Gallery' }).locator('img').all();
  assert.equal(thumbnails.length, scenes.length);
  for (const thumbnail of thumbnails) {
    await thumbnail.scrollIntoViewIfNeeded();
    await until(() => thumbnail.evaluate((image) => image.naturalWidth > 0), 'a thumbnail');
    assert.equal(await thumbnail.evaluate((image) => image.naturalWidth), 320);
  }
  const first = await viewer.picture();
  assert.notEqual(await viewer.after(() => thumbnails[1].click()), first);
  await viewer.shows(scenes[1].name);
  await viewer.page.waitForURL(`**/#scene=${scenes[1].id}`);
  assert.equal(await viewer.after(() => viewer.page.goBack()), first);
});

test('a dropped DamagedHelmet can be orbited', { skip: helmet.skip }, async () => {
  const viewer = await suite.open();
  const front = await viewer.after(() => viewer.drop(helmet.path));
  const { name, triangles } = await newestScene();
  assert.equal(triangles, 15452);
  await viewer.shows(name);
  assert.notEqual(await viewer.after(() => viewer.drag(viewer.surface, 90, 0)), front);
});

test('the page invites a drop only while files are over it', async () => {
  const viewer = await suite.open();
  const invitation = viewer.page.getByText('Drop a model, its folder');
  const { leave } = await viewer.hover(await file('passing.obj', pyramid()));
  assert.equal(await invitation.isVisible(), true);
  await leave();
  await invitation.waitFor({ state: 'hidden' });
});

test('a folder keeps its paths, dropped or chosen', async () => {
  await file('temple/model.obj', `mtllib parts/stone.mtl\nusemtl stone\n${pyramid()}`);
  await file('temple/parts/stone.mtl', 'newmtl stone\nKd 0.8 0.1 0.1\n');
  await file('temple/.backup/model.obj', 'not a model');
  const folder = join(suite.server.scratch, 'temple');
  const viewer = await suite.open();

  const dropped = await viewer.after(() => viewer.drop(folder));
  const first = await newestScene();
  assert.deepEqual([first.triangles, first.warnings], [6, []]);

  const [chooser] = await Promise.all([
    viewer.page.waitForEvent('filechooser'),
    viewer.button('Choose folder').click(),
  ]);
  assert.equal(await viewer.after(() => chooser.setFiles(folder)), dropped);
  assert.notEqual((await newestScene()).id, first.id);
});

test('the file picker takes STL, PLY and USD, and stands a Z-up model upright just once', async () => {
  const corners = ['0 0 0', '1 0 0', '0 0 3'];
  const facet = `facet normal 0 -1 0\nouter loop\n${corners.map((at) => `vertex ${at}\n`).join('')}endloop\nendfacet`;
  const properties = ['x', 'y', 'z'].map((name) => `property float ${name}\n`).join('');
  const header = `element vertex 3\n${properties}element face 1\nproperty list uchar int vertex_indices\nend_header`;
  const viewer = await suite.open();
  async function heightOfChosen(path) {
    const opening = viewer.page.waitForEvent('filechooser');
    await viewer.button('Choose files').click();
    const chooser = await opening;
    assert.equal(await chooser.element().getAttribute('accept'), null);
    await viewer.after(() => chooser.setFiles(path));
    return Math.round((await newestScene()).bounds.max[1]);
  }
  assert.equal(await heightOfChosen(await file('fin.stl', `solid fin\n${facet}\nendsolid fin\n`)), 0);
  await viewer.field('Z is up in the file').check();
  const ply = `ply\nformat ascii 1.0\n${header}\n${corners.join('\n')}\n3 0 1 2\n`;
  assert.equal(await heightOfChosen(await file('fin.ply', ply)), 3);
  const mesh = `int[] faceVertexCounts = [3]
    int[] faceVertexIndices = [0, 1, 2]
    point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 0, 3)]`;
  const usd = `#usda 1.0\n(\nupAxis = "Z"\nmetersPerUnit = 1\n)\ndef Mesh "Fin" {\n${mesh}\n}\n`;
  assert.equal(await heightOfChosen(await file('fin.usda', usd)), 3);
});

test('an upload shows its progress, and then its warnings', async () => {
  const viewer = await suite.open();
  const held = new Promise((hold) => viewer.page.route('**/api/v1/scenes', hold, { times: 1 }));
  await viewer.drop(await file('bare.obj', `mtllib missing.mtl\nusemtl stone\n${pyramid()}`));
  await viewer.page.getByRole('progressbar', { name: 'Upload progress' }).waitFor();
  await (await held).continue();
  assert.match(await viewer.page.locator('.notice.warning').innerText(), /missing\.mtl/);
  assert.equal(await viewer.page.getByRole('progressbar').count(), 0);
});

test("a scene's warnings show when it is opened with every panel closed, and go when it is left", async () => {
  const { id } = await suite.server.addScene('Bare', `mtllib missing.mtl\nusemtl stone\n${pyramid()}`);
  const viewer = await suite.open(`#scene=${id}&samples=1`, PHONE);
  const notice = viewer.page.locator('.notice.warning');
  assert.match(await notice.innerText(), /Bare has.*missing\.mtl/s);
  await viewer.page.evaluate(() => (location.hash = 'scene=shadow-study&samples=1'));
  await notice.waitFor({ state: 'detached' });
});

test("a broken file shows the server's reason and leaves the picture alone", async () => {
  const viewer = await suite.open();
  const picture = await viewer.picture();
  const refusal = viewer.page.waitForResponse((response) => response.status() >= 400);
  await viewer.drop(await file('broken.gltf', '{"asset": '));
  const { detail } = await (await refusal).json();
  assert.ok((await viewer.page.getByRole('alert').textContent()).includes(detail));
  assert.equal(await viewer.settled(), picture);
});

test('a dropped HDR or EXR panorama lights the scene, and can be deleted', async () => {
  const viewer = await suite.open();
  await viewer.openPanel('World');
  for (const path of [await file('dusk.hdr', panorama()), await file('dawn.EXR', exrPanorama())]) {
    const picture = await viewer.picture();
    assert.notEqual(await viewer.after(() => viewer.drop(path)), picture);
    const [{ id }] = await suite.server.api('environments');
    assert.equal(await viewer.field('Panorama').inputValue(), id);

    await viewer.button('Delete panorama').click();
    await viewer.after(() => viewer.button('Delete').click());
    assert.deepEqual(await suite.server.api('environments'), []);
  }
});

test('a scene is renamed, with markup staying text, and deleted', async () => {
  const { id } = await suite.server.addScene('Plain', pyramid());
  const viewer = await suite.open(`#scene=${id}`);
  const name = '<b>bold</b> & "quoted"';
  await viewer.button('Rename Plain').click();
  await viewer.type('Name', name);
  await viewer.shows(name);
  assert.equal(await viewer.page.locator('b').count(), 0);

  await viewer.button(`Delete ${name}`).click();
  await viewer.after(() => viewer.button('Delete').click());
  await assert.rejects(suite.server.api(`scenes/${id}`), /404/);
  await viewer.shows((await newestScene()).name);
});

test('a saved view is what the scene opens with', async () => {
  const { id } = await suite.server.addScene('Posed', pyramid());
  const viewer = await suite.open(`#scene=${id}`);
  const posed = await viewer.after(() => viewer.drag(viewer.surface, 50, 30));
  await viewer.button('Save view').click();
  await viewer.page.locator('.notice.success').waitFor();
  assert.equal(await (await suite.open(`#scene=${id}`)).picture(), posed);
});
