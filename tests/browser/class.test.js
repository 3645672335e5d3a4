import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MARKUP, assertSound, classSuite, downloadBy } from './support/accounts.js';
import { PHONE } from './support/suite.js';
import { until } from './support/viewer.js';

const suite = classSuite();

const rowOf = ({ page }, name) => page.getByRole('row').filter({ hasText: name });
const userWith = async (token) => (await suite.server.api('session', { token })).user;
const tokenIn = (link) => link.split('=').at(-1);

async function manage(teacher, name, ...buttons) {
  await teacher.button(`Manage ${name}`).click();
  for (const label of buttons) await teacher.button(label).click();
}

test('a Windows-1251 roster gives working links, its warnings and a CSV file', async () => {
  const teacher = await suite.visit('class.html', await suite.enrol('Tess', 'teacher'), PHONE);
  const text = 'Group 7;\r\nName;Email\r\nИванова Мария;m@example.org\r\n;\r\nПетров Сергей;\r\n=1+1;\r\n<b>Bo</b>;\r\n';
  const buffer = Buffer.from([...text].map((letter) => letter.charCodeAt(0) - (letter >= 'А' ? 0x410 - 0xc0 : 0)));
  const choosing = teacher.page.waitForEvent('filechooser');
  await teacher.button('Import a roster').click();
  await (await choosing).setFiles({ name: 'group.csv', mimeType: 'text/csv', buffer });
  await teacher.page.getByText('windows-1251 is a guess').waitFor();
  await assertSound(teacher.page);
  await teacher.button('Import').click();
  await teacher.page.getByRole('dialog', { name: '4 students added' }).getByText('taken for a title').waitFor();
  await teacher.page.getByText('works only on the server’s own machine').waitFor();
  await assertSound(teacher.page);
  const link = await teacher.field('Link for Иванова Мария').inputValue();
  assert.equal((await userWith(tokenIn(link))).email, 'm@example.org');
  const links = String((await downloadBy(teacher.button('Download the links'))).bytes);
  assert.ok(links.startsWith('\ufeff') && links.includes(link) && links.includes(`"'=1+1"`), links);

  await teacher.button('Close').click();
  await rowOf(teacher, '<b>Bo</b>').waitFor();
  await assertSound(teacher.page);
  await teacher.field('Find a person').fill('петров');
  assert.equal(await teacher.page.getByRole('rowheader').count(), 1);
  const users = await downloadBy(teacher.button('Export'));
  assert.equal(users.name, 'users.csv');
  assert.ok(users.bytes.includes('Петров Сергей') && !users.bytes.includes('sign-in'));
});

test('a person is added, renamed, revoked, let in again, promoted and removed', async () => {
  const teacher = await suite.visit('class.html', await suite.enrol('Tom', 'teacher'), { colorScheme: 'dark' });
  async function shownToken() {
    const link = await teacher.field('Sign-in link').inputValue();
    await teacher.button('Close').click();
    return tokenIn(link);
  }
  await teacher.button('Add a person').click();
  await teacher.type('Name', 'Newcomer');
  const first = await shownToken();
  await manage(teacher, 'Newcomer', 'Rename');
  await teacher.type('Name', MARKUP);
  await rowOf(teacher, MARKUP).waitFor();
  assert.equal((await userWith(first)).name, MARKUP);

  await manage(teacher, MARKUP, 'Revoke links and tokens', 'Revoke');
  await rowOf(teacher, MARKUP).getByText('No link').waitFor();
  await assert.rejects(userWith(first), /401/);
  await assertSound(teacher.page);
  await manage(teacher, MARKUP, 'New sign-in link');
  const second = await shownToken();
  await manage(teacher, MARKUP, 'Make a teacher', 'Change role');
  await rowOf(teacher, MARKUP).getByText('Teacher').waitFor();
  assert.equal((await userWith(second)).role, 'teacher');

  await manage(teacher, MARKUP, 'Remove', 'Remove');
  await rowOf(teacher, MARKUP).waitFor({ state: 'detached' });
  await assert.rejects(userWith(second), /401/);
});

test("the teacher sees a student's picture change, and cancels their work; a student sees no such page", async () => {
  const student = await suite.enrol('<b>Sam</b>');
  const { id } = await suite.sceneOf(student, '<b>Tower</b>');
  const viewer = await suite.openAs(student, `#scene=${id}&samples=1`);
  const teacher = await suite.visit('class.html', await suite.enrol('Tia', 'teacher'));
  const tile = teacher.page.getByRole('link', { name: '<b>Sam</b> <b>Tower</b>' }).locator('img');
  const pixels = (source) => {
    const canvas = Object.assign(document.createElement('canvas'), { width: 600, height: 400 });
    canvas.getContext('2d').drawImage(source, 0, 0);
    return canvas.toDataURL();
  };
  const isMirrored = async () => (await tile.evaluate(pixels)) === (await viewer.page.locator('#picture').evaluate(pixels));
  await until(isMirrored, "the student's picture");
  await viewer.after(() => viewer.drag(viewer.surface, 60, 0));
  await until(isMirrored, "the student's next picture");

  const long = { scene: id, request: { width: 32, height: 32 }, turntable: { frames: 10_000 } };
  const job = await suite.server.post('jobs', long, { token: student.token });
  await teacher.button('Cancel work of <b>Sam</b>').click();
  await teacher.page.getByText('were cancelled').waitFor();
  assert.equal((await suite.server.api(`jobs/${job.id}`)).state, 'cancelled');
  await assertSound(teacher.page);

  assert.equal(await viewer.button('Present').count(), 0);
  await viewer.page.goto(`${suite.server.url}class.html`);
  await viewer.page.getByText('This page is for teachers').waitFor();
});

test("a student follows the teacher's view without rendering, and returns to their own", async () => {
  const [presenter, follower] = [await suite.enrol(MARKUP, 'teacher'), await suite.enrol('Fay')];
  const { id } = await suite.sceneOf(presenter, 'Lesson');
  const teacher = await suite.openAs(presenter, `#scene=${id}&samples=1`);
  const student = await suite.openAs(follower, undefined, PHONE);
  const [own, asked] = [await student.picture(), student.requests.length];
  const isMirrored = async () => (await student.picture()) === (await teacher.settled());

  await teacher.button('Present').click();
  await student.page.getByText(`${MARKUP} is presenting`).waitFor();
  await student.button('Follow').click();
  await until(isMirrored, "the teacher's picture");
  await teacher.after(() => teacher.drag(teacher.surface, 60, 0));
  await until(isMirrored, "the teacher's next picture");
  assert.equal(student.requests.length, asked);
  await teacher.page.getByText('Presenting to 1 follower').waitFor();
  await assertSound(student.page);

  await teacher.button('Present').click();
  await student.page.getByText('Nobody is presenting now').waitFor();
  assert.equal(await student.after(() => student.button('Stop following').click()), own);
  assert.equal(await student.button('Follow').count(), 0);
});
