// Follows changes to the open scene, whether they were made here or by another viewer.

import { coalesced, watch } from '../cell.js';
import { getScene } from '../server/api.js';
import { frame, openingView, scene } from '../state.js';
import { resolveView, updateScene } from './session.js';

/** A drag makes many revisions a second, and what is costly waits for the last. */
export const SETTLE_MS = 300;

/** A lost connection or a deleted scene is the stream's to report. */
const ignore = () => {};

async function catchUp() {
  const [open, shown] = [scene.get(), frame.get()];
  if (open && shown?.sceneId === open.id && shown.header.revision > open.revision) updateScene(await getScene(open.id));
}

/** The fitted camera and lights follow the scene's bounds, and the URL must hold whatever departs from them. */
async function refreshOpeningView() {
  const id = scene.get()?.id;
  const own = id && (await resolveView(id));
  if (own && scene.get()?.id === id) openingView.set(own);
}

export function followRevisions() {
  watch(
    [frame],
    coalesced(() => catchUp().catch(ignore)),
  );
  let before = scene.get();
  let timer = 0;
  watch([scene], () => {
    const open = scene.get();
    if (before && open && open.revision > 1 && open.revision !== before.revision) {
      clearTimeout(timer);
      timer = setTimeout(() => refreshOpeningView().catch(ignore), SETTLE_MS);
    }
    before = open;
  });
}
