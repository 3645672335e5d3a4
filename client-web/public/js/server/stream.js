/** @import {Frame, RenderRequest, StreamError} from '../types.js' */
import { ApiError, apiUrl, getScene, sceneRoute } from './api.js';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;

/**
 * @typedef {object} Viewer
 * @property {(frame: Frame, picture: ImageBitmap, isCurrent: boolean) => void} onFrame
 * @property {(detail: string) => void} onRefusal
 * @property {() => void} onOffline
 * @property {() => void} onReconnect
 * @property {() => void} onSceneGone
 */

/**
 * @param {ArrayBuffer} message A little-endian u32 length, a JSON header of that length, then the image.
 * @returns {Omit<Frame, 'sceneId'>}
 */
function unpack(message) {
  const imageStart = 4 + new DataView(message).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(message.slice(4, imageStart)));
  return { header, image: new Blob([new Uint8Array(message, imageStart)], { type: `image/${header.format}` }) };
}

/** The frames of one scene. It reconnects until it is closed. */
export class FrameStream {
  #viewer;
  #socket;
  /** @type {RenderRequest | undefined} */
  #request;
  #seq = 0;
  #failures = 0;
  #closed = false;
  /** Decoding is asynchronous, and messages must still take effect in order. */
  #inbox = Promise.resolve();

  /**
   * @param {string} sceneId
   * @param {Viewer} viewer
   */
  constructor(sceneId, viewer) {
    this.sceneId = sceneId;
    this.#viewer = viewer;
    this.#socket = this.#connect();
  }

  get isOffline() {
    return this.#failures > 0;
  }

  /** @param {RenderRequest} request */
  show(request) {
    this.#request = request;
    this.#send(this.#socket, { type: 'view', seq: ++this.#seq, request });
  }

  close() {
    this.#closed = true;
    this.#socket.close();
  }

  #connect() {
    const socket = new WebSocket(apiUrl(sceneRoute(this.sceneId, 'stream')).href.replace(/^http/, 'ws'));
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => {
      if (this.isOffline) this.#viewer.onReconnect();
      this.#failures = 0;
      if (this.#request) this.show(this.#request);
    };
    socket.onmessage = ({ data }) => {
      const handle = () => (typeof data === 'string' ? this.#refuse(JSON.parse(data)) : this.#present(socket, data));
      this.#inbox = this.#inbox.then(handle).catch((error) => this.#viewer.onRefusal(error.message));
    };
    socket.onclose = () => {
      this.#inbox = this.#inbox.then(() => this.#retryLater());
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

  /**
   * @param {WebSocket} socket
   * @param {ArrayBuffer} message
   */
  async #present(socket, message) {
    const frame = { sceneId: this.sceneId, ...unpack(message) };
    try {
      const picture = await createImageBitmap(frame.image);
      if (!this.#closed) this.#viewer.onFrame(frame, picture, frame.header.seq === this.#seq);
      picture.close();
    } finally {
      this.#send(socket, { type: 'ack', frame: frame.header.frame });
    }
  }

  /** @param {StreamError} error */
  #refuse({ seq = this.#seq, detail }) {
    if (!this.#closed && seq === this.#seq) this.#viewer.onRefusal(detail);
  }

  async #retryLater() {
    if (this.#closed) return;
    // A socket does not tell why it closed or failed to open, so ask over HTTP whether the scene is still there.
    const isGone = await getScene(this.sceneId).then(
      () => false,
      (error) => error instanceof ApiError && error.status === 404,
    );
    if (this.#closed) return;
    if (isGone) {
      this.#viewer.onSceneGone();
      return;
    }
    this.#viewer.onOffline();
    const wait = Math.min(FIRST_RETRY_MS * 2 ** this.#failures++, LONGEST_RETRY_MS);
    setTimeout(() => {
      if (!this.#closed) this.#socket = this.#connect();
    }, wait);
  }
}
