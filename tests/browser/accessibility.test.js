import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertSound, classSuite } from './support/accounts.js';
import { chooseLayout, measure, openLab, panes } from './support/lab.js';
import { panorama, slidingTriangle } from './support/models.js';
import { PHONE } from './support/suite.js';

const suite = classSuite();

/** Colours do not depend on the size, so two passes cover both sizes and both themes. */
const SETTINGS = {
  'desktop, light': { viewport: { width: 900, height: 560 }, colorScheme: 'light' },
  'phone, dark': { ...PHONE, colorScheme: 'dark' },
};

/** A test whose body gets `audit(viewer, what)`. Faults are collected, so that one does not hide the next. */
function audited(name, body) {
  test(name, async () => {
    const faults = [];
    const audit = ({ page }, what) => assertSound(page).catch(({ message }) => faults.push(`${what}: ${message}`));
    await body(audit).catch(({ stack }) => faults.push(stack));
    assert.ok(faults.length === 0, faults.join('\n'));
  });
}

/** Opens what is folded away within an element. Of folds that exclude each other, the last stays open. */
const unfold = (locator) =>
  locator.locator('details').evaluateAll((folds) => folds.forEach((fold) => (fold.open = true)));

/** Presses the buttons that lead to a dialog, checks it, and closes it. */
async function auditDialog(audit, viewer, ...buttons) {
  for (const name of buttons) await viewer.page.getByRole('button', { name, exact: true }).last().click();
  const dialog = viewer.page.getByRole('dialog');
  await dialog.waitFor();
  await audit(viewer, `the dialog of ${buttons.join(', ')}`);
  await viewer.page.keyboard.press('Escape');
  await dialog.waitFor({ state: 'hidden' });
}

