// The lab's settings as the server takes them.

/** @import {RenderRequest, Schemas, Size} from '../types.js' */
/** @import {Reference} from './types.js' */
import { pictureSize, view } from '../state.js';
import { clamp } from '../vector.js';
import { contenders, hasGpu, options, reference } from './state.js';

/** The server compares at most this many pixels squared. */
export const LONGEST_SIDE = 2048;

/** A converged reference takes long on a CPU. */
export const usualWidth = () => (hasGpu() ? 960 : 480);

/**
 * @param {Reference} truth
 * @returns {Size} That of an uploaded reference, or else one with the viewport's shape.
 */
export function measuredSize({ kind, picture }) {
  if (kind === 'picture' && picture) return { width: picture.width, height: picture.height };
  const shape = pictureSize();
  const width = options.get().width ?? Math.min(usualWidth(), shape.width);
  const height = Math.round((width * shape.height) / shape.width);
  const shrunk = Math.round(width * Math.min(1, LONGEST_SIDE / height));
  return { width: Math.max(shrunk, 1), height: clamp(height, 1, LONGEST_SIDE) };
}

/**
 * @param {Reference} truth
 * @returns {Schemas['Reference']}
 */
function referenceMessage({ kind, technique, samples, picture }) {
  if (kind === 'picture') return { image: picture?.id };
  return { technique: kind === 'technique' ? technique : undefined, samples };
}

/** @param {Reference} truth */
export const lacksPicture = ({ kind, picture }) => kind === 'picture' && !picture;

/**
 * What a comparison and a study have in common.
 * @param {Reference} truth
 * @param {RenderRequest['technique']} [technique]
 */
export function benchMessage(truth, technique) {
  return {
    request: { ...view.get(), ...measuredSize(truth), technique },
    reference: referenceMessage(truth),
    repeats: options.get().repeats,
  };
}

/** @returns {Schemas['Comparison']} */
export const comparisonMessage = () => ({ ...benchMessage(reference.get()), techniques: contenders.get() });

/** @returns {RenderRequest} The changes to the view with which the server renders a reference, for watching it live. */
export function referenceChanges() {
  const { technique = { type: 'raytrace', denoise: false }, samples } = referenceMessage(reference.get());
  const converged = technique.type === 'pathtrace' ? 512 : 128;
  return { technique, samples: samples ?? converged, seed: (view.get().seed ?? 0) + 1 };
}
