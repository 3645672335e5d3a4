/** @import {Camera, Size, Vector} from '../types.js' */
import { viewportSize } from '../state.js';
import { along, dot, subtract } from '../vector.js';
import { axesOf, heightAt, targetDistance } from './camera.js';
import { shownCamera } from './circling.js';

/** @typedef {{x: number, y: number, depth: number}} ScreenPoint CSS pixels from the top left, and scene units. */

/** Carries points between the scene and the viewport as the server's camera does, for drawing over its pictures. */
export class Projection {
  /**
   * @param {Camera} camera
   * @param {Size} size
   */
  constructor(camera, size) {
    this.camera = camera;
    this.size = size;
    this.axes = axesOf(camera);
    /** The least depth that has a place on the screen. */
    this.near = camera.projection === 'orthographic' ? -Infinity : targetDistance(camera) / 100;
  }

  /** @param {number} depth */
  pixelsPerUnit(depth) {
    return this.size.height / heightAt(this.camera, Math.max(depth, this.near));
  }

  /**
   * @param {Vector} point One behind the camera lands far out on its own side.
   * @returns {ScreenPoint}
   */
  toScreen(point) {
    const offset = subtract(point, this.camera.position);
    const depth = dot(offset, this.axes.forward);
    const x = this.size.width / 2 + dot(offset, this.axes.right) * this.pixelsPerUnit(depth);
    const y = this.size.height / 2 - dot(offset, this.axes.up) * this.pixelsPerUnit(depth);
    return { x, y, depth };
  }

  /** @param {ScreenPoint} point */
  toScene({ x, y, depth }) {
    const { forward, right, up } = this.axes;
    const center = along(this.camera.position, forward, depth);
    const level = along(center, right, (x - this.size.width / 2) / this.pixelsPerUnit(depth));
    return along(level, up, (this.size.height / 2 - y) / this.pixelsPerUnit(depth));
  }

  /**
   * SVG path data for the part of a line that lies in front of the camera.
   * @param {Vector} from
   * @param {Vector} to
   */
  line(from, to) {
    let [nearer, farther] = [this.toScreen(from), this.toScreen(to)];
    if (nearer.depth > farther.depth) [nearer, farther, from, to] = [farther, nearer, to, from];
    if (farther.depth < this.near) return '';
    if (nearer.depth < this.near) {
      nearer = this.toScreen(
        along(from, subtract(to, from), (this.near - nearer.depth) / (farther.depth - nearer.depth)),
      );
    }
    return `M${nearer.x} ${nearer.y}L${farther.x} ${farther.y}`;
  }
}

/** That of the picture in the viewport. */
export const currentProjection = () => new Projection(shownCamera(), viewportSize.get());
