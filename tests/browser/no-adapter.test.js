import assert from 'node:assert/strict';
import { test } from 'node:test';
import { browserSuite } from './support/suite.js';

// wgpu's "noop" backend is not compiled in, so the server finds no adapter on any machine.
const suite = browserSuite({ WGPU_BACKEND: 'noop' });

test("without an adapter the page shows the server's advice, and renders on the CPU", async () => {
  const { adapter, advice } = await suite.server.api('info');
  assert.equal(adapter, undefined);
  const viewer = await suite.open();
  assert.ok((await viewer.page.locator('.notice.warning').textContent()).includes(advice));
  await viewer.openPanel('Technique');
  const offered = await viewer.field('Technique').locator('option').allInnerTexts();
  assert.deepEqual(offered.toSorted(), ['Raycast', 'Software']);
  assert.equal(await viewer.page.getByRole('alert').count(), 0);
});

test('a scene whose own technique needs an adapter still opens', async () => {
  const viewer = await suite.open('#scene=cornell-box');
  assert.equal(viewer.request.technique.type, 'software');
});

test('the statistics count the work of each CPU technique', async () => {
  const viewer = await suite.open();
  await viewer.button('Dismiss').click();
  await viewer.button('Statistics').click();
  await viewer.openPanel('Technique');
  const shown = async (name) =>
    Number((await viewer.page.locator(`dt:text-is("${name}") + dd`).innerText()).replaceAll(',', ''));

  await viewer.field('Technique').selectOption('software');
  await viewer.field('Fill').selectOption('barycentric');
  await viewer.settled();
  assert.equal(await shown('Pixels visited'), viewer.frames.at(-1).counters.pixels_visited);

  await viewer.after(() => viewer.field('Technique').selectOption('raycast'));
  assert.equal(await shown('Triangles tested'), viewer.frames.at(-1).counters.triangles_tested);
});