for (const [setting, options] of Object.entries(SETTINGS)) {
  audited(`every panel and its dialogs: ${setting}`, async (audit) => {
    const user = await suite.enrol(`Una on a ${setting}`, 'teacher');
    const as = { method: 'POST', token: user.token };
    const query = new URLSearchParams({ filename: 'slide.gltf', name: 'Slide' });
    const { id } = await suite.server.api(`scenes?${query}`, { ...as, body: slidingTriangle(['Left', 'Up']) });
    const sky = await suite.server.api('environments?filename=dusk.hdr', { ...as, body: panorama() });
    await suite.server.post('jobs', { scene: id, request: { width: 32, height: 32 }, turntable: { frames: 2 } }, as);
    const environment = JSON.stringify({ type: 'hdr', source: sky.id });
    const viewer = await suite.openAs(user, `#scene=${id}&samples=1&environment=${environment}`, options);

    await viewer.button('Statistics').click();
    await audit(viewer, 'the viewer with its statistics and timeline');
    await viewer.button('Statistics').click();
    // Without a clipboard, the command is shown in a dialog.
    await viewer.page.evaluate(() => delete Navigator.prototype.clipboard);
    const account = `Account: ${user.name}`;
    const ofAccount = ['Link for another device', 'Token for scripts', 'Sign out everywhere'].map((name) => [
      account,
      name,
    ]);
    for (const buttons of [['Controls'], ['Copy as curl'], [account], ...ofAccount])
      await auditDialog(audit, viewer, ...buttons);

    const dialogs = {
      Scenes: ['Share', 'Rename Slide', 'Delete Slide'],
      World: ['Delete panorama'],
      Jobs: [/^Frames of/, /^Delete /],
    };
    for (const name of await viewer.page.getByRole('navigation').getByRole('button').allInnerTexts()) {
      const panel = await viewer.openPanel(name);
      await unfold(panel);
      await audit(viewer, name);
      for (const button of dialogs[name] ?? []) await auditDialog(audit, viewer, button);
      // These show other controls for each choice.
      if (name !== 'Jobs' && name !== 'Lab') continue;
      for (const choice of (await panel.getByRole('radiogroup').first().getByRole('radio').all()).slice(1)) {
        await choice.check();
        await audit(viewer, `${name}, ${await choice.locator('..').innerText()}`);
      }
    }
  });

  audited(`the editors at work: ${setting}`, async (audit) => {
    const user = await suite.enrol(`Val on a ${setting}`);
    const { id } = await suite.sceneOf(user, 'Pyramid');
    const viewer = await suite.openAs(user, `#scene=${id}&samples=1`, options);

    await unfold(await viewer.openPanel('Edit'));
    await viewer.page.locator('.elements li').first().click();
    await viewer.page.getByText('1 object selected').waitFor();
    await audit(viewer, 'a selection and its gizmo');
    await auditDialog(audit, viewer, 'Rename');
    await viewer.page.getByRole('radio', { name: 'Vertex' }).check();
    await auditDialog(audit, viewer, 'Add vertex');

    await viewer.openPanel('Lights');
    await viewer.button('Add spot').click();
    await audit(viewer, 'a spot and its handles');

    const source = 'uniform float level = 0.5; // 0..1\nvoid mainImage(out vec4 c, in vec2 p) { c = vec4(level); }';
    const shader = await viewer.openPanel('Shader');
    const code = shader.locator('textarea');
    await code.fill(source);
    await shader.getByRole('slider', { name: 'level' }).waitFor();
    await audit(viewer, 'a shader with a uniform');
    await code.fill(source.replace('(level)', '(missing)'));
    await shader.getByText('undeclared').first().waitFor();
    await audit(viewer, 'a shader with a fault');
  });

  audited(`the lab at work: ${setting}`, async (audit) => {
    const user = await suite.enrol(`Wyn on a ${setting}`);
    const viewer = await openLab({ open: (address) => suite.openAs(user, address, options) });

    await measure(viewer, () => viewer.button('Measure').click());
    for (const tool of ['Heat map', 'Magnifier']) await viewer.button(tool).click();
    await panes(viewer);
    await audit(viewer, 'figures, a wipe, heat maps and the magnifier');
    await chooseLayout(viewer, 'Side by side');
    await viewer.field('Reference').selectOption('picture');
    await viewer.page.getByRole('region', { name: 'Lab' }).getByRole('button', { name: 'Measure' }).click();
    await viewer.page.getByRole('alert').waitFor();
    await audit(viewer, 'side by side, with an error');
    await viewer.button('Dismiss').click();

    await viewer.page.getByRole('radio', { name: 'Study' }).check();
    await viewer.field('Sweep').selectOption('fill_method');
    await measure(viewer, () => viewer.button('Run the study').click());
    await audit(viewer, 'a study');
    await auditDialog(audit, viewer, 'Enlarge');

    await viewer.page.evaluate(() => (location.hash = 'lab=fill'));
    await viewer.page.getByText('Show the answer').click();
    await viewer.shows('Cornell box');
    await audit(viewer, 'a guided lab');
  });

  audited(`the other pages: ${setting}`, async (audit) => {
    const stranger = await suite.visit('', undefined, options);
    await stranger.page.getByRole('dialog', { name: 'Sign in' }).waitFor();
    await audit(stranger, 'the sign-in screen');
    await stranger.page.goto(`${suite.server.url}api`);
    await stranger.page.getByRole('heading', { name: 'RenderRequest' }).waitFor();
    await audit(stranger, 'the API reference');

    const student = await suite.enrol(`Xan on a ${setting}`);
    await suite.openAs(student, undefined, options);
    const teacher = await suite.visit('class.html', await suite.enrol(`Yve on a ${setting}`, 'teacher'), options);
    await teacher.page.getByRole('link', { name: student.name }).waitFor();
    await audit(teacher, "the teacher's page");
    const manage = `Manage ${student.name}`;
    const ofMember = ['New sign-in link', 'Rename', 'Remove'].map((name) => [manage, name]);
    for (const buttons of [['Add a person'], [manage], ...ofMember]) await auditDialog(audit, teacher, ...buttons);
  });
}
