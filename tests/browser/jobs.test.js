import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MARKUP, assertSound, downloadBy } from './support/accounts.js';
import { pyramid } from './support/models.js';
import { PHONE, browserSuite } from './support/suite.js';
import { until } from './support/viewer.js';

const suite = browserSuite();

async function openJobs(name, options) {
  const { id } = await suite.server.addScene(name, pyramid());
  const viewer = await suite.open(`#scene=${id}&samples=1&exposure=0.5`, options);
  const panel = await viewer.openPanel('Jobs');
  await viewer.type('Width', 48);
  await viewer.type('Height', 32);
  return { id, viewer, job: panel.getByRole('listitem').filter({ hasText: name }) };
}

const bytesAt = async (route, options) =>
  Buffer.from(await (await fetch(`${suite.server.url}api/v1/${route}`, options)).arrayBuffer());

test('a turntable has a preview and frames, downloads in four forms, and is deleted', async () => {
  const { viewer, job } = await openJobs(MARKUP);
  await viewer.type('Frames', 3);
  await viewer.button('Start job').click();
  await job.getByText('Done · 3 frames').click();
  await until(() => job.locator('img').evaluate((image) => image.naturalWidth === 48), 'the preview');
  await assertSound(viewer.page);

  const marks = { Zip: ['zip', '0002.png'], APNG: ['png', 'acTL'], GIF: ['gif', 'GIF89a'], Sheet: ['png', 'IHDR'] };
  for (const [label, [ending, mark]] of Object.entries(marks)) {
    const { name, bytes } = await downloadBy(job.getByRole('button', { name: `${label}:` }));
    assert.ok(name.endsWith(`turntable.${ending}`) && bytes.includes(mark), name);
  }

  await job.getByRole('button', { name: /^Frames of/ }).click();
  const fetched = viewer.page.waitForResponse('**/frames/0');
  await viewer.page.getByRole('slider', { name: 'Frame', exact: true }).press('Home');
  assert.ok((await fetched).ok());
  await viewer.button('Close').click();

  await job.getByRole('button', { name: 'Delete' }).click();
  await viewer.button('Delete').click();
  await job.waitFor({ state: 'detached' });
  assert.deepEqual(await suite.server.api('jobs'), []);
});

test("a sweep renders the present view, and a bad value shows the server's reason", async () => {
  const { id, viewer, job } = await openJobs('Swept', PHONE);
  await viewer.page.getByRole('radio', { name: 'Sweep' }).check();
  await viewer.field('Parameter').selectOption('lights.0.intensity');
  assert.equal(JSON.parse(`[${await viewer.field('Values').inputValue()}]`).length, 3);
  await viewer.field('Parameter').selectOption('shading');
  assert.match(await viewer.field('Values').inputValue(), /pbr, lambert/);
  await viewer.field('Values').fill('pbr, shiny');
  await viewer.button('Start job').click();
  await viewer.page.getByRole('alert').getByText('shiny').waitFor();
  await viewer.button('Dismiss').click();

  await viewer.field('Values').fill('pbr, lambert');
  await viewer.button('Start job').click();
  await job.getByText('Done · 2 frames').waitFor();
  const body = JSON.stringify({ ...viewer.request, width: 48, height: 32, shading: 'lambert' });
  const headers = { 'Content-Type': 'application/json' };
  const single = await bytesAt(`scenes/${id}/render`, { method: 'POST', headers, body });
  const [newest] = await suite.server.api('jobs');
  assert.ok(single.equals(await bytesAt(`jobs/${newest.id}/frames/1`)));
  await assertSound(viewer.page);
});

test('an animation shows its progress, keeps its frames when cancelled, and is then no longer asked about', async () => {
  const { viewer, job } = await openJobs('Timed');
  await viewer.page.getByRole('radio', { name: 'Animation' }).check();
  await viewer.type('To (s)', 400);
  await viewer.button('Start job').click();
  await job.getByText(/Running · [1-9]\d* of 9600/).waitFor();
  assert.ok(await job.getByRole('progressbar').evaluate(({ value }) => value > 0));
  await job.getByRole('button', { name: 'Cancel' }).click();
  await job.getByText('Cancelled').waitFor();
  assert.ok((await downloadBy(job.getByRole('button', { name: 'Zip:' }))).bytes.includes('0000.png'));
  await assert.rejects(viewer.page.waitForRequest('**/api/v1/jobs', { timeout: 1500 }), /Timeout/);
});
