// What a study sweeps: the presets, and the plan that the form shows.

/** @import {Reference, StudyPlan} from './types.js' */
import { Cell } from '../cell.js';
import { techniques, view } from '../state.js';
import { usualReference } from './state.js';

/**
 * The CPU techniques have no shadows, so a ray tracer would show them wrong by the same large amount throughout.
 * @type {Reference}
 */
export const CPU_REFERENCE = { kind: 'technique', technique: { type: 'raycast' }, samples: 1 };

/** @type {Record<string, StudyPlan>} */
const PRESETS = {
  shadow_map_size: {
    parameter: 'technique.shadows.map_size',
    values: '64, 128, 256, 512, 1024, 2048',
    technique: { type: 'raster', shadows: { type: 'pcss' } },
    reference: { kind: 'converged_raytrace' },
  },
  samples: {
    parameter: 'samples',
    values: '1, 2, 4, 8, 16',
    technique: { type: 'raytrace', denoise: false },
    reference: { kind: 'converged_raytrace' },
  },
  threads: {
    parameter: 'technique.threads',
    values: '1, 2, 4, 8',
    technique: { type: 'raycast' },
    reference: { ...CPU_REFERENCE, technique: { type: 'software' } },
  },
  fill_method: {
    parameter: 'technique.fill',
    values: 'scanline, barycentric, zigzag',
    technique: { type: 'software' },
    reference: CPU_REFERENCE,
  },
  share_of_the_screen: {
    parameter: 'coverage',
    values: '0.05, 0.1, 0.2, 0.4, 0.6',
    technique: { type: 'software' },
    reference: CPU_REFERENCE,
  },
};

/** Those that this server can run. */
export function presetNames() {
  const offered = techniques.get().map(({ type }) => type);
  return [...Object.keys(PRESETS).filter((name) => offered.includes(PRESETS[name].technique.type)), 'custom'];
}

/**
 * @param {string} preset
 * @returns {StudyPlan & {preset: string}} The custom one starts from the viewer's technique.
 */
export function planOf(preset) {
  const technique = view.get().technique ?? { type: 'software' };
  const custom = { parameter: 'camera.fov_y', values: '20, 40, 60', technique, reference: usualReference() };
  return { preset, ...(PRESETS[preset] ?? custom) };
}

export const plan = new Cell(planOf(presetNames()[0]));
