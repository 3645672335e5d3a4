import assert from 'node:assert/strict';
import { readFile, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import validator from 'gltf-validator';
import { Editor } from './support/editor.js';
import { sample } from './support/models.js';
import { browserSuite } from './support/suite.js';

const suite = browserSuite();

/** The validator's severities are error, warning, information and hint. */
const WARNING = 1;

async function assertClean(bytes) {
  const { issues } = await validator.validateBytes(new Uint8Array(bytes), { maxIssues: 0 });
  const faults = issues.messages.filter(({ severity }) => severity <= WARNING);
  assert.deepEqual(faults.slice(0, 10), []);
}

async function exportedGlb(id) {
  const response = await fetch(`${suite.server.url}api/v1/scenes/${id}/export?format=glb`);
  assert.equal(response.status, 200);
  return response.arrayBuffer();
}

test('an edited cube is saved as a clean GLB, and every format loads back as the same shape', async () => {
  const editor = await Editor.onCube(suite);
  await editor.choose('Face');
  await editor.click([0, 1, 0]);
  await editor.press('Extrude');
  await editor.press('Subdivide');
  await editor.unfold('Material');
  await editor.changed(() => editor.viewer.field('Colour').fill('#2060ff'));
  const { triangles, bounds } = await editor.scene();

  for (const format of ['GLB', 'OBJ', 'STL', 'PLY', 'Document']) {
    const { name, bytes } = await editor.save(format);
    assert.match(name, /^Cube\./);
    if (format === 'GLB') await assertClean(bytes);
    const loaded = await suite.server.addScene('Loaded', bytes, name);
    assert.deepEqual([loaded.triangles, loaded.bounds, loaded.warnings], [triangles, bounds, []], format);
  }
});

async function assertShapesClean(material) {
  const objects = ['plane', 'box', 'sphere', 'cylinder', 'cone', 'torus'].map((type, index) => ({
    type,
    transform: { translation: [index, 0, 0], rotation: [10, 20, 30], scale: [1, 2, 1] },
    material,
  }));
  await assertClean(await exportedGlb((await suite.server.post('scenes', { objects })).id));
}

test('glowing shapes export as a clean GLB', () => assertShapesClean({ emissive: [4, 0, 0] }));

test('glass shapes export as a clean GLB', () => assertShapesClean({ transmission: 1 }));

const MODELS = [
  'DamagedHelmet/glTF-Binary',
  'Duck/glTF-Binary',
  'TransmissionTest/glTF-Binary',
  'SheenChair/glTF',
  'Fox/glTF-Binary',
  'CesiumMan/glTF-Binary',
  'AnimatedMorphCube/glTF-Binary',
  'InterpolationTest/glTF-Binary',
];

for (const model of MODELS) {
  const { path, skip } = sample(`models/gltf/${model}`);
  test(`${model} exports as a clean GLB, as it came and once edited`, { skip }, async () => {
    const body = new FormData();
    for (const name of await readdir(path)) body.append('file', new Blob([await readFile(join(path, name))]), name);
    const { id } = await suite.server.api('scenes', { method: 'POST', body });
    await assertClean(await exportedGlb(id));
    for (const edit of [
      { op: 'rotate', axis: [1, 2, 3], angle: 25 },
      { op: 'scale', by: [1.5, 1, 1] },
      { op: 'translate', selection: { vertices: [0] }, by: [0, 0.01, 0] },
    ]) {
      await suite.server.post(`scenes/${id}/edits`, { edits: [{ object: 0, ...edit }] });
      await assertClean(await exportedGlb(id));
    }
  });
}
