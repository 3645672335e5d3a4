import assert from 'node:assert/strict';
import { readdir } from 'node:fs/promises';
import { test } from 'node:test';
import { assertSound } from './support/accounts.js';
import { pyramid } from './support/models.js';
import { ShaderEditor, painting } from './support/shader.js';
import { browserSuite } from './support/suite.js';
import { until } from './support/viewer.js';

const suite = browserSuite({ FARLIGHT_SHADER_STALL: '60s' });

const [RED, GREEN] = [painting('1.0, 0.0, 0.0'), painting('0.0, 1.0, 0.0')];
const ENDLESS = 'float spin() { float x = iTime; while (x > -1.0) x = abs(sin(x)); return x; }\n';

async function openEditor(address, options) {
  const viewer = await suite.open(address, options);
  return { viewer, editor: await ShaderEditor.open(viewer) };
}

const sourcesSent = (viewer) => viewer.requests.map(({ technique }) => technique.source);

test('every example runs, and looks different from the others in its language', async () => {
  const { viewer, editor } = await openEditor();
  assert.equal(viewer.request.technique.type, 'raster');
  const titles = await viewer.field('Open').locator('optgroup option').allTextContents();
  const files = await readdir(new URL('../../client-web/public/examples', import.meta.url));
  assert.equal(titles.length * 2, files.length);
  for (const language of ['glsl', 'wgsl']) {
    await viewer.after(() => viewer.field('Language').selectOption(language));
    const pictures = new Set();
    for (const label of titles.toReversed()) {
      pictures.add(await viewer.after(() => viewer.field('Open').selectOption({ label })));
      assert.equal(viewer.request.technique.language, language);
      assert.equal(viewer.request.technique.source, await editor.box.inputValue());
      assert.equal(viewer.request.technique.mode, await viewer.field('Mode').inputValue());
    }
    assert.equal(pictures.size, titles.length);
  }
});

test('an error is marked at its line and column, and never reaches the picture', async () => {
  const { viewer, editor } = await openEditor();
  await editor.write(RED);
  assert.deepEqual(await editor.color(), [255, 0, 0]);

  const faulty = painting('/* <b>é */ nonsense, 0.0, 0.0', '/* two\nlines */\n');
  await editor.box.fill(faulty);
  assert.match(await editor.errors.first().innerText(), /^Line 4, column 33 nonsense/);
  assert.equal(await editor.panel.locator('.faulty mark').innerText(), 'nonsense');
  assert.deepEqual(await editor.panel.locator('.listing > div').allTextContents(), faulty.split('\n'));
  assert.deepEqual(await editor.panel.locator('.comment').allTextContents(), ['/* two', 'lines */', '/* <b>é */']);
  await editor.errors.first().getByRole('button').click();
  assert.equal(await editor.box.evaluate((box) => box.selectionStart), faulty.indexOf('nonsense'));
  for (const colorScheme of ['dark', 'light']) {
    await viewer.page.emulateMedia({ colorScheme });
    await assertSound(viewer.page);
  }
  assert.ok(!sourcesSent(viewer).includes(faulty));
  assert.deepEqual(await editor.color(), [255, 0, 0]);

  await editor.write(GREEN);
  assert.deepEqual([await editor.color(), await editor.errors.count()], [[0, 255, 0], 0]);
  assert.deepEqual(await editor.panel.locator('.listing > div').allTextContents(), GREEN.split('\n'));
});

test('an endless loop is reported, and the last good shader plays on', async () => {
  const { viewer, editor } = await openEditor();
  await editor.write(RED);
  await viewer.button('Play the animation').click();
  await editor.box.fill(painting('0.0, spin(), 1.0', ENDLESS));
  assert.match(await editor.errors.innerText(), /never end/);
  await until(() => viewer.request.technique.source === RED, 'the last good shader');
  const [sent, seen] = [viewer.requests.length, viewer.frames.length];
  await until(() => viewer.frames.length > seen + 3, 'more frames');
  assert.deepEqual(new Set(sourcesSent(viewer).slice(sent)), new Set([RED]));
  await viewer.button('Pause the animation').click();
  await viewer.settled();
  assert.deepEqual([await editor.color(), await editor.errors.count()], [[255, 0, 0], 1]);
  assert.match(await editor.box.inputValue(), /spin/);
});

