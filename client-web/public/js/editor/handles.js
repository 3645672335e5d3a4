// The shapes of the gizmo's handles, and the change that dragging each one makes.

/** @import {Vector} from '../types.js' */
/** @import {Projection} from '../viewport/projection.js' */
/** @import {Tool} from './state.js' */
import { significant } from '../format.js';
import { DEGREE, UP, along, cross, dot, normalize, scale, squareTo, subtract, tidy } from '../vector.js';

/**
 * @typedef {{op: 'translate', by: Vector}
 *   | {op: 'rotate', axis: Vector, angle: number, pivot?: Vector}
 *   | {op: 'scale', by: Vector, pivot?: Vector}} Change An edit, less the selection that it applies to.
 * @typedef {{x: number, y: number}} Point
 *
 * @typedef {object} Handle
 * @property {string} line SVG path data, as is `tip`, which is filled. Both are empty while it points at the eye.
 * @property {string} tip
 * @property {(from: Point) => (to: Point, snaps: boolean) => Change} grab
 * @property {(arrow: [number, number], steps: number) => Change} nudge What an arrow key does.
 */

const ARM_PIXELS = 84;
/** Arms leave the middle free, so that the selected vertex can be seen. */
const HUB_PIXELS = 13;
/** An arm foreshortened below this share would move things wildly. */
const SHORTEST_ARM = 0.25;
const RING_SEGMENTS = 64;
const SNAP_DEGREES = 15;
const SNAP_FACTOR = 0.1;
const LEAST_FACTOR = 0.01;
const AXES = [0, 1, 2].map((axis) => [0, 0, 0].with(axis, 1));

/** @type {(value: number, step: number | false) => number} */
const snapped = (value, step) => significant(step ? Math.round(value / step) * step : value, 5);

/** @type {(center: Point, radius: number) => string} */
const circle = ({ x, y }, radius) =>
  `M${x - radius} ${y}a${radius} ${radius} 0 1 0 ${2 * radius} 0a${radius} ${radius} 0 1 0 ${-2 * radius} 0`;

/** The gizmo's place: a point of the scene as the camera sees it. */
class Anchor {
  /**
   * @param {Vector} at
   * @param {Projection} projection
   */
  constructor(at, projection) {
    const { camera, axes } = projection;
    this.at = at;
    this.projection = projection;
    this.center = projection.toScreen(at);
    this.isPerspective = camera.projection !== 'orthographic';
    this.toEye = this.isPerspective ? normalize(subtract(camera.position, at)) : scale(axes.forward, -1);
    /** An arm's length in scene units, and a round number to step by at this zoom. */
    this.reach = ARM_PIXELS / projection.pixelsPerUnit(this.center.depth);
    this.step = 10 ** Math.round(Math.log10(this.reach / 5));
  }

  /** @param {Vector} direction */
  arm(direction) {
    const { x, y } = this.center;
    const end = this.projection.toScreen(along(this.at, direction, this.reach));
    const length = Math.hypot(end.x - x, end.y - y);
    const [right, down] = [(end.x - x) / length, (end.y - y) / length];
    return {
      length,
      isUsable: length > ARM_PIXELS * SHORTEST_ARM,
      /** @type {(out: number, aside?: number) => string} */
      point: (out, aside = 0) => `${x + right * out - down * aside} ${y + down * out + right * aside}`,
      /** @type {(point: Point) => number} How many pixels out along the arm a point lies. */
      measure: (point) => (point.x - x) * right + (point.y - y) * down,
    };
  }
}

/** @type {(anchor: Anchor, axis: Vector) => Handle} */
function moveAlong(anchor, axis) {
  const { length, isUsable, point, measure } = anchor.arm(axis);
  const recession = anchor.isPerspective ? dot(axis, anchor.projection.axes.forward) / anchor.center.depth : 0;
  const rate = (length * (1 + anchor.reach * recession)) / anchor.reach;
  /** @param {Point} pointer Undoes the perspective, and stops short of the axis's vanishing point. */
  const unitsTo = (pointer) => measure(pointer) / Math.max(rate - measure(pointer) * recession, rate / 20);
  /** @type {(amount: number) => Change} */
  const moved = (amount) => ({ op: 'translate', by: tidy(scale(axis, amount)) });
  return {
    line: isUsable ? `M${point(HUB_PIXELS + 5)}L${point(length)}` : '',
    tip: isUsable ? `M${point(length + 13)}L${point(length - 1, 5.5)}L${point(length - 1, -5.5)}z` : '',
    grab: (from) => (to, snaps) => moved(snapped(unitsTo(to) - unitsTo(from), snaps && anchor.step)),
    nudge: ([right, down], steps) => moved((right - down) * steps * anchor.step),
  };
}

/** @type {(anchor: Anchor) => Handle} */
function moveFreely({ center, projection, step }) {
  const { right, up } = projection.axes;
  /** @type {(rightward: number, downward: number, snap: number | false) => Change} */
  const moved = (rightward, downward, snap) => ({
    op: 'translate',
    by: along(scale(right, rightward), up, -downward).map((value) => snapped(value, snap)),
  });
  const rate = projection.pixelsPerUnit(center.depth);
  return {
    line: circle(center, HUB_PIXELS),
    tip: '',
    grab: (from) => (to, snaps) => moved((to.x - from.x) / rate, (to.y - from.y) / rate, snaps && step),
    nudge: (arrow, steps) => moved(arrow[0] * steps * step, arrow[1] * steps * step, false),
  };
}

