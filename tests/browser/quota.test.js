import assert from 'node:assert/strict';
import { test } from 'node:test';
import { classSuite } from './support/accounts.js';
import { until } from './support/viewer.js';

const suite = classSuite({ FARLIGHT_USER_QUEUE: '2', FARLIGHT_USER_JOBS: '1' });

test('the page loads whole although the server takes only two requests at once', async () => {
  const student = await suite.enrol('Ann');
  for (const name of ['A', 'B', 'C', 'D']) await suite.sceneOf(student, name);
  const viewer = await suite.openAs(student, '', { viewport: { width: 780, height: 760 } });
  const loaded = () =>
    viewer.page
      .getByRole('list', { name: 'Mine' })
      .locator('img')
      .evaluateAll((images) => images.filter((image) => image.naturalWidth > 0).length);
  await until(async () => (await loaded()) === 4, 'the thumbnails');
  assert.equal(await viewer.page.getByRole('alert').count(), 0);
});

test('a request is sent again when Retry-After has passed, but a full quota of jobs is told at once', async () => {
  const student = await suite.enrol('Bo');
  const { id } = await suite.sceneOf(student, 'Plain');
  const viewer = await suite.openAs(student, `#scene=${id}&samples=1`);
  const times = [];
  await viewer.page.route('**/copy', (route) =>
    times.push(performance.now()) === 1
      ? route.fulfill({ status: 503, headers: { 'Retry-After': '1' } })
      : route.continue(),
  );
  await viewer.button('Copy Plain').click();
  await viewer.page.getByText('You are now in your own copy').waitFor();
  assert.ok(times[1] - times[0] >= 990, times.join());

  await viewer.openPanel('Jobs');
  const long = { scene: id, request: { width: 64, height: 64 }, turntable: { frames: 5000 } };
  await until(() => suite.server.post('jobs', long, { token: student.token }).catch(() => false), 'a free place');
  await viewer.button('Start job').click();
  await viewer.page.getByRole('alert').getByText('which is your quota').waitFor();
});
