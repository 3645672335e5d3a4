// Keeps the canvas showing the view: sends each change up the stream, and draws what comes back.

/** @import {Viewer} from '../server/stream.js' */
import { watch } from '../cell.js';
import { leaveDeletedScene, refreshScenes } from '../scenes/session.js';
import { FrameStream, following, presentationIsActive, presenting, streamOpenings } from '../server/stream.js';
import { attempt } from '../shell/notices.js';
import {
  covered,
  currentRequest,
  failure,
  frame,
  isFrameStale,
  isHighlighting,
  openPanel,
  paused,
  progress,
  refusal,
  scene,
  selection,
  view,
  viewportSize,
} from '../state.js';

/**
 * @param {HTMLCanvasElement} canvas
 * @param {string | undefined} sceneId None for the presentation.
 * @returns {Viewer}
 */
function viewerOn(canvas, sceneId) {
  return {
    onFrame(shown, picture, isCurrent) {
      // The canvas takes the frame's size, which also clears it; CSS stretches a small frame over the viewport.
      canvas.width = picture.width;
      canvas.height = picture.height;
      canvas.getContext('2d')?.drawImage(picture, 0, 0);
      frame.set(shown);
      if (isCurrent) progress.set(shown.header.final && !(sceneId && isFrameStale()) ? 'final' : 'rendering');
    },
    onFailure: (failed) => failure.set(failed),
    onPresentation(isActive) {
      presentationIsActive.set(isActive);
      progress.set(isActive ? 'rendering' : 'waiting');
    },
    onRefusal(detail) {
      refusal.set(detail);
      progress.set('refused');
    },
    onOffline: () => progress.set('offline'),
    onReconnect() {
      progress.set('rendering');
      attempt('The gallery could not be refreshed', refreshScenes);
    },
    onSceneGone: () => sceneId && leaveDeletedScene(sceneId),
  };
}

/** @param {HTMLCanvasElement} canvas */
export function startDisplay(canvas) {
  /** @type {FrameStream | undefined} */
  let stream;
  let opened = '';
  let sent = '';

  watch([scene, paused, covered, view, viewportSize, selection, openPanel, following, presenting, streamOpenings], () => {
    const sceneId = following.get() ? undefined : scene.get()?.id;
    // Pausing closes the stream, which also ends the server's work on it.
    const isResting = paused.get() || (covered.get() && !following.get());
    const isWanted = !isResting && (following.get() || sceneId !== undefined);
    const wanted = JSON.stringify([isWanted, sceneId, streamOpenings.get()]);
    if (wanted !== opened) {
      stream?.close();
      stream = isWanted ? new FrameStream(sceneId, viewerOn(canvas, sceneId)) : undefined;
      [opened, sent] = [wanted, ''];
      if (!following.get()) presentationIsActive.set(false);
      progress.set('connecting');
    }
    if (!stream) {
      progress.set(isResting ? 'paused' : 'connecting');
      return;
    }
    if (following.get()) return;
    stream.present(presenting.get());
    if (progress.get() === 'final' && isFrameStale()) progress.set('rendering');
    // Sending the same view again would throw its refinement away.
    const request = { ...currentRequest(), selection: isHighlighting() ? selection.get() : undefined };
    if (JSON.stringify(request) === sent) return;
    sent = JSON.stringify(request);
    stream.show(request);
    if (!stream.isOffline) progress.set('rendering');
  });
}