test('a shader that fails only later stops the playback, and recovers when scrubbed back', async () => {
  const { viewer, editor } = await openEditor();
  await editor.write(painting('iTime > 0.2 ? spin() : 0.0, 0.0, 1.0', ENDLESS));
  await viewer.button('Play the animation').click();
  await editor.errors.waitFor();
  await viewer.button('Play the animation').waitFor();
  await viewer.reaches('refused');
  assert.ok((await editor.color())[2] > 240);
  await viewer.after(() => viewer.page.getByRole('slider', { name: 'Time' }).press('Home'));
  assert.equal(await editor.errors.count(), 0);
});

test('Tab indents and can be undone, but does not trap the keyboard', async () => {
  const { viewer, editor } = await openEditor();
  const { keyboard } = viewer.page;
  const hasFocus = () => editor.box.evaluate((box) => document.activeElement === box);
  await viewer.field('Open').press('Tab');
  assert.equal(await hasFocus(), true);
  await keyboard.press('Tab');
  assert.equal(await hasFocus(), false);

  await editor.box.fill('');
  await keyboard.type('a {\nb;\n}');
  assert.equal(await editor.box.inputValue(), 'a {\n    b;\n}');
  for (const [keys, expected] of [
    [['ControlOrMeta+a', 'Tab'], '    a {\n        b;\n    }'],
    [['Shift+Tab', 'Shift+Tab'], 'a {\nb;\n}'],
    [['ControlOrMeta+z'], 'a {\n    b;\n}'],
    [['Escape', 'Tab'], 'a {\n    b;\n}'],
  ]) {
    for (const key of keys) await keyboard.press(key);
    assert.equal(await editor.box.inputValue(), expected);
  }
  assert.equal(await hasFocus(), false);
});

test('uniforms become controls, whose values last until their declaration changes', async () => {
  const { viewer, editor } = await openEditor();
  const head = 'uniform float gain = 1.0; // 0..2\nuniform vec3 tint = vec3(1, 0, 0);\nuniform bool blue;\n';
  const source = painting('gain * tint + vec3(0, 0, blue)', head);
  await editor.write(source);
  await viewer.after(() => viewer.field('Tint').fill('#6428c8'));
  assert.deepEqual(await editor.color(), [100, 40, 200]);
  await viewer.after(() => viewer.page.getByRole('slider', { name: 'Gain' }).press('End'));
  assert.deepEqual(await editor.color(), [200, 80, 255]);
  await viewer.after(() => viewer.type('Gain', 0));
  await viewer.after(() => viewer.field('Blue').check());
  assert.deepEqual(await editor.color(), [0, 0, 255]);

  await editor.write(source.replace('gain = 1.0', 'gain = 0.5'));
  assert.deepEqual(await editor.color(), [50, 20, 255]);
  await editor.write(painting('tint, 0.0', 'uniform vec2 tint = vec2(0, 1);\n'));
  await viewer.after(() => viewer.type('Tint X', 1));
  assert.deepEqual(await editor.color(), [255, 255, 0]);
});

test('a channel shows an uploaded image, and noise again once that is deleted', async () => {
  const { viewer, editor } = await openEditor();
  await editor.write(GREEN);
  const address = await viewer.page.locator('#picture').evaluate((canvas) => canvas.toDataURL());
  const noise = await editor.write(painting('texture(iChannel2, fragCoord / 256.0).rgb'));
  await editor.panel.getByText('Channels', { exact: true }).click();
  assert.notEqual(await viewer.after(() => viewer.field('iChannel2').selectOption('checker')), noise);

  const chooser = viewer.page.waitForEvent('filechooser');
  await viewer.button('Upload an image for iChannel2').click();
  const file = { name: 'green.png', mimeType: 'image/png', buffer: Buffer.from(address.split(',')[1], 'base64') };
  await viewer.after(async () => (await chooser).setFiles(file));
  assert.deepEqual(await editor.color(), [0, 255, 0]);
  await assertSound(viewer.page);

  await viewer.button('Delete the image in iChannel2').click();
  assert.equal(await viewer.after(() => viewer.button('Delete').click()), noise);
  assert.deepEqual(await suite.server.api('images'), []);
});

