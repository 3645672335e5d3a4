import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { cube } from './models.js';
import { distance, until } from './viewer.js';

/** Sees every corner of the cube but vertex 0, with none in front of another. */
const CAMERA = { position: [3.5, 3, 7], target: [0, -0.2, 0], fov_y: 40 };
const ROOMY = { viewport: { width: 860, height: 520 } };

const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);
const cross = (a, b) => [1, 2, 0].map((next) => a[next] * b[(next + 1) % 3] - a[(next + 1) % 3] * b[next]);
const unit = (a) => a.map((value) => value / Math.hypot(...a));

export function assertNear(actual, expected, tolerance = 1e-4) {
  assert.ok(distance(actual, expected) < tolerance, `${actual} is not ${expected}`);
}

/** The Edit panel as a user works it, and the scene as the server then has it. */
export class Editor {
  constructor(viewer, server, id) {
    Object.assign(this, { viewer, server, id, page: viewer.page });
  }

  static async open(suite, id, { address = '', ...options } = {}) {
    const viewer = await suite.open(`#scene=${id}&samples=1${address}`, { ...ROOMY, ...options });
    await viewer.openPanel('Edit');
    return new Editor(viewer, suite.server, id);
  }

  static async onCube(suite, options) {
    const { id } = await suite.server.addScene('Cube', cube());
    return Editor.open(suite, id, { address: `&camera=${JSON.stringify(CAMERA)}`, ...options });
  }

  scene() {
    return this.server.api(`scenes/${this.id}`);
  }

  async listed(route) {
    return (await this.server.api(`scenes/${this.id}/${route}`)).items;
  }

  async positions() {
    return (await this.listed('objects/0/vertices')).map(({ position }) => position);
  }

  /** The first object's vertices, edges and faces. */
  async counts() {
    const [{ vertices, edges, faces }] = await this.listed('objects');
    return [vertices, edges, faces];
  }

  choose(name) {
    return this.page.getByRole('radio', { name, exact: true }).check();
  }

  unfold(title) {
    return this.page.locator('summary', { hasText: title }).click();
  }

  row(name) {
    const rows = this.page.getByRole('list', { name: 'List' }).getByRole('button');
    return rows.filter({ has: this.page.getByText(name, { exact: true }) });
  }

  /** Waits for the panel to count the selection as `text`, such as "2 vertices". */
  hasSelected(text) {
    return this.page.getByText(`${text} selected`, { exact: true }).waitFor();
  }

  /** Where a point of the scene is on the page. */
  async placeOf(point) {
    const { position, target, up, fov_y } = this.viewer.request.camera;
    const { x, y, width, height } = await this.viewer.surface.boundingBox();
    const forward = unit(minus(target, position));
    const right = unit(cross(forward, up));
    const offset = minus(point, position);
    const pixels = height / (2 * Math.tan((fov_y * Math.PI) / 360) * dot(offset, forward));
    return {
      x: x + width / 2 + dot(offset, right) * pixels,
      y: y + height / 2 - dot(offset, cross(right, forward)) * pixels,
    };
  }

  async click(point, { shift = false } = {}) {
    const { x, y } = await this.placeOf(point);
    if (shift) await this.page.keyboard.down('Shift');
    await this.page.mouse.click(x, y);
    if (shift) await this.page.keyboard.up('Shift');
  }

  /** A point of the page on the gizmo's handle of this name, some share of the way along its line. */
  async gripOf(name, share = 0.5) {
    const handle = this.viewer.button(name);
    await handle.waitFor();
    return handle.locator('.stem').evaluate((path, part) => {
      const { x, y } = path.getPointAtLength(path.getTotalLength() * part).matrixTransform(path.getScreenCTM());
      return { x, y };
    }, share);
  }

  /** Runs an action that must change the scene, and waits until the picture shows all of that. */
  async changed(action) {
    const before = (await this.scene()).revision;
    await action();
    await until(async () => {
      const [{ revision }, shown] = [await this.scene(), this.viewer.frames.at(-1)];
      return revision > before && shown.revision === revision && shown.final && (await this.isAtRest());
    }, 'the edit to show');
    return this.viewer.settled();
  }

  isAtRest() {
    return this.page.locator('.amount').isHidden();
  }

  press(name) {
    return this.changed(() => this.viewer.button(name).click());
  }

  async save(format) {
    const button = this.viewer.button(`Save as ${format}`);
    if (!(await button.isVisible())) await this.unfold('Save as');
    const [download] = await Promise.all([this.page.waitForEvent('download'), button.click()]);
    return { name: download.suggestedFilename(), bytes: await readFile(await download.path()) };
  }
}
