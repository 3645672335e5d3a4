import assert from 'node:assert/strict';
import { test } from 'node:test';
import { browserSuite } from './support/suite.js';
import { until } from './support/viewer.js';

const suite = browserSuite();

test('the ray and path tracers are chosen and set in the Technique panel', async () => {
  const viewer = await suite.open('#scene=cornell-box&samples=1&technique=raster');
  await viewer.openPanel('Technique');
  const pictures = [await viewer.picture()];
  pictures.push(await viewer.after(() => viewer.field('Technique').selectOption('raytrace')));
  pictures.push(await viewer.after(() => viewer.field('Technique').selectOption('pathtrace')));
  pictures.push(await viewer.after(() => viewer.type('Bounces', 1)));
  pictures.push(await viewer.after(() => viewer.field('Denoise').uncheck()));
  assert.deepEqual(viewer.request.technique, { type: 'pathtrace', bounces: 1, denoise: false });
  assert.equal(new Set(pictures).size, pictures.length);
});

test('a long path trace counts its samples, and gives way to a move of the camera', async () => {
  const viewer = await suite.open('#scene=cornell-box&samples=1');
  await viewer.openPanel('Picture');
  await viewer.type('Samples', 16000);
  const counted = async () => Number((await viewer.page.locator('#status').innerText()).match(/^(\d+) \/ 16000/)?.[1]);
  await until(async () => (await counted()) > 1, 'the count to rise');

  const refining = viewer.frames.at(-1);
  await viewer.drag(viewer.surface, 40, 0);
  await until(() => viewer.frames.at(-1).seq > refining.seq, 'a frame of the new view');
  const moved = viewer.frames.find(({ seq }) => seq > refining.seq);
  assert.deepEqual([refining.final, moved.final], [false, false]);
  assert.ok(moved.samples < refining.samples);
});
