// Keeps the canvas showing the view: sends each change up the stream, and draws what comes back.

/** @import {Viewer} from '../server/stream.js' */
import { watch } from '../cell.js';
import { leaveDeletedScene, refreshScenes } from '../scenes/session.js';
import { FrameStream } from '../server/stream.js';
import { attempt } from '../shell/notices.js';
import {
  currentRequest,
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
 * @param {string} sceneId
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
      if (isCurrent) progress.set(shown.header.final && !isFrameStale() ? 'final' : 'rendering');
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
    onSceneGone: () => leaveDeletedScene(sceneId),
  };
}

/** @param {HTMLCanvasElement} canvas */
export function startDisplay(canvas) {
  /** @type {FrameStream | undefined} */
  let stream;
  let sent = '';

  watch([scene, paused, view, viewportSize, selection, openPanel], () => {
    // Pausing closes the stream, which also ends the server's work on it.
    const sceneId = paused.get() ? undefined : scene.get()?.id;
    if (sceneId !== stream?.sceneId) {
      stream?.close();
      stream = sceneId ? new FrameStream(sceneId, viewerOn(canvas, sceneId)) : undefined;
      sent = '';
    }
    if (!stream) {
      progress.set(paused.get() ? 'paused' : 'connecting');
      return;
    }
    if (progress.get() === 'final' && isFrameStale()) progress.set('rendering');
    // Sending the same view again would throw its refinement away.
    const request = { ...currentRequest(), selection: isHighlighting() ? selection.get() : undefined };
    if (JSON.stringify(request) === sent) return;
    sent = JSON.stringify(request);
    stream.show(request);
    if (!stream.isOffline) progress.set('rendering');
  });
}
