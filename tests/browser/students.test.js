// Streams and shaders on a server with accounts.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { classSuite } from './support/accounts.js';
import { ShaderEditor, painting } from './support/shader.js';

const suite = classSuite({ FARLIGHT_USER_STREAMS: '2', FARLIGHT_SHADER_STALL: '60s' });

test('a tab beyond the quota of streams says so, and goes on when another is paused', async () => {
  const student = await suite.enrol('Ann');
  const address = `#scene=${(await suite.sceneOf(student, 'Plain')).id}&samples=1`;
  const [first] = await Promise.all([suite.openAs(student, address), suite.openAs(student, address)]);
  const third = await suite.visit(address, student);
  await third.page.getByRole('alert').getByText('you may have 2 open at once').waitFor();
  await first.button('Pause').click();
  await third.settled();
  assert.equal(await third.page.getByRole('alert').count(), 0);
});

test("a shader for somebody else's scene is saved in the student's own copy", async () => {
  const [owner, student] = [await suite.enrol('Bo'), await suite.enrol('Cy')];
  const { id } = await suite.sceneOf(owner, 'Shared', 'class');
  const viewer = await suite.openAs(student, `#scene=${id}&samples=1`);
  const source = painting('0.0, 0.0, 1.0');
  await (await ShaderEditor.open(viewer)).write(source);
  await viewer.button('Save in a copy').click();
  await viewer.button('Save with the scene').waitFor();

  const copy = (await suite.server.api('scenes')).find((scene) => scene.owner?.name === 'Cy');
  assert.equal((await suite.server.api(`scenes/${copy.id}`)).document.technique.source, source);
  assert.equal((await suite.server.api(`scenes/${id}`)).document.technique, undefined);
});
