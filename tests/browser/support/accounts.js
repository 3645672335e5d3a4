import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { pyramid } from './models.js';
import { browserSuite } from './suite.js';
import { Viewer } from './viewer.js';

/** It would make an element if it were ever taken for markup. */
export const MARKUP = '<b>Ann</b> & "Bo"';

/** A suite whose server has accounts. Once somebody is enrolled, `suite.server` calls the API as a teacher. */
export function classSuite(env) {
  const suite = browserSuite({ FARLIGHT_AUTH: 'required', ...env });
  const signIn = (page, { token }) => page.request.post(`${suite.server.url}api/v1/session`, { data: { token } });
  return Object.assign(suite, {
    /** Gives the user, with their token and link. */
    async enrol(name, role = 'student') {
      suite.server.token ??= await suite.server.addUser('Head', '--teacher');
      return suite.server.post('users', { name, role });
    },

    async sceneOf({ token }, name, sharing = 'private') {
      const query = new URLSearchParams({ filename: 'model.obj', name });
      const { id } = await suite.server.api(`scenes?${query}`, { method: 'POST', body: pyramid(), token });
      return suite.server.post(`scenes/${id}`, { sharing }, { method: 'PATCH', token });
    },

    /** Opens the viewer, signed in, and waits for its picture. */
    openAs: (user, address, options) => suite.open(address, { ...options, prepare: (page) => signIn(page, user) }),

    /** Opens any page, signed in if there is a user, and waits for nothing in it. */
    async visit(address, user, options) {
      const page = await suite.newPage(suite.server.url, options);
      if (user) await signIn(page, user);
      const viewer = new Viewer(page);
      await page.goto(new URL(address, suite.server.url).href);
      return viewer;
    },
  });
}

/** Presses a button that saves a file, and gives the file's name and bytes. */
export async function downloadBy(button) {
  const [download] = await Promise.all([button.page().waitForEvent('download'), button.click()]);
  return { name: download.suggestedFilename(), bytes: await readFile(await download.path()) };
}

/** Checks that axe-core finds no fault, that no name became markup, and that the page is no wider than the window. */
export async function assertSound(page) {
  await page.evaluate(await readFile(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8'));
  const faults = await page.evaluate(async () => {
    await Promise.allSettled(document.getAnimations().map((animation) => animation.finished));
    const { violations } = await window.axe.run();
    return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  });
  assert.deepEqual(faults, []);
  assert.equal(await page.locator('b').count(), 0);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), page.viewportSize().width);
}
