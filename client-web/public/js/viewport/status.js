import { watch } from '../cell.js';
import { byId } from '../dom.js';
import { following } from '../server/stream.js';
import { frame, progress, refusal, sampleGoal } from '../state.js';

/** @param {number} samples */
function caption(samples) {
  const goal = following.get() ? undefined : sampleGoal();
  return {
    connecting: 'Connecting…',
    rendering: samples && goal ? `${samples} / ${goal} samples` : 'Rendering…',
    final: samples === 1 ? '1 sample' : `${samples} samples`,
    refused: 'Not rendered',
    paused: 'Paused',
    offline: 'Reconnecting…',
    waiting: 'Waiting for a presenter',
  }[progress.get()];
}

/** Says how far the picture has come, and why when the server will not make it. */
export function startStatus() {
  watch([progress, frame, refusal], () => {
    const state = progress.get();
    byId('viewport').dataset.progress = state;
    byId('status').textContent = caption(frame.get()?.header.samples ?? 0);
    // A screen reader should hear of trouble, but not of every sample.
    byId('status').ariaLive = state === 'rendering' || state === 'final' ? 'off' : 'polite';
    byId('refusal').hidden = state !== 'refused';
    byId('refusal').textContent = refusal.get();
  });
}
