import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { after, afterEach, before } from 'node:test';
import { chromium } from 'playwright-core';
import { Server } from './server.js';
import { PATIENCE_MS, Viewer } from './viewer.js';

/**
 * Just wide enough for the desktop layout, since the pictures may be rendered on a CPU. With reduced motion nothing
 * plays by itself, so every picture settles.
 */
const DESKTOP = { viewport: { width: 780, height: 400 }, reducedMotion: 'reduce' };
export const PHONE = { viewport: { width: 360, height: 600 }, hasTouch: true, isMobile: true };

function findChromium() {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const path = process.env.FARLIGHT_CHROMIUM || candidates.find(existsSync);
  assert.ok(path, 'Install Chromium, or set FARLIGHT_CHROMIUM to its path');
  return path;
}

/**
 * Gives a test file one server and one browser. Every test also fails on a script error, a breach of the content
 * security policy, or a request to anywhere but the server.
 */
export function browserSuite(serverEnv) {
  let browser;
  let faults = [];

  const suite = {
    server: undefined,

    async newPage(url, options) {
      const context = await browser.newContext({ ...DESKTOP, ...options });
      context.setDefaultTimeout(PATIENCE_MS);
      const page = await context.newPage();
      page.on('pageerror', (error) => faults.push(error.stack));
      page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
      page.on('request', (request) => {
        if (new URL(request.url()).origin !== new URL(url).origin) faults.push(`Outside request: ${request.url()}`);
      });
      return page;
    },

    /** Opens the viewer and waits for its first finished picture. `prepare` sees the page before it loads. */
    async open(address = '#scene=shadow-study&samples=1', { prepare, ...options } = {}) {
      const url = new URL(address, suite.server.url).href;
      const viewer = new Viewer(await suite.newPage(url, options));
      await prepare?.(viewer.page);
      await viewer.page.goto(url);
      await viewer.settled();
      return viewer;
    },
  };

  before(async () => {
    suite.server = await Server.start(serverEnv);
    browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    const seen = faults;
    faults = [];
    assert.deepEqual(seen, []);
  });
  after(async () => {
    await browser?.close();
    await suite.server?.stop();
  });
  return suite;
}