/** @type {(anchor: Anchor, axis: Vector) => string} The half of a ring that faces the eye. */
function nearSide({ at, reach, toEye, projection }, axis) {
  const { right, up } = squareTo(axis, UP);
  const spokes = Array.from({ length: RING_SEGMENTS + 1 }, (_, step) => {
    const turn = (step / RING_SEGMENTS) * 2 * Math.PI;
    return along(scale(right, Math.cos(turn)), up, Math.sin(turn));
  });
  const isNear = spokes.map((spoke) => dot(spoke, toEye) > -0.15);
  const steps = spokes.map((spoke, index) => {
    const { x, y } = projection.toScreen(along(at, spoke, reach));
    return isNear[index] ? `${isNear[index - 1] ? 'L' : 'M'}${x} ${y}` : '';
  });
  return steps.join('');
}

/** @type {(anchor: Anchor, axis: Vector, line?: string) => Handle} */
function turnAbout(anchor, axis, line = nearSide(anchor, axis)) {
  const { center, toEye } = anchor;
  const facing = dot(axis, toEye);
  /** @type {(angle: number) => Change} */
  const turned = (angle) => ({ op: 'rotate', axis: tidy(axis), angle, pivot: anchor.at });
  /** @param {Point} point */
  const bearing = ({ x, y }) => Math.atan2(center.y - y, x - center.x) / DEGREE;

  /** @type {Handle['grab']} */
  function circling(from) {
    let swept = 0;
    return (to, snaps) => {
      // The nearest equal angle, so that a drag can go on past half a turn.
      const change = bearing(to) - bearing(from) - swept;
      swept += change - 360 * Math.round(change / 360);
      return turned(snapped(swept * Math.sign(facing), snaps ? SNAP_DEGREES : 0.1));
    };
  }

  /** @type {Handle['grab']} A ring seen from its edge is rolled like a wheel. */
  function rolling(from) {
    const { measure } = anchor.arm(normalize(cross(axis, toEye)));
    return (to, snaps) =>
      turned(snapped((measure(to) - measure(from)) / ARM_PIXELS / DEGREE, snaps ? SNAP_DEGREES : 0.1));
  }

  return {
    line,
    tip: '',
    grab: Math.abs(facing) > 0.5 ? circling : rolling,
    nudge: ([right, down], steps) => turned((right - down) * steps * 5),
  };
}

/** @type {(anchor: Anchor, axes: Vector, pixelsOut: (point: Point) => number) => Pick<Handle, 'grab' | 'nudge'>} */
function scaling(anchor, axes, pixelsOut) {
  /** @type {(factor: number) => Change} */
  const scaled = (factor) => ({
    op: 'scale',
    by: axes.map((isScaled) => (isScaled ? Math.max(factor, LEAST_FACTOR) : 1)),
    pivot: anchor.at,
  });
  return {
    grab: (from) => (to, snaps) =>
      scaled(snapped(1 + (pixelsOut(to) - pixelsOut(from)) / ARM_PIXELS, snaps ? SNAP_FACTOR : 0.001)),
    nudge: ([right, down], steps) => scaled((1 + SNAP_FACTOR) ** ((right - down) * steps)),
  };
}

/** @type {(anchor: Anchor, axis: Vector) => Handle} */
function scaleAlong(anchor, axis) {
  const { length, isUsable, point, measure } = anchor.arm(axis);
  const corners = [point(length, 5), point(length + 10, 5), point(length + 10, -5), point(length, -5)];
  return {
    line: isUsable ? `M${point(HUB_PIXELS + 5)}L${point(length)}` : '',
    tip: isUsable ? `M${corners.join('L')}z` : '',
    ...scaling(anchor, axis, measure),
  };
}

/** Each tool's handles, in the order that `handlesOf` gives them: X, Y, Z, and one that is tied to no axis. */
export const HANDLE_NAMES = {
  move: ['Move along X', 'Move along Y', 'Move along Z', 'Move across the picture'],
  rotate: ['Rotate about X', 'Rotate about Y', 'Rotate about Z', 'Rotate about the line of sight'],
  scale: ['Scale along X', 'Scale along Y', 'Scale along Z', 'Scale evenly'],
};

/**
 * @param {Tool} tool
 * @param {Vector} at
 * @param {Projection} projection
 * @returns {Handle[]} None, for a point behind the camera.
 */
export function handlesOf(tool, at, projection) {
  const anchor = new Anchor(at, projection);
  const { center, toEye } = anchor;
  if (center.depth <= projection.near) return [];
  if (tool === 'move') return [...AXES.map((axis) => moveAlong(anchor, axis)), moveFreely(anchor)];
  if (tool === 'rotate') {
    return [...AXES.map((axis) => turnAbout(anchor, axis)), turnAbout(anchor, toEye, circle(center, ARM_PIXELS + 18))];
  }
  const evenly = { line: circle(center, HUB_PIXELS), tip: '', ...scaling(anchor, [1, 1, 1], ({ x, y }) => x - y) };
  return [...AXES.map((axis) => scaleAlong(anchor, axis)), evenly];
}
