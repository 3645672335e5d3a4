// Everything that more than one part of the page knows.

/** @import {Failure, Frame, ObjectSelection, RenderRequest, Scene, ServerInfo, Shader, Size, Technique, View} from './types.js' */
import { Cell } from './cell.js';

export const serverInfo = new Cell(/** @type {ServerInfo | null} */ (null));
export const techniques = new Cell(/** @type {Technique[]} */ ([]));
export const scenes = new Cell(/** @type {Scene[]} */ ([]));
export const scene = new Cell(/** @type {Scene | null} */ (null));

/** The open scene as the server shows it when asked for nothing. */
export const openingView = new Cell(
  /** @type {View} */ ({ camera: { position: [0, 0, 1], target: [0, 0, 0], up: [0, 1, 0], fov_y: 40 }, lights: [] }),
);
export const view = new Cell(openingView.get());

/** The viewport in CSS pixels. */
export const viewportSize = new Cell(/** @type {Size} */ ({ width: 1, height: 1 }));
export const frame = new Cell(/** @type {Frame | null} */ (null));

/** @typedef {'connecting' | 'rendering' | 'final' | 'refused' | 'paused' | 'offline' | 'waiting'} Progress */
export const progress = new Cell(/** @type {Progress} */ ('connecting'));
/** Why the server would not render the view. */
export const refusal = new Cell('');
/** The latest view that could not be rendered, even if newer ones have been sent since. */
export const failure = new Cell(/** @type {Failure | null} */ (null));

export const paused = new Cell(false);
/** Whether the Lab's pictures hide the viewer's own, whose stream then rests. */
export const covered = new Cell(false);
export const flying = new Cell(false);
export const showStatistics = new Cell(false);
export const openPanel = new Cell(/** @type {string | null} */ (null));

/** What this viewer has selected in the editor. It is no part of the view, so links and saved pictures lack it. */
export const selection = new Cell(/** @type {ObjectSelection[]} */ ([]));
export const isEditing = () => openPanel.get() === 'edit';
export const isHighlighting = () => isEditing() && selection.get().length > 0;

/** Whether the picture was rendered before the scene's latest change. */
export function isFrameStale() {
  const [shown, open] = [frame.get(), scene.get()];
  return !shown || !open || shown.sceneId !== open.id || shown.header.revision < open.revision;
}

/** @param {RenderRequest} request A resolved one, in which a shader has its language, mode and source. */
export function shaderOf({ technique } = view.get()) {
  return technique?.type === 'shader' ? /** @type {Shader} */ (technique) : undefined;
}

/** Such a picture does not depend on the camera. */
export const isScreenShader = () => shaderOf()?.mode === 'screen';

/** Whether the technique itself makes use of `time`. */
export const isTimed = () => ['ice', 'shader'].includes(view.get().technique?.type ?? '');

/** @param {Partial<View>} changes */
export function changeView(changes) {
  view.set({ ...view.get(), ...changes });
}

/** The viewport in picture pixels. More than two to a CSS pixel cost much and show nothing. */
export function pictureSize() {
  const { width, height } = viewportSize.get();
  const maxSide = serverInfo.get()?.limits.max_side ?? Infinity;
  const scale = Math.min(devicePixelRatio, 2, maxSide / Math.max(width, height));
  return { width: Math.max(1, Math.round(width * scale)), height: Math.max(1, Math.round(height * scale)) };
}

/** @returns {RenderRequest} The request for exactly what the viewport shows. */
export function currentRequest() {
  return { ...pictureSize(), format: 'png', ...view.get() };
}

/** The samples a pixel at which refinement ends. */
export function sampleGoal() {
  const { samples, technique } = view.get();
  // The catalogue's figure for shaders is that of screen mode. Surfaces have edges to smooth, as the rasteriser's do.
  const alike = shaderOf()?.mode === 'surface' ? 'raster' : technique?.type;
  return samples ?? techniques.get().find(({ type }) => type === alike)?.default_samples;
}
