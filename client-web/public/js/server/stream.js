/** @import {Failure, Frame, RenderRequest, StreamError, StreamMessage} from '../types.js' */
import { Cell } from '../cell.js';
import { ApiError, apiUrl, getJson, getScene, sceneRoute } from './api.js';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;
/** A view may hold a long shader. On a slow link it waits for those before it to leave, and newer ones replace it. */
const MOST_UNSENT_BYTES = 16_000;
const UNSENT_WAIT_MS = 20;

/** Set it to send this viewer's frames to all followers. It holds across reconnections and changes of scene. */
export const presenting = new Cell(false);
/** Set it to show the presenter's frames in the place of this viewer's own. */
export const following = new Cell(false);
/** Whether anyone presents. Known only while following. */
export const presentationIsActive = new Cell(false);

export const streamOpenings = new Cell(0);
/** A stream that ended because its user was signed out stays closed until this is called. */
export const reopenStream = () => streamOpenings.set(streamOpenings.get() + 1);

/**
 * @typedef {object} Viewer
 * @property {(frame: Frame, picture: ImageBitmap, isCurrent: boolean) => void} onFrame
 * @property {(detail: string) => void} onRefusal Of the newest view, or of the stream itself.
 * @property {(failure: Failure) => void} [onFailure] Of any view that would fail again.
 * @property {(isActive: boolean) => void} [onPresentation]
 * @property {() => void} onOffline
 * @property {() => void} onReconnect
 * @property {() => void} onSceneGone
 */

/**
 * @param {ArrayBuffer} message A little-endian u32 length, a JSON header of that length, then the image.
 * @returns {Frame}
 */
function unpack(message) {
  const imageStart = 4 + new DataView(message).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(message.slice(4, imageStart)));
  return { header, image: new Blob([new Uint8Array(message, imageStart)], { type: `image/${header.format}` }) };
}

/** Why a server that answers over HTTP would not open a stream. A browser hides the status, which is usually 429. */
async function explainRefusal() {
  const most = (await getJson('session').catch(() => undefined))?.quotas?.streams;
  return most === undefined
    ? 'The server answers, but its stream does not open. If there is a proxy, it must pass WebSockets on.'
    : `The server refused another stream: you may have ${most} open at once. Close or pause another tab, and this one goes on.`;
}

/** The frames of one scene, or of the presentation. It reconnects until it is closed. */
export class FrameStream {
  #sceneId;
  #viewer;
  #socket;
  /** @type {RenderRequest | undefined} */
  #request;
  /** @type {Map<number, RenderRequest>} The views that the server may still answer. */
  #unanswered = new Map();
  #seq = 0;
  #sendTimer = 0;
  #isPresenting = false;
  #failures = 0;
  /** How many sockets in a row did not open, although the server was there. */
  #rebuffs = 0;
  #closed = false;
  /** Decoding is asynchronous, and messages must still take effect in order. */
  #inbox = Promise.resolve();

  /**
   * @param {string | undefined} sceneId None to follow the presentation.
   * @param {Viewer} viewer
   */
  constructor(sceneId, viewer) {
    this.#sceneId = sceneId;
    this.#viewer = viewer;
    this.#socket = this.#connect();
  }

  get isOffline() {
    return this.#failures > 0;
  }

  /** @param {RenderRequest} request */
  show(request) {
    this.#request = request;
    this.#seq++;
    this.#sendView();
  }

