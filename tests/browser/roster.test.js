import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertSound, classSuite } from './support/accounts.js';
import { PHONE } from './support/suite.js';
import { workbook } from './support/workbook.js';

const suite = classSuite();

/** "姓名\n张伟\n王芳\n" */
const GBK_ROSTER = Buffer.from('d0d5c3fb0ad5c5ceb00acdf5b7bc0a', 'hex');

const question = ({ page }) => page.getByRole('dialog', { name: 'Are these names right?' });
const namesShown = ({ page }) => page.getByRole('list', { name: 'Names' }).locator('bdi').allTextContents();
const accountNames = async () => (await suite.server.api('users')).map(({ name }) => name).sort();

async function pickRoster(teacher, name, buffer) {
  const choosing = teacher.page.waitForEvent('filechooser');
  await teacher.button('Import a roster').click();
  const chooser = await choosing;
  assert.ok((await chooser.element().getAttribute('accept')).split(',').includes(name.slice(name.lastIndexOf('.'))));
  await chooser.setFiles({ name, mimeType: 'application/octet-stream', buffer });
}

async function readAs(teacher, encoding) {
  await teacher.field('Encoding').selectOption(encoding);
  await question(teacher).getByText(`Read as ${encoding}:`).waitFor();
}

test('a guessed encoding is shown with its names, can be changed, and makes accounts only once confirmed', async () => {
  const teacher = await suite.visit('class.html', await suite.enrol('Tess', 'teacher'), PHONE);
  const before = await accountNames();
  await pickRoster(teacher, '<b>group.csv', GBK_ROSTER);
  await question(teacher).getByText('GBK is a guess').waitFor();
  assert.deepEqual(await namesShown(teacher), ['张伟', '王芳']);
  await assertSound(teacher.page);
  await teacher.button('Cancel').click();
  await question(teacher).waitFor({ state: 'detached' });

  await pickRoster(teacher, 'group.csv', GBK_ROSTER);
  await readAs(teacher, 'windows-1251');
  assert.ok(!(await namesShown(teacher)).includes('张伟'));
  await readAs(teacher, 'GBK');
  assert.deepEqual(await namesShown(teacher), ['张伟', '王芳']);
  assert.deepEqual(await accountNames(), before);

  const importing = teacher.page.waitForRequest(/users\/import/);
  await teacher.button('Import').click();
  assert.equal(new URL((await importing).url()).search, '?encoding=GBK');
  await teacher.page.getByRole('dialog', { name: '2 students added' }).waitFor();
  assert.deepEqual(await accountNames(), [...before, '张伟', '王芳'].sort());
});

test('nothing can be imported while a preview is under way, or after it has failed', async () => {
  const teacher = await suite.visit('class.html', await suite.enrol('Tom', 'teacher'));
  await pickRoster(teacher, 'group.csv', GBK_ROSTER);
  await question(teacher).waitFor();
  const held = new Promise((hold) => teacher.page.route(/users\/import/, hold, { times: 1 }));
  await teacher.field('Encoding').selectOption('windows-1251');
  assert.equal(await teacher.button('Import').isDisabled(), true);
  await (await held).abort();
  await question(teacher).getByRole('alert').getByText('cannot be reached').waitFor();
  assert.equal(await teacher.button('Import').isDisabled(), true);
  await readAs(teacher, 'GBK');
  assert.equal(await teacher.button('Import').isDisabled(), false);
});

test('a spreadsheet and a UTF-8 file are imported without a question', async () => {
  const teacher = await suite.visit('class.html', await suite.enrol('Tia', 'teacher'));
  for (const [filename, student, buffer] of [
    ['group.xlsx', '李娜', workbook(['Name', '李娜'])],
    ['group.csv', 'Zoë Adams', Buffer.from('Name\nZoë Adams\n')],
  ]) {
    await pickRoster(teacher, filename, buffer);
    await teacher.field(`Link for ${student}`).waitFor();
    await teacher.button('Close').click();
  }
});
