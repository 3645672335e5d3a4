import assert from 'node:assert/strict';
import { test } from 'node:test';
import { proxyUnder } from './support/proxy.js';
import { PHONE, browserSuite } from './support/suite.js';

const suite = browserSuite();

const FIRST_LOAD_BUDGET_BYTES = 150_000;

test('the first load is within its budget even uncompressed', async (t) => {
  const responses = [];
  await suite.open('', { prepare: (page) => page.on('response', (response) => responses.push(response)) });
  const isPicture = (response) => /^image\/(png|jpeg)/.test(response.headers()['content-type']);
  const counted = responses.filter((response) => response.ok() && !isPicture(response));
  const bodies = await Promise.all(counted.map((response) => response.body()));
  const bytes = bodies.reduce((sum, body) => sum + body.length, 0);
  t.diagnostic(`${bytes} bytes in ${bodies.length} responses`);
  assert.ok(counted.some((response) => response.url().endsWith('main.js')));
  assert.ok(!counted.some((response) => response.url().includes('editor')));
  assert.ok(bytes < FIRST_LOAD_BUDGET_BYTES, `${bytes} bytes`);
});

test('on a phone every panel fits, and every control has a name', async () => {
  const viewer = await suite.open(undefined, PHONE);
  const session = await viewer.page.context().newCDPSession(viewer.page);
  const roles = ['button', 'combobox', 'radio', 'slider', 'spinbutton', 'switch', 'textbox', 'link', 'ColorWell'];
  const names = await viewer.page.getByRole('navigation').getByRole('button').allInnerTexts();
  assert.ok(names.length > 0);
  for (const name of names) {
    const panel = await viewer.openPanel(name);
    assert.ok(await panel.evaluate(({ scrollWidth }) => scrollWidth <= innerWidth), `${name} overflows`);
    const { nodes } = await session.send('Accessibility.getFullAXTree');
    assert.deepEqual(
      nodes.filter((node) => roles.includes(node.role?.value) && !node.name?.value),
      [],
      name,
    );
  }
  assert.equal(await viewer.page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
});

test('the theme follows the system until it is switched, and is then remembered', async () => {
  const viewer = await suite.open(undefined, { colorScheme: 'dark' });
  const isDark = () =>
    viewer.page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)) < 128);
  assert.equal(await isDark(), true);
  await viewer.button('Switch between light and dark').click();
  await viewer.page.reload();
  await viewer.settled();
  assert.equal(await isDark(), false);
});

test('the adapter is pointed out only when it is a software one', async () => {
  const { adapter } = await suite.server.api('info');
  const viewer = await suite.open();
  assert.equal(await viewer.page.getByText('Software renderer').isVisible(), adapter.software);
});

test('the API reference lists every route and message, and its links lead somewhere', async () => {
  const { paths, components } = await suite.server.api('openapi.json');
  const page = await suite.newPage(suite.server.url);
  await page.goto(`${suite.server.url}api`);
  await page.getByRole('heading', { name: 'RenderRequest' }).waitFor();
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((verb) => verb.toUpperCase() + path),
  );
  const headings = await page.locator('h3').allTextContents();
  assert.deepEqual(headings.sort(), [...routes, ...Object.keys(components.schemas)].sort());
  const broken = await page
    .locator('a[href^="#"]')
    .evaluateAll((links) => links.map(({ hash }) => hash.slice(1)).filter((id) => !document.getElementById(id)));
  assert.deepEqual(broken, []);
});

test('both pages work under a path prefix', async (t) => {
  const proxy = await proxyUnder('/lab/farlight/', suite.server.url);
  t.after(proxy.close);
  const viewer = await suite.open(proxy.url);
  await viewer.openPanel('Lights');
  await viewer.page.getByRole('link', { name: 'API' }).click();
  await viewer.page.getByRole('heading', { name: 'RenderRequest' }).waitFor();
  assert.deepEqual(proxy.strays, []);
});
