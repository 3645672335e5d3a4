import assert from 'node:assert/strict';
import { test } from 'node:test';
import { downloadBy } from './support/accounts.js';
import { addressOf, chooseLayout, measure, openLab, panes, tableOf } from './support/lab.js';
import { browserSuite } from './support/suite.js';
import { until } from './support/viewer.js';

const suite = browserSuite();

test('a wipe shows two techniques under one camera, and gives the viewport back', async () => {
  const viewer = await openLab(suite);
  const own = await viewer.picture();
  await chooseLayout(viewer, 'Wipe');
  const before = await panes(viewer);
  assert.notEqual(before[0], before[1]);
  await until(() => viewer.openSockets === 2, "the viewer's own stream to close");

  await viewer.surface.press('ArrowLeft');
  await until(async () => (await panes(viewer)).every((picture, side) => picture !== before[side]), 'both to follow');
  const [hard, soft] = ['hard', 'pcss'].map((type) =>
    viewer.requests.findLast(({ technique }) => technique.shadows.type === type),
  );
  assert.deepEqual({ ...hard, technique: null }, { ...soft, technique: null });

  const wipe = viewer.page.getByRole('slider', { name: 'Wipe' });
  await viewer.drag(wipe, (await viewer.surface.boundingBox()).width / 4, 0);
  assert.equal(await wipe.getAttribute('aria-valuenow'), '75');
  await wipe.press('Home');
  await wipe.press('Shift+ArrowRight');
  const cut = await viewer.page
    .locator('.lab-pictures > :last-child')
    .evaluate((side) => getComputedStyle(side).clipPath);
  assert.match(cut, / 20%\)$/);

  await chooseLayout(viewer, 'Side by side');
  const [left, right] = await Promise.all(
    (await viewer.page.locator('.lab-pictures canvas').all()).map((side) => side.boundingBox()),
  );
  assert.ok(left.x + left.width <= right.x && left.width === right.width);

  await viewer.button('Opening view').click();
  await viewer.button('Stop comparing').click();
  assert.equal(await viewer.settled(), own);
  await until(() => viewer.openSockets === 1, "the lab's streams to close");
});

test('the magnifier reads the same pixel of both pictures, and moves by pointer and keys', async () => {
  const viewer = await openLab(suite);
  await chooseLayout(viewer, 'Wipe');
  await viewer.button('Magnifier').click();
  await panes(viewer);
  const mark = viewer.button('Magnified area');
  const start = await mark.boundingBox();
  await viewer.drag(mark, 30, 10);
  await mark.press('+');
  await mark.press('ArrowDown');
  const end = await mark.boundingBox();
  assert.deepEqual([end.x - start.x, end.y - start.y].map(Math.round), [30, 12]);
  const colours = await viewer.page.locator('.lab-pictures canvas').evaluateAll((canvases) =>
    canvases.map((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(canvas.width / 2 + 30, canvas.height / 2 + 12, 1, 1);
      return data.slice(0, 3).join(' ');
    }),
  );
  assert.deepEqual(await viewer.page.locator('.lab-lens output').allTextContents(), colours);
});

test("the table, the plot and the heat maps are the server's, and follow the view at rest", async () => {
  const viewer = await openLab(suite);
  await viewer.button('Add a technique').click();
  await viewer.field('Technique').selectOption('software');
  const { results } = await measure(viewer, () => viewer.button('Measure').click());
  assert.deepEqual(
    results.map(({ technique }) => technique.shadows?.type ?? technique.type),
    ['hard', 'pcss', 'software'],
  );
  assert.deepEqual(
    (await tableOf(viewer)).RMSE,
    results.map(({ rmse }) => rmse.toFixed(2)),
  );
  const heights = await viewer.page
    .locator('.lab-plot g')
    .evaluateAll((dots) => dots.map((dot) => dot.getBoundingClientRect().y));
  assert.ok(
    results[2].rmse > results[1].rmse && heights[2] < heights[1],
    'No shadows at all is the worse, and lies higher',
  );

  await viewer.button('Heat map').click();
  await viewer.page.getByText('Error in 8-bit levels').waitFor();
  await viewer.page.getByText(`RMSE ${results[2].rmse.toFixed(2)}`).waitFor();
  const moved = await measure(viewer, () => viewer.surface.press('Shift+ArrowLeft'));
  assert.notEqual(moved.results[0].rmse, results[0].rmse);

  await viewer.button('Heat map').click();
  await viewer.button('Remove A').click();
  await viewer.page.getByText('have changed since these figures').waitFor();
  assert.match(await viewer.page.locator('.lab-labels').innerText(), /Reference: Converged raytrace[^]*B: Software/);
});

test('a slow measurement shows progress, and can be cancelled', async () => {
  const viewer = await openLab(suite);
  await viewer.type('Reference samples', 4096);
  await viewer.type('Width', 2048);
  await Promise.all([viewer.page.waitForRequest(/compare$/), viewer.button('Measure').click()]);
  await viewer.page.getByRole('progressbar', { name: 'Measuring' }).waitFor();
  await Promise.all([viewer.page.waitForEvent('requestfailed'), viewer.button('Cancel').click()]);
  await viewer.button('Measure').waitFor();
  assert.equal(await viewer.page.getByRole('alert').count(), 0);
});

