import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { MARKUP, assertSound, classSuite } from './support/accounts.js';
import { proxyUnder } from './support/proxy.js';
import { PHONE } from './support/suite.js';
import { until } from './support/viewer.js';

const suite = classSuite();

const signInScreen = ({ page }) => page.getByRole('dialog', { name: 'Sign in' });
const accountOf = (viewer, name) => viewer.button(`Account: ${name}`);
const namesIn = ({ page }, group) => page.getByRole('list', { name: group }).locator('strong').allTextContents();

async function historyOf({ page }) {
  const { entries } = await (await page.context().newCDPSession(page)).send('Page.getNavigationHistory');
  return entries.map(({ url }) => url).join(' ');
}

test("the teacher's first link works once, leaves no trace, and sets a cookie that scripts cannot read", async () => {
  await until(() => /#sign-in=\S+\n/.test(suite.server.printed), 'the link');
  const [link, token] = suite.server.printed.match(/http\S+#sign-in=(\S+)/);
  const viewer = await suite.visit(link);
  await accountOf(viewer, 'Teacher').waitFor();
  assert.ok(!(await historyOf(viewer)).includes(token));
  const [{ httpOnly, sameSite, path, value }] = await viewer.page.context().cookies();
  assert.deepEqual({ httpOnly, sameSite, path }, { httpOnly: true, sameSite: 'Strict', path: '/' });
  assert.notEqual(value, token);
  assert.equal(await viewer.page.evaluate(() => document.cookie), '');

  const second = await suite.visit(link);
  await signInScreen(second).getByText('used up').waitFor();
  assert.ok(!(await historyOf(second)).includes(token));
});

test('the sign-in screen stays until a good link is pasted, and then the wanted view opens', async () => {
  const student = await suite.enrol(MARKUP);
  const { id } = await suite.sceneOf(student, 'Homework');
  const viewer = await suite.visit(`#scene=${id}&samples=1`, undefined, PHONE);
  await signInScreen(viewer).getByText('Ask your teacher').waitFor();
  await viewer.page.keyboard.press('Escape');
  await viewer.type('Your sign-in link or token', 'nonsense');
  await signInScreen(viewer).getByText('unknown').waitFor();
  await assertSound(viewer.page);

  await viewer.type('Your sign-in link or token', student.link);
  await viewer.shows('Homework');
  await accountOf(viewer, MARKUP).click();
  await viewer.page.getByText(/kB of 1\.1 GB stored/).waitFor();
  await assertSound(viewer.page);
  await viewer.button('Sign out').click();
  await signInScreen(viewer).waitFor();
  assert.deepEqual(await viewer.page.context().cookies(), []);
  assert.equal(await viewer.page.getByText('Homework').count(), 0);
});

test('a revoked user is asked to sign in, a new link keeps their view, and another user gets their own page', async () => {
  const [student, other] = [await suite.enrol('Cyd'), await suite.enrol('Dee')];
  const viewer = await suite.openAs(student);
  await viewer.page.evaluate(() => (window.isSamePage = true));
  await suite.server.api(`users/${student.id}/tokens`, { method: 'DELETE' });
  await signInScreen(viewer).getByText('You have been signed out').waitFor();

  const { link, token } = await suite.server.api(`users/${student.id}/tokens`, { method: 'POST' });
  await viewer.page.goto(link);
  await signInScreen(viewer).waitFor({ state: 'hidden' });
  await viewer.after(() => viewer.drag(viewer.surface, 30, 0));
  assert.equal(await viewer.page.evaluate(() => window.isSamePage), true);
  assert.ok(!(await historyOf(viewer)).includes(token));

  await viewer.page.evaluate((address) => (location.href = address), other.link);
  await accountOf(viewer, 'Dee').waitFor();
  assert.ok(!(await historyOf(viewer)).includes(other.token));
});

test('the copied curl command works with a token from the account menu, and does not hold it', async () => {
  const permissions = ['clipboard-read', 'clipboard-write'];
  const viewer = await suite.openAs(await suite.enrol('Eve'), undefined, { permissions });
  const clipboard = () => viewer.page.evaluate(() => navigator.clipboard.readText());
  await accountOf(viewer, 'Eve').click();
  await viewer.button('Token for scripts').click();
  await viewer.button('Copy').click();
  await viewer.button('Copied').waitFor();
  const token = await clipboard();
  await viewer.button('Close').click();
  await viewer.button('Copy as curl').click();
  await viewer.page.getByText('Set FARLIGHT_TOKEN').waitFor();
  const command = await clipboard();
  assert.ok(!command.includes(token));
  const [cwd, env] = [suite.server.scratch, { ...process.env, no_proxy: '127.0.0.1', FARLIGHT_TOKEN: token }];
  await promisify(execFile)('sh', ['-c', command], { cwd, env });
  assert.equal((await readFile(join(cwd, 'Shadow-study.png'))).toString('latin1', 1, 4), 'PNG');
});

test('a scene shared with the class is read-only for others, who edit a copy, and the teacher sees both', async () => {
  const [owner, other] = [await suite.enrol(MARKUP), await suite.enrol('Gil')];
  const { id } = await suite.sceneOf(owner, '<b>Temple</b>');
  await suite.sceneOf(owner, 'Secret');
  const sharer = await suite.openAs(owner, `#scene=${id}&samples=1`);
  await sharer.button('Share').click();
  await sharer.page.getByRole('radio', { name: 'The class' }).check();
  await assertSound(sharer.page);
  await sharer.button('Save').click();
  await sharer.page.getByRole('list', { name: 'Mine' }).getByText('Class', { exact: true }).waitFor();
  await sharer.page.close();

  const viewer = await suite.openAs(other, `#scene=${id}&samples=1&exposure=1`);
  assert.deepEqual(await namesIn(viewer, 'Shared with the class'), ['<b>Temple</b>']);
  assert.equal(await viewer.page.getByText('Secret').count(), 0);
  for (const name of ['Save view', 'Share', 'Rename <b>Temple</b>']) assert.equal(await viewer.button(name).count(), 0);
  const panel = await viewer.openPanel('Edit');
  await panel.getByText(`${MARKUP} shares this scene to view only`).waitFor();
  assert.equal(await viewer.button('Undo').count(), 0);
  await assertSound(viewer.page);
  await viewer.button('Make my own copy').click();
  await panel.getByText('Add an object').click();
  await viewer.button('Add box').click();
  const ownScene = async () => (await suite.server.api('scenes', { token: other.token })).find((scene) => scene.owner?.id === other.id);
  await until(async () => (await ownScene()).triangles === 18, 'the edit');
  assert.equal((await suite.server.api(`scenes/${id}`)).triangles, 6);
  assert.equal(viewer.request.exposure, 1);
  await viewer.page.close();

  const teacher = await suite.openAs(await suite.enrol('Hal', 'teacher'));
  await teacher.page.getByText('Students’ scenes').click();
  const listed = await namesIn(teacher, 'Students’ scenes');
  assert.ok(listed.includes('Secret') && listed.includes((await ownScene()).name), listed.join());
});

test('a private scene is shared without its history, unless its owner says that copies can undo', async () => {
  const [owner, other] = [await suite.enrol('Kim'), await suite.enrol('Lou')];
  const { id } = await suite.sceneOf(owner, 'Exercise');
  const edits = [{ op: 'translate', object: 0, by: [1, 0, 0] }];
  await suite.server.post(`scenes/${id}/edits`, { edits }, { token: owner.token });
  const viewer = await suite.openAs(owner, `#scene=${id}&samples=1`, PHONE);
  await viewer.openPanel('Scenes');
  const canUndo = viewer.field('Copies can undo my edits');
  const undosInCopy = async () => (await suite.server.api(`scenes/${id}/copy`, { method: 'POST', token: other.token })).history.undo;
  async function shareWith(audience) {
    await viewer.button('Share').click();
    await viewer.page.getByRole('radio', { name: audience }).check();
  }
  async function save() {
    const saving = viewer.page.waitForResponse((response) => response.request().method() === 'PATCH');
    await viewer.button('Save').click();
    return (await saving).request().postDataJSON();
  }

  await shareWith('The class');
  assert.equal(await canUndo.isChecked(), false);
  await assertSound(viewer.page);
  assert.deepEqual(await save(), { sharing: 'class', share_history: false });
  assert.equal(await undosInCopy(), 0);

  await shareWith('The class');
  assert.equal(await canUndo.isChecked(), false);
  await canUndo.check();
  await save();
  assert.equal(await undosInCopy(), 1);

  await shareWith('The class');
  assert.equal(await canUndo.isChecked(), true);
  await viewer.page.getByRole('radio', { name: 'Private' }).check();
  assert.equal(await canUndo.count(), 0);
  await save();

  await shareWith('Anybody with the link');
  assert.deepEqual(await save(), { sharing: 'link', share_history: false });
});

test('a guest views a scene that is shared by link, in every panel, until the link is withdrawn', async () => {
  const { id } = await suite.sceneOf(await suite.enrol('Ivy'), 'Open', 'link');
  const refused = [];
  const note = (response) => response.status() >= 400 && refused.push(response.url());
  const viewer = await suite.open(`#scene=${id}&samples=1`, { prepare: (page) => page.on('response', note) });
  await viewer.after(() => viewer.drag(viewer.surface, 30, 0));
  for (const name of await viewer.page.getByRole('navigation').getByRole('button').allInnerTexts()) {
    await viewer.page.getByRole('navigation').getByRole('button', { name }).click();
    await viewer.page.locator(`#${name.toLowerCase()}-panel > h2 + *`).waitFor({ state: 'attached' });
  }
  assert.deepEqual(refused, []);
  assert.equal(await viewer.page.getByText('Ivy').count(), 0);
  await viewer.page.getByRole('banner').getByRole('button', { name: 'Sign in' }).click();
  await viewer.button('Keep viewing').click();

  await suite.server.post(`scenes/${id}`, { sharing: 'private' }, { method: 'PATCH' });
  await signInScreen(viewer).getByText('not shared by link any more').waitFor();
});

test("signing in and the teacher's page work under a path prefix", async (t) => {
  const proxy = await proxyUnder('/lab/farlight/', suite.server.url);
  t.after(proxy.close);
  const { token } = await suite.enrol('Jo', 'teacher');
  const page = await suite.newPage(proxy.url);
  await page.goto(`${proxy.url}class.html#sign-in=${token}`);
  await page.getByRole('rowheader', { name: 'Jo Teacher' }).waitFor();
  assert.equal(page.url(), `${proxy.url}class.html`);
  assert.deepEqual(proxy.strays, []);
});
