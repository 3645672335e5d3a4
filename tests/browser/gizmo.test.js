import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Editor, assertNear } from './support/editor.js';
import { CUBE_CORNERS } from './support/models.js';
import { PHONE, browserSuite } from './support/suite.js';
import { until } from './support/viewer.js';

const suite = browserSuite();

async function withCornerSelected(options) {
  const editor = await Editor.onCube(suite, options);
  await editor.choose('Vertex');
  await editor.click(CUBE_CORNERS[7]);
  await editor.hasSelected('1 vertex');
  return editor;
}

/** Presses a handle and drags it in two legs, each of which reaches the server. The button stays down. */
async function holdDragged({ page }, { x, y }, right, down) {
  await page.mouse.move(x, y);
  await page.mouse.down();
  for (const share of [0.5, 1]) {
    await Promise.all([page.waitForResponse('**/edits'), page.mouse.move(x + right * share, y + down * share)]);
  }
}

test('a vertex is picked, dragged with the gizmo, exported, and put back by one undo', async () => {
  const editor = await withCornerSelected();
  const { viewer, page } = editor;
  const [picture, { camera }] = [await viewer.settled(), viewer.request];
  const grip = await editor.gripOf('Move along Y');
  const moved = await editor.changed(() => holdDragged(editor, grip, 0, -40).then(() => page.mouse.up()));
  assert.notEqual(moved, picture);
  assert.deepEqual(viewer.request.camera, camera);

  const positions = await editor.positions();
  const [x, y, z] = positions[7];
  assert.deepEqual([positions.slice(0, 7), x, z], [CUBE_CORNERS.slice(0, 7), 1, 1]);
  const risen = (await editor.placeOf(CUBE_CORNERS[7])).y - (await editor.placeOf(positions[7])).y;
  assert.ok(Math.abs(risen - 40) < 4, `it followed the pointer by ${risen} pixels`);
  assert.deepEqual((await editor.scene()).history, { undo: 1, redo: 0 });

  const { name, bytes } = await editor.save('OBJ');
  assert.equal(name, 'Cube.obj');
  const written = [...bytes.toString().matchAll(/^v (.*)/gm)].map(([, text]) => text.split(' ').map(Number));
  assert.equal(written.length, 8);
  assertNear(written[7], [1, y, 1]);

  assert.equal(await editor.changed(() => page.keyboard.press('Control+z')), picture);
  assert.deepEqual(await editor.positions(), CUBE_CORNERS);
  assert.equal(await viewer.button('Undo').isDisabled(), true);
  assert.equal(await editor.changed(() => page.keyboard.press('Control+Shift+z')), moved);
});

test('Escape takes a drag back, and the arrow keys step a handle', async () => {
  const editor = await withCornerSelected();
  const { viewer, page } = editor;
  await holdDragged(editor, await editor.gripOf('Move along X'), 40, 0);
  await editor.changed(() => page.keyboard.press('Escape'));
  await page.mouse.up();
  assert.deepEqual(await editor.positions(), CUBE_CORNERS);

  await editor.changed(() => viewer.button('Move along Z').press('ArrowUp'));
  assertNear((await editor.positions())[7], [1, 1, 1.1]);
});

test('rings turn and boxes scale the way that the pointer goes, and Shift snaps', async () => {
  const editor = await Editor.onCube(suite);
  const { viewer, page } = editor;
  await editor.click([0, 0, 1]);
  await viewer.button('Rotate').click();
  const [grip, center] = [await editor.gripOf('Rotate about Z'), await editor.placeOf([0, 0, 0])];
  const [right, down] = [grip.x - center.x, grip.y - center.y];
  await page.keyboard.down('Shift');
  await editor.changed(() => viewer.drag(grip, down - right, -right - down));
  assertNear((await editor.positions())[7], [-1, 1, 1]);

  await editor.press('Undo');
  await viewer.surface.press('t');
  const arm = await editor.gripOf('Scale along Y', 0.9);
  await editor.changed(() => viewer.drag(arm, 0, -42));
  assertNear((await editor.positions())[7], [1, 1.5, 1]);
});

test('typed numbers move, place, turn and scale, about the chosen pivot', async () => {
  const editor = await withCornerSelected();
  const { viewer } = editor;
  async function afterTyping(label, value) {
    await viewer.button('Apply').and(editor.page.locator(':enabled')).waitFor();
    await editor.changed(() => viewer.type(label, value));
    return (await editor.positions())[7];
  }
  assertNear(await afterTyping('Position Y', 2), [1, 2, 1]);
  assertNear(await afterTyping('Move by X', 0.5), [1.5, 2, 1]);

  await editor.choose('Rotate');
  await viewer.field('Pivot').selectOption('world_origin');
  assertNear(await afterTyping('Degrees about Y', 90), [1, 2, -1.5]);

  await editor.choose('Scale');
  await viewer.field('Pivot').selectOption('typed_point');
  await viewer.type('Pivot point Y', 1);
  assertNear(await afterTyping('Scale by Y', 3), [1, 4, -1.5]);
  assert.equal((await editor.scene()).history.undo, 4);
});

test('a drag in a built-in scene goes on in a copy, with the same camera and selection', async () => {
  const original = await suite.server.api('scenes/shadow-study');
  const editor = await Editor.open(suite, original.id);
  const { viewer, page } = editor;
  await page.getByRole('list', { name: 'List' }).getByRole('button').last().click();
  const grip = await editor.gripOf('Move along Y');
  await viewer.settled();
  const { camera, selection } = viewer.request;

  await holdDragged(editor, grip, 0, -30);
  await page.getByText('You are now editing a copy').waitFor();
  await page.mouse.up();
  const [copy] = await suite.server.api('scenes');
  await page.waitForURL(new RegExp(`scene=${copy.id}`));
  await viewer.settled();
  assert.deepEqual([copy.builtin, copy.revision, copy.history], [false, 3, { undo: 1, redo: 0 }]);
  assert.deepEqual([viewer.request.camera, viewer.request.selection], [camera, selection]);
  assert.deepEqual(await suite.server.api('scenes/shadow-study'), original);
});

test("another viewer's edit stops a drag, which is not applied twice", async () => {
  const editor = await withCornerSelected();
  const grip = await editor.gripOf('Move along Y');
  await holdDragged(editor, grip, 0, -30);
  const dragged = (await editor.positions())[7];
  await suite.server.post(`scenes/${editor.id}/edits`, { edits: [{ op: 'flip', object: 0 }] });
  await editor.page.mouse.move(grip.x, grip.y - 50);
  assert.match(await editor.page.getByRole('alert').innerText(), /Someone else/);
  await editor.page.mouse.up();
  assert.deepEqual((await editor.positions())[7], dragged);
});

test('on a phone a tap near a vertex picks it, and a finger drags it', async () => {
  const editor = await Editor.onCube(suite, PHONE);
  const { page } = editor;
  await editor.choose('Vertex');
  const corner = await editor.placeOf(CUBE_CORNERS[7]);
  await page.touchscreen.tap(corner.x + 7, corner.y + 7);
  await editor.hasSelected('1 vertex');

  const { x, y } = await editor.gripOf('Move along X');
  const session = await page.context().newCDPSession(page);
  for (const right of [0, 20, 40]) {
    const type = right ? 'touchMove' : 'touchStart';
    await session.send('Input.dispatchTouchEvent', { type, touchPoints: [{ x: x + right, y }] });
  }
  await session.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
  await until(async () => (await editor.positions())[7][0] > 1.5, 'the vertex to follow the finger');
  assert.equal((await editor.scene()).history.undo, 1);
});
