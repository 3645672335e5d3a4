import assert from 'node:assert/strict';
import { test } from 'node:test';
import { pyramid } from './support/models.js';
import { browserSuite } from './support/suite.js';
import { until } from './support/viewer.js';

const suite = browserSuite();

test('pausing closes the stream and holds the picture; resuming catches up', async () => {
  const viewer = await suite.open();
  const picture = await viewer.picture();
  await viewer.button('Pause').click();
  await until(() => viewer.openSockets === 0, 'the stream to close');
  const sent = viewer.requests.length;
  await viewer.drag(viewer.surface, 60, 0);
  assert.deepEqual([await viewer.picture(), viewer.requests.length], [picture, sent]);
  assert.notEqual(await viewer.after(() => viewer.surface.press('Space')), picture);
});

test('a long render shows its sample count, and statistics describe the frame', async () => {
  const viewer = await suite.open();
  await viewer.button('Statistics').click();
  const { width, height } = viewer.frames.at(-1);
  assert.ok(
    (await viewer.page.getByLabel('Statistics').and(viewer.page.locator('dl')).innerText()).includes(
      `${width} × ${height} PNG`,
    ),
  );

  await viewer.openPanel('Picture');
  const received = viewer.frames.length;
  await viewer.type('Samples', 16000);
  // A third frame comes only when the first ones were acknowledged.
  await until(() => viewer.frames.length >= received + 3, 'three more frames');
  assert.match(await viewer.page.locator('#status').innerText(), /^\d+ \/ 16000 samples$/);
});

test('after a restart of the server the page reconnects, with the view as it is by then', async () => {
  const { id } = await suite.server.addScene('Survivor', pyramid());
  const viewer = await suite.open(`#scene=${id}`);
  const picture = await viewer.picture();
  await suite.server.kill();
  await viewer.reaches('offline');
  await viewer.drag(viewer.surface, 60, 0);
  await suite.server.launch();
  assert.notEqual(await viewer.settled(), picture);
  assert.equal(await viewer.after(() => viewer.button('Opening view').click()), picture);
});

test('when someone else deletes the scene, the page says so and moves on', async () => {
  const { id } = await suite.server.addScene('Doomed', pyramid());
  const viewer = await suite.open(`#scene=${id}`);
  await suite.server.api(`scenes/${id}`, { method: 'DELETE' });
  await viewer.page.getByText('Doomed was deleted').waitFor();
  await viewer.shows((await suite.server.api('scenes'))[0].name);
  await viewer.settled();
  assert.equal(await viewer.button('Delete Doomed').count(), 0);
});
