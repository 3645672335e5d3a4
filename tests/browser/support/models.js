import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';

/** An OBJ pyramid with a base of twice `size` across. */
export function pyramid(size = 1) {
  const corners = [
    [-1, 0, -1],
    [1, 0, -1],
    [1, 0, 1],
    [-1, 0, 1],
    [0, 1.5, 0],
  ];
  const vertices = corners.map((corner) => `v ${corner.map((value) => value * size).join(' ')}\n`);
  return `${vertices.join('')}f 1 2 3 4\nf 2 1 5\nf 3 2 5\nf 4 3 5\nf 1 4 5\n`;
}

/** An OBJ cube of quads, 2 across. Bits 0, 1 and 2 of a vertex's id say whether its X, Y and Z are positive. */
export const CUBE_CORNERS = Array.from({ length: 8 }, (_, id) => [1, 2, 4].map((bit) => (id & bit ? 1 : -1)));
export function cube(center = [0, 0, 0]) {
  const faces = ['5 6 8 7', '2 1 3 4', '6 2 4 8', '1 5 7 3', '7 8 4 3', '1 2 6 5'];
  const vertices = CUBE_CORNERS.map((corner) => `v ${corner.map((value, axis) => value + center[axis]).join(' ')}`);
  return [...vertices, ...faces.map((face) => `f ${face}`), ''].join('\n');
}

/** A glTF triangle with one-second slides, along X, Y and so on, and with red and blue material variants. */
export function slidingTriangle(animationNames) {
  const slides = animationNames.map((_, axis) => [0, 0, 0, 0, 0, 0].with(3 + axis, 1));
  const arrays = [[-1, 0, 0, 1, 0, 0, 0, 2, 0], [0, 1], ...slides];
  const bytes = Buffer.from(new Float32Array(arrays.flat()).buffer);
  const accessors = arrays.map((values, index) => ({
    bufferView: 0,
    byteOffset: arrays.slice(0, index).flat().length * 4,
    componentType: 5126,
    ...(index === 1 ? { type: 'SCALAR', count: 2, min: [0], max: [1] } : { type: 'VEC3', count: values.length / 3 }),
    ...(index === 0 && { min: [-1, 0, 0], max: [1, 2, 0] }),
  }));
  const mappings = [0, 1].map((index) => ({ material: index, variants: [index] }));
  return JSON.stringify({
    asset: { version: '2.0' },
    extensionsUsed: ['KHR_materials_variants'],
    extensions: { KHR_materials_variants: { variants: [{ name: 'Red' }, { name: 'Blue & <b>' }] } },
    scenes: [{ nodes: [0] }],
    nodes: [{ mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, extensions: { KHR_materials_variants: { mappings } } }] }],
    materials: [0, 2].map((channel) => ({ pbrMetallicRoughness: { baseColorFactor: [0, 0, 0, 1].with(channel, 1) } })),
    animations: animationNames.map((name, index) => ({
      name,
      samplers: [{ input: 1, output: 2 + index }],
      channels: [{ sampler: 0, target: { node: 0, path: 'translation' } }],
    })),
    accessors,
    bufferViews: [{ buffer: 0, byteLength: bytes.length }],
    buffers: [{ byteLength: bytes.length, uri: `data:application/octet-stream;base64,${bytes.toString('base64')}` }],
  });
}

/** A Radiance panorama of one reddish colour. */
export function panorama() {
  const pixels = Buffer.alloc(4 * 2 * 4, Buffer.from([200, 60, 40, 129]));
  return Buffer.concat([Buffer.from('#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 4\n'), pixels]);
}

/** The same in OpenEXR: 32-bit floats, uncompressed. */
export function exrPanorama() {
  const [width, height] = [4, 2];
  const ints = (...values) => Buffer.from(new Int32Array(values).buffer);
  const floats = (...values) => Buffer.from(new Float32Array(values).buffer);
  const joined = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
  const attribute = (name, type, value) => joined(`${name}\0${type}\0`, ints(value.length), value);
  const header = joined(
    ints(20000630, 2),
    attribute('channels', 'chlist', joined(...[...'BGR'].flatMap((name) => [`${name}\0`, ints(2, 0, 1, 1)]), [0])),
    attribute('compression', 'compression', [0]),
    ...['dataWindow', 'displayWindow'].map((name) => attribute(name, 'box2i', ints(0, 0, width - 1, height - 1))),
    attribute('lineOrder', 'lineOrder', [0]),
    attribute('pixelAspectRatio', 'float', floats(1)),
    attribute('screenWindowCenter', 'v2f', floats(0, 0)),
    attribute('screenWindowWidth', 'float', floats(1)),
    [0],
  );
  const pixels = floats(...[0.3, 0.5, 1.6].flatMap((value) => Array(width).fill(value)));
  const rows = Array.from({ length: height }, (_, y) => joined(ints(y, pixels.length), pixels));
  const offsets = rows.map((row, y) => ints(header.length + 8 * height + y * row.length, 0));
  return joined(header, ...offsets, ...rows);
}

export async function saved(folder, name, content) {
  const path = join(folder, name);
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, content);
  return path;
}

/** A file of the sample data, and the `skip` option for a test that needs it. */
export function sample(name) {
  const path = process.env.FARLIGHT_TEST_DATA && resolve(process.env.FARLIGHT_TEST_DATA, name);
  return { path, skip: !(path && existsSync(path)) && `needs ${name} under FARLIGHT_TEST_DATA` };
}
