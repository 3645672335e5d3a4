/** @import {Camera, Hint} from '../types.js' */
import { watch } from '../cell.js';
import { button, el, section } from '../dom.js';
import { mending, property } from '../forms/binding.js';
import { fieldsControl } from '../forms/form.js';
import { requestFields } from '../server/schemas.js';
import { openingView, scene, view } from '../state.js';
import { boundingSphere } from '../vector.js';
import { circledDegrees } from '../viewport/circling.js';
import { frameAll, goToCamera } from '../viewport/navigation.js';

/** Azimuth and elevation. */
const SIDES = { Front: [0, 0], Right: [90, 0], Top: [0, 90], Back: [180, 0], Left: [-90, 0], Bottom: [0, -90] };

/** Other ways to say where the camera is, which the server has already turned into a position. */
const PLACEMENT_FIELDS = ['index', 'azimuth', 'elevation', 'distance'];

/** @type {(low: number, high: number) => () => [number, number]} */
const inSceneRadii = (low, high) => () => {
  const { radius } = boundingSphere(scene.get());
  return [low * radius, high * radius];
};

/** @type {Record<string, Hint>} */
const HINTS = {
  projection: {},
  fov_y: { label: 'Field of view', range: () => [5, 125], when: ({ projection }) => projection !== 'orthographic' },
  view_height: {
    range: inSceneRadii(0.02, 20),
    logarithmic: true,
    when: ({ projection }) => projection === 'orthographic',
  },
  aperture: { range: inSceneRadii(0, 0.3), whenEmpty: 'off' },
  focus_distance: { range: inSceneRadii(0.1, 20), logarithmic: true, when: ({ aperture }) => aperture > 0 },
  shutter: { label: 'Shutter (seconds)', range: () => [0, 0.5], whenEmpty: 'off' },
  position: {},
  target: {},
  up: { advanced: true },
  near: { label: 'Near plane', advanced: true, range: inSceneRadii(0.01, 10), logarithmic: true },
};

/** @type {(camera: Camera) => Camera} */
function completed(camera) {
  // Navigation needs a field of view, and a height left from an earlier orthographic view would be a surprise.
  const fov_y = camera.fov_y ?? openingView.get().camera.fov_y;
  return { ...camera, fov_y, view_height: camera.projection === 'orthographic' ? camera.view_height : undefined };
}

function fileCameras() {
  const buttons = el('div', { class: 'buttons thirds' });
  const group = section('Cameras in the file', buttons);
  watch([scene], () => {
    const length = scene.get()?.cameras ?? 0;
    group.hidden = length === 0;
    buttons.replaceChildren(
      ...Array.from({ length }, (_, index) => button(`Camera ${index}`, () => goToCamera({ index }))),
    );
  });
  return group;
}

export async function createPanel() {
  const properties = { ...(await requestFields()).camera.properties };
  for (const name of PLACEMENT_FIELDS) delete properties[name];
  const form = fieldsControl(properties, mending(property(view, 'camera'), completed), HINTS);
  watch([view], form.refresh);
  const sides = Object.entries(SIDES).map(([name, [azimuth, elevation]]) =>
    button(name, () => frameAll({ azimuth: azimuth - circledDegrees(), elevation })),
  );
  return [
    section('Look from', el('div', { class: 'buttons thirds' }, ...sides)),
    fileCameras(),
    section('Lens and place', form.element),
  ];
}
