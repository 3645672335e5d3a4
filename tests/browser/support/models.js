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

/** A Radiance panorama of one reddish colour. */
export function panorama() {
  const pixels = Buffer.alloc(4 * 2 * 4, Buffer.from([200, 60, 40, 129]));
  return Buffer.concat([Buffer.from('#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 4\n'), pixels]);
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
