import { createHash } from 'node:crypto';

/** The page as a user works it, with a record of what it asked the server for. */
export class Viewer {
  /** Render requests sent on the stream, and the headers of the frames received. */
  requests = [];
  frames = [];
  openSockets = 0;

  constructor(page) {
    this.page = page;
    this.surface = page.getByRole('application');
    page.on('websocket', (socket) => {
      this.openSockets++;
      socket.on('close', () => this.openSockets--);
      socket.on('framesent', ({ payload }) => {
        const { request } = JSON.parse(payload);
        if (request) this.requests.push(request);
      });
      socket.on('framereceived', ({ payload }) => {
        if (typeof payload !== 'string') this.frames.push(JSON.parse(payload.subarray(4, 4 + payload.readUInt32LE())));
      });
    });
  }

  get request() {
    return this.requests.at(-1);
  }

  button(name) {
    return this.page.getByRole('button', { name, exact: true });
  }

  /** The visible box, switch or list with this label. */
  field(label) {
    return this.page
      .getByLabel(label, { exact: true })
      .and(this.page.locator(':is(input, select):not([type=range]):visible'));
  }

  async type(label, value) {
    await this.field(label).fill(String(value));
    await this.field(label).press('Enter');
  }

  async openPanel(name) {
    const tab = this.page.getByRole('navigation').getByRole('button', { name });
    if ((await tab.getAttribute('aria-expanded')) !== 'true') await tab.click();
    const panel = this.page.getByRole('region', { name, exact: true });
    await panel.locator(':scope > h2 ~ :visible').first().waitFor();
    await this.settled();
    return panel;
  }

  reaches(progress) {
    return this.page.locator(`#viewport[data-progress=${progress}]`).waitFor();
  }

  shows(sceneName) {
    return this.page.getByRole('heading', { level: 1, name: sceneName, exact: true }).waitFor();
  }

  /** Waits for the final frame of the present view, and gives a digest of its pixels. */
  async settled() {
    // A change of layout reaches the stream only with the browser's next frame.
    await this.page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    await this.reaches('final');
    return this.picture();
  }

  async picture() {
    const pixels = await this.page.locator('#picture').evaluate((canvas) => canvas.toDataURL());
    return createHash('sha256').update(pixels).digest('hex');
  }

  /** Runs an action that must change the view, and gives the picture that it ends with. */
  async after(action) {
    const sent = this.requests.length;
    await action();
    await until(() => this.requests.length > sent, 'a new view');
    return this.settled();
  }

  /** Drags from the middle of an element, or from a point of the page. */
  async drag(target, right, down, button = 'left') {
    const { x, y } = target.boundingBox ? await centerOf(target) : target;
    await this.page.mouse.move(x, y);
    await this.page.mouse.down({ button });
    await this.page.mouse.move(x + right, y + down, { steps: 4 });
    await this.page.mouse.up({ button });
  }

  /** Moves fingers, each given as `[fromX, toX]` in pixels from the middle of the picture. */
  async touch(...fingers) {
    const { x, y } = await centerOf(this.surface);
    const session = await this.page.context().newCDPSession(this.page);
    for (const share of [0, 0.5, 1]) {
      const touchPoints = fingers.map(([from, to], id) => ({ id, x: x + from + (to - from) * share, y }));
      await session.send('Input.dispatchTouchEvent', { type: share ? 'touchMove' : 'touchStart', touchPoints });
    }
    await session.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
  }

  /** Drags files or folders of this machine over the page, as a file manager does, and gives the ways to go on. */
  async hover(...files) {
    const session = await this.page.context().newCDPSession(this.page);
    const data = { items: [], files, dragOperationsMask: 1 };
    const center = await centerOf(this.surface);
    const send = (type, point) => session.send('Input.dispatchDragEvent', { type, data, ...point });
    await send('dragEnter', center);
    await send('dragOver', center);
    return { drop: () => send('drop', center), leave: () => send('dragOver', { x: -10, y: -10 }) };
  }

  async drop(...files) {
    await (await this.hover(...files)).drop();
  }
}

export async function centerOf(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

export const PATIENCE_MS = 90_000;

export async function until(condition, what) {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    await new Promise((done) => setTimeout(done, 20));
  }
}

export const distance = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));
