import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PHONE, browserSuite } from './support/suite.js';
import { distance } from './support/viewer.js';

const suite = browserSuite();

const reach = ({ position, target }) => distance(position, target);
const assertClose = (actual, expected) => assert.ok(Math.abs(actual / expected - 1) < 1e-3, `${actual} ≠ ${expected}`);

/** Runs an action that must change the picture, and gives the camera before and after. */
async function moved(viewer, action) {
  const [picture, before] = [await viewer.picture(), viewer.request.camera];
  assert.notEqual(await viewer.after(action), picture);
  return [before, viewer.request.camera];
}

function assertOrbited([before, after]) {
  assert.deepEqual(after.target, before.target);
  assertClose(reach(after), reach(before));
}

function assertPanned([before, after]) {
  assertClose(distance(after.target, before.target), distance(after.position, before.position));
  assertClose(reach(after), reach(before));
}

const assertZoomedIn = ([before, after]) => assert.ok(reach(after) < reach(before) * 0.99);

test('the mouse orbits, pans and zooms', async () => {
  const viewer = await suite.open();
  assertOrbited(await moved(viewer, () => viewer.drag(viewer.surface, 60, 20)));
  assertPanned(await moved(viewer, () => viewer.drag(viewer.surface, 40, 0, 'right')));
  assertZoomedIn(await moved(viewer, () => viewer.page.mouse.wheel(0, -200)));
});

test('one finger orbits, and two pan and pinch', async () => {
  const viewer = await suite.open(undefined, PHONE);
  assertOrbited(await moved(viewer, () => viewer.touch([0, 60])));
  assertPanned(await moved(viewer, () => viewer.touch([-60, -20], [40, 80])));
  const [before, after] = await moved(viewer, () => viewer.touch([-30, -60], [30, 60]));
  assertClose(reach(after), reach(before) / 2);
});

test('keys orbit, pan and zoom, and return to the opening view', async () => {
  const viewer = await suite.open();
  const opening = await viewer.picture();
  assertOrbited(await moved(viewer, () => viewer.surface.press('ArrowLeft')));
  assertPanned(await moved(viewer, () => viewer.surface.press('Shift+ArrowUp')));
  assertZoomedIn(await moved(viewer, () => viewer.surface.press('+')));
  assert.equal(await viewer.after(() => viewer.surface.press('h')), opening);
});

test('in fly mode a drag turns the head and W goes forward', async () => {
  const viewer = await suite.open();
  await viewer.button('Fly mode').click();
  const [standing, turned] = await moved(viewer, () => viewer.drag(viewer.surface, 40, 0));
  assert.deepEqual(turned.position, standing.position);
  const [, advanced] = await moved(viewer, () => viewer.page.keyboard.press('w'));
  assert.ok(distance(advanced.position, turned.target) < reach(turned));
});

test('frame all brings back a scene that is out of sight', async () => {
  const viewer = await suite.open('#scene=cornell-box&technique=raster&camera={"position":[90,0,9],"target":[90,0,0]}');
  const { min, max } = (await suite.server.api('scenes/cornell-box')).bounds;
  const [, { target }] = await moved(viewer, () => viewer.button('Frame all').click());
  assert.ok(target.every((value, axis) => min[axis] <= value && value <= max[axis]));
});

test('an orthographic view from the top can be zoomed and orbited', async () => {
  const viewer = await suite.open();
  await viewer.openPanel('Camera');
  await viewer.after(() => viewer.field('Projection').selectOption('orthographic'));
  const [, top] = await moved(viewer, () => viewer.button('Top').click());
  assertClose(top.position[1] - top.target[1], reach(top));
  const [, zoomed] = await moved(viewer, () => viewer.surface.press('+'));
  assert.ok(zoomed.view_height < top.view_height);
  assertOrbited(await moved(viewer, () => viewer.drag(viewer.surface, 0, -40)));
});