  /** @param {boolean} active */
  present(active) {
    if (active !== this.#isPresenting) this.#send(this.#socket, { type: 'present', active });
    this.#isPresenting = active;
  }

  close() {
    this.#closed = true;
    this.#socket.close();
  }

  #connect() {
    const route = this.#sceneId ? sceneRoute(this.#sceneId, 'stream') : 'presentation/stream';
    const socket = new WebSocket(apiUrl(route).href.replace(/^http/, 'ws'));
    let hasOpened = false;
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => {
      hasOpened = true;
      if (this.isOffline) this.#viewer.onReconnect();
      this.#failures = 0;
      if (this.#isPresenting) this.#send(socket, { type: 'present', active: true });
      if (this.#request) this.show(this.#request);
    };
    socket.onmessage = ({ data }) => {
      const handle = () => (typeof data === 'string' ? this.#read(JSON.parse(data)) : this.#draw(socket, data));
      this.#inbox = this.#inbox.then(handle).catch((error) => this.#viewer.onRefusal(error.message));
    };
    socket.onclose = () => {
      this.#inbox = this.#inbox.then(() => this.#retryLater(hasOpened));
    };
    return socket;
  }

  /**
   * @param {WebSocket} socket
   * @param {object} message
   */
  #send(socket, message) {
    if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
  }

  #sendView() {
    const [socket, seq, request] = [this.#socket, this.#seq, this.#request];
    clearTimeout(this.#sendTimer);
    if (!request || socket.readyState !== WebSocket.OPEN) return;
    if (socket.bufferedAmount > MOST_UNSENT_BYTES) {
      this.#sendTimer = setTimeout(() => this.#sendView(), UNSENT_WAIT_MS);
      return;
    }
    this.#unanswered.set(seq, request);
    this.#send(socket, { type: 'view', seq, request });
  }

  /** @param {number} seq A view that the server has answered, so it is done with those before. */
  #requestOf(seq) {
    for (const older of this.#unanswered.keys()) if (older < seq) this.#unanswered.delete(older);
    return this.#unanswered.get(seq);
  }

  /**
   * @param {WebSocket} socket
   * @param {ArrayBuffer} message
   */
  async #draw(socket, message) {
    const { header, image } = unpack(message);
    const frame = { sceneId: this.#sceneId, request: this.#requestOf(header.seq), header, image };
    try {
      const picture = await createImageBitmap(image);
      if (!this.#closed) this.#viewer.onFrame(frame, picture, !this.#sceneId || header.seq === this.#seq);
      picture.close();
    } finally {
      this.#send(socket, { type: 'ack', frame: header.frame });
    }
  }

  /** @param {StreamMessage} message */
  #read(message) {
    if (this.#closed) return;
    if (message.type === 'presentation') this.#viewer.onPresentation?.(message.active);
    else this.#refuse(message);
  }

  /** @param {StreamError} error */
  #refuse(error) {
    const { seq, status, detail } = error;
    if (seq === undefined && status === 403) presenting.set(false);
    // The server closes the stream after these, and that is where they are dealt with.
    if (seq === undefined && (status === 401 || status === 404)) return;
    if (seq === undefined || seq === this.#seq) this.#viewer.onRefusal(detail);
    const request = seq !== undefined && this.#requestOf(seq);
    if (request && status !== 429 && status !== 503) this.#viewer.onFailure?.({ request, error });
  }

  /** @param {boolean} hadOpened */
  async #retryLater(hadOpened) {
    if (this.#closed) return;
    // A socket does not tell why it closed or failed to open, so ask over HTTP.
    const status = await (this.#sceneId ? getScene(this.#sceneId) : getJson('presentation')).then(
      () => 200,
      (error) => (error instanceof ApiError ? error.status : 0),
    );
    this.#rebuffs = status === 200 && !hadOpened ? this.#rebuffs + 1 : 0;
    // Once may be a server that has only just come back.
    const reason = this.#rebuffs > 1 && (await explainRefusal());
    if (this.#closed) return;
    const wait = Math.min(FIRST_RETRY_MS * 2 ** this.#failures++, LONGEST_RETRY_MS);
    if (status === 404 && this.#sceneId) this.#viewer.onSceneGone();
    else if (status === 401) this.#viewer.onRefusal('You are signed out. Sign in again to go on.');
    else {
      if (reason) this.#viewer.onRefusal(reason);
      else this.#viewer.onOffline();
      setTimeout(() => {
        if (!this.#closed) this.#socket = this.#connect();
      }, wait);
    }
  }
}
