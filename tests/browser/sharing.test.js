import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtemp, readFile, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { panorama, pyramid } from './support/models.js';
import { browserSuite } from './support/suite.js';

const suite = browserSuite();

async function savePng(viewer) {
  const [download] = await Promise.all([viewer.page.waitForEvent('download'), viewer.button('Save PNG').click()]);
  assert.match(download.suggestedFilename(), /\.png$/);
  return readFile(await download.path());
}

test('the URL restores the view', async () => {
  const viewer = await suite.open();
  await viewer.drag(viewer.surface, 70, 20);
  await viewer.openPanel('Lights');
  await viewer.button('Add spot').click();
  await viewer.openPanel('Picture');
  const picture = await viewer.after(() => viewer.type('Exposure', -0.5));
  await viewer.page.waitForURL(/exposure=-0\.5/);
  assert.equal(await (await suite.open(viewer.page.url())).picture(), picture);
});

test('a link to a bad view or a missing scene says so, and still shows a picture', async () => {
  const badView = await suite.open('#scene=pbr-spheres&exposur=2');
  assert.match(await badView.page.getByRole('alert').innerText(), /exposure/);
  await badView.shows((await suite.server.api('scenes/pbr-spheres')).name);

  const noScene = await suite.open('#scene=nothing');
  assert.match(await noScene.page.getByRole('alert').innerText(), /could not be opened/);
});

test('a saved PNG has the size of the viewport, and is the same while paused', async () => {
  const viewer = await suite.open();
  const png = await savePng(viewer);
  const { width, height } = await viewer.surface.boundingBox();
  assert.deepEqual([png.toString('latin1', 1, 4), png.readUInt32BE(16), png.readUInt32BE(20)], ['PNG', width, height]);
  await viewer.button('Pause').click();
  assert.ok(png.equals(await savePng(viewer)));
});

test('the copied curl command makes the picture on the screen, whatever the names in it', async () => {
  const source = "it's $HOME & `more`.hdr";
  const body = new FormData();
  body.append('file', new Blob([pyramid()]), 'model.obj');
  body.append('file', new Blob([panorama()]), source);
  const { id } = await suite.server.api(`scenes?${new URLSearchParams({ name: "Ann's $5 / model" })}`, {
    method: 'POST',
    body,
  });
  const environment = encodeURIComponent(JSON.stringify({ type: 'hdr', source }));
  const permissions = ['clipboard-read', 'clipboard-write'];
  const viewer = await suite.open(`#scene=${id}&environment=${environment}`, { permissions });
  await viewer.after(() => viewer.drag(viewer.surface, 30, 10));
  assert.equal(viewer.request.environment.source, source);

  await viewer.button('Copy as curl').click();
  await viewer.page.locator('.notice.success').waitFor();
  const cwd = await mkdtemp(join(suite.server.scratch, 'curl-'));
  const command = await viewer.page.evaluate(() => navigator.clipboard.readText());
  await promisify(execFile)('sh', ['-c', command], { cwd, env: { ...process.env, no_proxy: '127.0.0.1' } });
  assert.deepEqual(await readdir(cwd), ['Ann-s-5-model.png']);
  assert.ok((await readFile(join(cwd, 'Ann-s-5-model.png'))).equals(await savePng(viewer)));
});

test('without a clipboard the command is shown instead', async () => {
  const prepare = (page) => page.addInitScript(() => delete Navigator.prototype.clipboard);
  const viewer = await suite.open(undefined, { prepare });
  await viewer.button('Copy as curl').click();
  assert.match(await viewer.page.getByLabel('curl command').inputValue(), /^curl .*shadow-study\/render/);
});
