// The shape of each kind of light over the picture, and what moving its handles does.

/** @import {Light, Vector} from '../types.js' */
/** @import {Projection, ScreenPoint} from '../viewport/projection.js' */
import { scene } from '../state.js';
import {
  DEGREE,
  UP,
  along,
  boundingSphere,
  distance,
  dot,
  normalize,
  scale,
  squareTo,
  subtract,
  tidy,
} from '../vector.js';
import { targetDistance } from '../viewport/camera.js';

/**
 * @typedef {{role: 'move' | 'aim', at: Vector, movedTo(point: ScreenPoint): Light}} Handle
 * @typedef {{handles: Handle[], lines?: string, guides?: string}} Gizmo The strings are SVG path data.
 */

const RING_SEGMENTS = 48;
const CONE_RIBS = 8;
/** The sun has no place, so its handle rides on a sphere about the target, of this share of the viewport. */
const SUN_SPHERE = 0.36;

/**
 * How far along its axis each spot was last aimed, so that the handle stays where it was dropped.
 * @type {WeakMap<Vector, number>}
 */
const reachOfDirection = new WeakMap();

/**
 * A plumb line to the floor, without which a height cannot be told from a distance.
 * @param {Projection} projection
 * @param {Vector} position
 */
function plumbLine(projection, position) {
  const foot = position.with(1, scene.get()?.bounds.min[1] ?? 0);
  const arm = 10 / projection.pixelsPerUnit(projection.toScreen(foot).depth);
  /** @param {Vector} axis */
  const tick = (axis) => projection.line(along(foot, axis, -arm), along(foot, axis, arm));
  return projection.line(position, foot) + tick([1, 0, 0]) + tick([0, 0, 1]);
}

/** @type {(light: Light, position: Vector, projection: Projection) => Gizmo} */
function pointGizmo(light, position, projection) {
  /** @type {Handle['movedTo']} */
  const movedTo = (point) => ({ ...light, position: tidy(projection.toScene(point)) });
  return { handles: [{ role: 'move', at: position, movedTo }], guides: plumbLine(projection, position) };
}

/** @type {(light: Light, position: Vector, direction: Vector, projection: Projection) => Gizmo} */
function spotGizmo(light, position, direction, projection) {
  const axis = normalize(direction);
  const toTarget = dot(subtract(projection.camera.target, position), axis);
  const reach = reachOfDirection.get(direction) ?? Math.max(toTarget, boundingSphere(scene.get()).radius / 4);
  const aim = along(position, axis, reach);

  /** @type {(from: Vector, to: Vector) => Light} */
  function aimed(from, to) {
    if (distance(from, to) === 0) return light;
    const turned = tidy(normalize(subtract(to, from)));
    reachOfDirection.set(turned, distance(from, to));
    return { ...light, position: tidy(from), direction: turned };
  }

  const { right, up } = squareTo(axis, UP);
  /** @param {number} degrees */
  function ring(degrees) {
    const [center, radius] = [
      along(position, axis, reach * Math.cos(degrees * DEGREE)),
      reach * Math.sin(degrees * DEGREE),
    ];
    /** @param {number} step */
    const at = (step) => {
      const turn = (step / RING_SEGMENTS) * 2 * Math.PI;
      return along(along(center, right, radius * Math.cos(turn)), up, radius * Math.sin(turn));
    };
    return Array.from({ length: RING_SEGMENTS }, (_, step) => [at(step), at(step + 1)]);
  }
  /** @param {Vector[][]} edges */
  const drawn = (edges) => edges.map(([from, to]) => projection.line(from, to)).join('');
  const rim = ring(light.outer_angle ?? 45);
  const ribs = rim.filter((_, step) => step % (RING_SEGMENTS / CONE_RIBS) === 0).map(([point]) => [position, point]);

  return {
    handles: [
      { role: 'move', at: position, movedTo: (point) => aimed(projection.toScene(point), aim) },
      { role: 'aim', at: aim, movedTo: (point) => aimed(position, projection.toScene(point)) },
    ],
    lines: drawn([...rim, ...ribs]),
    guides: drawn([...ring(light.inner_angle ?? 0), [position, aim]]) + plumbLine(projection, position),
  };
}

/** @type {(light: Light, direction: Vector, projection: Projection) => Gizmo} */
function sunGizmo(light, direction, projection) {
  const { camera, size, axes } = projection;
  const depth = targetDistance(camera);
  // A wide lens would otherwise swell the sphere's near side beyond the viewport.
  const radius = Math.min(
    (SUN_SPHERE * Math.min(size.width, size.height)) / projection.pixelsPerUnit(depth),
    depth / 3,
  );
  const travel = normalize(direction);
  const at = along(camera.target, travel, -radius);
  const side = dot(travel, axes.forward) >= 0 ? -1 : 1;

  /** @type {Handle['movedTo']} */
  function movedTo(point) {
    const start = projection.toScene({ ...point, depth });
    const ray = normalize(subtract(projection.toScene({ ...point, depth: depth + radius }), start));
    const nearest = along(start, ray, dot(subtract(camera.target, start), ray));
    // The pointer's ray meets the sphere on the side that the sun is on, or else passes its rim.
    const halfChord = Math.sqrt(Math.max(radius ** 2 - distance(nearest, camera.target) ** 2, 0));
    return { ...light, direction: tidy(normalize(subtract(camera.target, along(nearest, ray, side * halfChord)))) };
  }

  const { right } = squareTo(travel, scale(axes.forward, -1));
  const neck = along(camera.target, travel, -radius / 10);
  const barbs = [-1, 1].map((sign) => projection.line(along(neck, right, (sign * radius) / 25), camera.target));
  return { handles: [{ role: 'aim', at, movedTo }], lines: projection.line(at, camera.target) + barbs.join('') };
}

/**
 * @param {Light} light
 * @param {Projection} projection
 * @returns {Gizmo} Empty for a light that has neither place nor direction.
 */
export function gizmoOf(light, projection) {
  const { type, position, direction } = light;
  if (type === 'directional' && direction) return sunGizmo(light, direction, projection);
  if (type === 'spot' && position && direction) return spotGizmo(light, position, direction, projection);
  return type === 'point' && position ? pointGizmo(light, position, projection) : { handles: [] };
}
