// One of the two compared pictures: a live stream, or a finished picture.

/** @import {Frame, RenderRequest} from '../types.js' */
import { Cell } from '../cell.js';
import { el } from '../dom.js';
import { counted } from '../format.js';
import { leaveDeletedScene } from '../scenes/session.js';
import { FrameStream } from '../server/stream.js';

export class Pane {
  canvas = el('canvas', { width: 1, height: 1 });
  #name = el('strong');
  #status = el('span');
  label = el('p', { class: 'glass' }, this.#name, this.#status);
  /** What was last drawn. */
  drawn = new Cell(/** @type {Frame | string | null} */ (null));
  /** @type {FrameStream | undefined} */
  #stream;
  #sceneId = '';
  /** The request or the picture that is wanted, as text. */
  #wanted = '';

  /** @param {string} name */
  set name(name) {
    this.#name.textContent = name;
  }

  /**
   * @param {string} sceneId
   * @param {RenderRequest} request
   */
  follow(sceneId, request) {
    if (!this.#stream || this.#sceneId !== sceneId) {
      this.stop();
      this.#sceneId = sceneId;
      this.#stream = this.#connect(sceneId);
    }
    // Sending the same view again would throw its refinement away.
    if (this.#want(JSON.stringify(request))) this.#stream.show(request);
  }

  /**
   * @param {string} url
   * @param {string} caption
   */
  showPicture(url, caption) {
    if (this.#stream) this.stop();
    if (!this.#want(url)) return;
    const onload = () => {
      if (this.#wanted !== url) return;
      this.#draw(image, url);
      this.#report('final', caption);
    };
    const image = el('img', { src: url, onload });
  }

  /** @param {string} [caption] Says why. */
  stop(caption = '') {
    this.#stream?.close();
    this.#stream = undefined;
    this.#wanted = '';
    this.#report('paused', caption);
  }

  clear() {
    this.canvas.getContext('2d')?.reset();
  }

  /** @param {string} wanted Gives whether it is new. */
  #want(wanted) {
    if (wanted === this.#wanted) return false;
    this.#wanted = wanted;
    if (!this.#stream?.isOffline) this.#report('rendering', 'Rendering…');
    return true;
  }

  /** @param {string} sceneId */
  #connect(sceneId) {
    return new FrameStream(sceneId, {
      onFrame: (frame, picture, isCurrent) => {
        this.#draw(picture, frame);
        const { final, samples } = frame.header;
        if (isCurrent) this.#report(final ? 'final' : 'rendering', `${counted(samples, 'sample')}${final ? '' : '…'}`);
      },
      onRefusal: (detail) => {
        this.clear();
        this.#report('refused', detail);
      },
      onOffline: () => this.#report('offline', 'Reconnecting…'),
      onReconnect: () => this.#report('rendering', 'Rendering…'),
      onSceneGone: () => leaveDeletedScene(sceneId),
    });
  }

  /**
   * @param {ImageBitmap | HTMLImageElement} picture
   * @param {Frame | string} source
   */
  #draw(picture, source) {
    this.canvas.width = picture.width;
    this.canvas.height = picture.height;
    this.canvas.getContext('2d')?.drawImage(picture, 0, 0);
    this.drawn.set(source);
  }

  /**
   * @param {import('../state.js').Progress} progress
   * @param {string} caption
   */
  #report(progress, caption) {
    this.label.dataset.state = progress;
    this.#status.ariaLive = progress === 'refused' || progress === 'offline' ? 'polite' : 'off';
    this.#status.textContent = caption;
  }
}