test('in screen mode the pointer and the arrows set iMouse, and the slider iTime', async () => {
  const { viewer, editor } = await openEditor();
  await editor.write(painting('iMouse.xy / 255.0, iTime / 30.0'));
  const { camera } = viewer.request;
  const { x, y, height } = await viewer.surface.boundingBox();
  await viewer.after(() => viewer.drag({ x: x + 20, y: y + height - 100 }, 30, -40));
  assert.deepEqual(viewer.request.technique.mouse, [50, 140, -20, -100]);
  await viewer.after(() => viewer.page.getByRole('slider', { name: 'Time' }).press('End'));
  assert.deepEqual(await editor.color(), [50, 140, 255]);
  await viewer.after(() => viewer.surface.press('ArrowRight'));
  assert.ok(viewer.request.technique.mouse[0] > 50);
  assert.deepEqual(viewer.request.camera, camera);

  // A shader's time runs on past the slider's end.
  await viewer.button('Play the animation').click();
  await until(() => viewer.request.time > 30, 'a later time');
});

test('unsaved text survives another scene, a reload and an example', async () => {
  const { viewer, editor } = await openEditor();
  await editor.write(RED);
  const unfinished = `${RED}float half_done(`;
  await editor.box.fill(unfinished);
  await viewer.page.waitForURL(/mainImage/);
  const address = viewer.page.url();

  const { id } = await suite.server.addScene('Elsewhere', pyramid());
  await viewer.after(() => viewer.page.goto(`${suite.server.url}#scene=${id}&samples=1`));
  assert.notEqual(await editor.box.inputValue(), unfinished);
  await viewer.after(() => viewer.page.goto(address));
  assert.equal(await editor.box.inputValue(), unfinished);

  await viewer.page.reload();
  await ShaderEditor.open(viewer);
  await editor.errors.first().waitFor();
  assert.deepEqual([await editor.box.inputValue(), await editor.color()], [unfinished, [255, 0, 0]]);

  await viewer.after(() => viewer.field('Open').selectOption({ index: 1 }));
  const label = await viewer.field('Open').locator('[label="Put aside"] option').textContent();
  await viewer.field('Open').selectOption({ label });
  assert.equal(await editor.box.inputValue(), unfinished);
});

test('saving copies a built-in scene once, refuses errors, and makes the shader what the scene opens with', async () => {
  const { viewer, editor } = await openEditor();
  const count = (await suite.server.api('scenes')).length;
  await editor.write(RED);
  await viewer.button('Save in a copy').click();
  await viewer.button('Save with the scene').waitFor();
  await viewer.page.waitForURL((url) => !url.hash.includes('shadow-study'));
  const id = new URLSearchParams(new URL(viewer.page.url()).hash.slice(1)).get('scene');

  await editor.box.fill('broken');
  await viewer.button('Save with the scene').click();
  await viewer.page.getByText('Mend its errors first').waitFor();
  await editor.box.fill(GREEN);
  await editor.box.press('ControlOrMeta+s');
  await viewer.page.getByText('now opens with this shader').waitFor();
  await editor.panel.getByText('Running', { exact: true }).waitFor();
  assert.equal((await suite.server.api('scenes')).length, count + 1);
  assert.equal((await suite.server.api('scenes/shadow-study')).document.technique, undefined);

  const other = await openEditor(`#scene=${id}`);
  assert.deepEqual([await other.editor.box.inputValue(), await other.editor.color()], [GREEN, [0, 255, 0]]);
});

test('the Technique panel leads to the editor, and a long source survives its link', async () => {
  const viewer = await suite.open();
  const panel = await viewer.openPanel('Technique');
  await viewer.after(() => viewer.field('Technique').selectOption('shader'));
  assert.equal(await panel.locator(':is(input, select):visible').count(), 1);
  await viewer.button('Open the shader editor').click();
  const editor = await ShaderEditor.open(viewer);
  assert.equal(await editor.box.inputValue(), viewer.request.technique.source);

  const long = GREEN + `// ${'a + b & 100% #é '.repeat(30)}\n`.repeat(180);
  await editor.write(long);
  // The frame follows the caret, and the invisible text box stays on its listing.
  await editor.box.press('ControlOrMeta+End');
  await editor.box.press('ArrowLeft');
  await until(
    () => editor.panel.locator('.code').evaluate(({ scrollTop, scrollLeft }) => scrollTop > 3000 && scrollLeft > 3000),
    'the end of the last line',
  );
  assert.deepEqual(await editor.box.evaluate((box) => [box.scrollTop, box.scrollLeft]), [0, 0]);
  await viewer.page.waitForURL((url) => url.hash.length > long.length);
  const linked = await openEditor(viewer.page.url());
  assert.deepEqual([await linked.editor.box.inputValue(), await linked.editor.color()], [long, [0, 255, 0]]);
});
