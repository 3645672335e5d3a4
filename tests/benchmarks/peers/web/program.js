// Has a peer draw one picture in Chromium, and writes it as RGBA floats, bottom row first.
// Arguments: PEER INPUT_FOLDER VIEW_JSON OUTPUT. PEER is a module beside this one.
import { readFile, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname, join } from 'node:path';
import { chromium } from 'playwright-core';

/**
 * @typedef {object} View
 * @property {number} width
 * @property {number} height
 * @property {{position: number[], target: number[], fov_y: number}} camera
 * @property {boolean} [occlusion]
 * @property {number} [samples]
 * @property {number} [bounces]
 */

const [peer, inputs, view, output] = process.argv.slice(2);
const FOLDERS = { peers: import.meta.dirname, packages: process.env.FARLIGHT_WEB_PEERS, inputs };
const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.wasm': 'application/wasm' };

const server = createServer(async (request, response) => {
  const [, folder, ...path] = new URL(request.url, 'http://localhost').pathname.split('/');
  try {
    const file = await readFile(join(FOLDERS[folder], ...path));
    response.setHeader('Content-Type', TYPES[extname(request.url)] ?? 'application/octet-stream').end(file);
  } catch {
    response.writeHead(404).end();
  }
});
await new Promise((listening) => server.listen(0, '127.0.0.1', listening));

const browser = await chromium.launch({
  executablePath: process.env.FARLIGHT_CHROMIUM,
  timeout: 0,
  // Mesa compiles and runs the path tracer faster than SwiftShader. The watchdog would take a long draw for a hang.
  args: ['--enable-gpu', '--use-angle=gl-egl', '--ignore-gpu-blocklist', '--disable-gpu-watchdog'],
});
try {
  const page = await browser.newPage();
  page.setDefaultTimeout(0);
  const failed = new Promise((_, reject) => page.on('pageerror', reject));
  await page.goto(`http://127.0.0.1:${server.address().port}/peers/page.html`);
  const drawn = page.evaluate(
    async ([name, settings]) => (await import(`/peers/${name}.js`)).draw(document.querySelector('canvas'), settings),
    [peer, JSON.parse(view)],
  );
  await writeFile(output, await Promise.race([drawn, failed]));
} finally {
  await browser.close();
  server.close();
}