test('an uploaded picture is graded at its own size', async () => {
  const viewer = await openLab(suite);
  await viewer.field('Reference').selectOption('picture');
  await viewer.button('Measure').click();
  assert.match(await viewer.page.getByRole('alert').innerText(), /Choose a picture/);
  await viewer.button('Dismiss').click();

  const choose = async (name, buffer) => {
    const [chooser] = await Promise.all([
      viewer.page.waitForEvent('filechooser'),
      viewer.button('Choose a picture…').click(),
    ]);
    await chooser.setFiles({ name, buffer, mimeType: 'image/png' });
  };
  await choose('broken.png', Buffer.from('no picture'));
  assert.match(await viewer.page.getByRole('alert').innerText(), /could not be loaded/);

  const hard = { ...viewer.request, width: 70, height: 50, technique: { type: 'raster', shadows: { type: 'hard' } } };
  const query = new URLSearchParams({ request: JSON.stringify(hard) });
  const rendered = await fetch(`${suite.server.url}api/v1/scenes/shadow-study/render?${query}`);
  await choose('mine.png', Buffer.from(await rendered.arrayBuffer()));
  await viewer.page.getByText('mine.png, 70 × 50').waitFor();
  const [live, uploaded] = await panes(viewer);
  assert.equal(live, uploaded);
  const { results } = await measure(viewer, () => viewer.button('Measure').click());
  assert.ok(results[0].rmse === 0 && results[1].rmse > 0);
});

test('every preset study runs, and a custom one downloads as CSV and SVG', async () => {
  const viewer = await openLab(suite);
  await viewer.page.getByRole('radio', { name: 'Study' }).check();
  const run = () => measure(viewer, () => viewer.button('Run the study').click());
  const presets = { shadow_map_size: '64, 256', samples: '1, 4', threads: '1, 2', share_of_the_screen: '0.1, 0.3' };
  for (const [preset, values] of Object.entries(presets)) {
    await viewer.field('Sweep').selectOption(preset);
    await viewer.type('Values', values);
    const { rows } = await run();
    assert.deepEqual(
      (await tableOf(viewer)).Value,
      rows.map(({ value }) => String(value)),
    );
    assert.equal(rows.length, 2, preset);
  }
  await viewer.field('Sweep').selectOption('fill_method');
  await run();
  assert.deepEqual((await tableOf(viewer)).Value, ['scanline', 'barycentric', 'zigzag']);

  await viewer.field('Sweep').selectOption('custom');
  await viewer.type('Parameter', 'technique.shadows.kernel_siz');
  await viewer.type('Values', '1, 5');
  await viewer.button('Run the study').click();
  assert.match(await viewer.page.getByRole('alert').innerText(), /kernel_size/);
  await viewer.type('Parameter', 'technique.shadows.kernel_size');
  const { csv, svg } = await run();
  assert.deepEqual(await downloadBy(viewer.button('CSV')), {
    name: 'study-technique-shadows-kernel_size.csv',
    bytes: Buffer.from(csv),
  });
  assert.equal(String((await downloadBy(viewer.button('SVG'))).bytes), svg);
  assert.ok(
    await viewer.page.getByRole('img', { name: /^Chart of error/ }).evaluate((chart) => chart.naturalWidth > 0),
  );
});

test('every step of every guided lab sets up a picture', async () => {
  const viewer = await openLab(suite, { viewport: { width: 240, height: 480 } });
  const card = viewer.page.getByRole('region', { name: 'Guided lab' });
  await viewer.page.getByRole('radio', { name: 'Guided labs' }).check();
  const links = await viewer.page.locator('.guide-links a').evaluateAll((all) => all.map(({ hash }) => hash));
  assert.deepEqual(
    links,
    ['shadows', 'lights', 'fill', 'pbr', 'ice'].map((lab) => `#lab=${lab}`),
  );
  for (const link of links) {
    await viewer.page.evaluate((hash) => (location.hash = hash), link);
    for (let step = 1, isLast = false; !isLast; step++) {
      await until(async () => addressOf(viewer).startsWith(`${link}&step=${step}&scene=`), `step ${step} of ${link}`);
      await card.and(viewer.page.locator('[aria-busy=false]')).waitFor();
      await ((await viewer.button('Stop comparing').isVisible()) ? panes(viewer) : viewer.settled());
      assert.deepEqual(await viewer.page.getByRole('alert').allInnerTexts(), [], `step ${step} of ${link}`);
      isLast = await viewer.button('Next step').isDisabled();
      if (!isLast) await viewer.button('Next step').click();
    }
  }
});

test('a guided lab stays through other panels and a reload, and Set up starts its step again', async () => {
  const viewer = await suite.open('#lab=shadows&step=2');
  const heading = viewer.page.getByRole('heading', { name: 'Texels' });
  const start = await viewer.settled();
  const changed = await viewer.after(() => viewer.type('Map size', 512));
  await viewer.openPanel('Camera');
  assert.ok(await heading.isVisible());
  await viewer.page.waitForURL(/lab=shadows&step=2.*512/);
  await viewer.page.reload();
  await heading.waitFor();
  assert.equal(await viewer.settled(), changed);
  assert.equal(await viewer.after(() => viewer.button('Set up').click()), start);
  await viewer.button('Close the guided lab').click();
  await viewer.page.waitForURL(/#scene=/);

  const lost = await suite.open('#lab=nothing');
  assert.match(await lost.page.getByRole('alert').innerText(), /The labs are shadows, lights/);
});

test('the URL takes the longest shader, and edits while the view plays', async () => {
  const source = 'void mainImage(out vec4 c, in vec2 p) { c = vec4(fract(iTime + 0.5)); } // '.padEnd(
    100_000,
    'a+b & ',
  );
  const technique = encodeURIComponent(JSON.stringify({ type: 'shader', source }));
  const viewer = await suite.open(`#scene=shadow-study&technique=${technique}`);
  await viewer.openPanel('Picture');
  await viewer.page.getByRole('button', { name: /^Play/ }).click();
  await viewer.type('Exposure', 1);
  await viewer.page.waitForURL(/&exposure=1/);
  assert.equal(JSON.parse(new URLSearchParams(addressOf(viewer)).get('technique')).source, source);
});
