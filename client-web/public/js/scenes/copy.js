// Somebody else's scene cannot be changed, but it can be copied.

/** @import {Scene} from '../types.js' */
import { signInButton } from '../accounts/offer.js';
import { isGuest, isReadOnly, session } from '../accounts/session.js';
import { watch } from '../cell.js';
import { button, el } from '../dom.js';
import { sceneRoute, send } from '../server/api.js';
import { attempt, notify, whileBusy } from '../shell/notices.js';
import { paused, scene } from '../state.js';
import { openScene, refreshScenes } from './session.js';

/** @param {Scene | null} original */
export function copyScene(original) {
  return attempt('The scene could not be copied', async () => {
    if (!original) return;
    /** @type {Scene} */
    const copy = await (await whileBusy('Copying the scene…', send('POST', sceneRoute(original.id, 'copy')))).json();
    // The open scene's copy looks the same, so the view stays as the user has set it.
    if (scene.get()?.id === original.id) scene.set(copy);
    else await openScene(copy.id);
    paused.set(false);
    notify('success', 'You are now in your own copy', copy.name);
    await refreshScenes();
  });
}

/** Shows itself while the open scene is somebody else's, and offers the way on. */
export function readOnlyNote() {
  const [text, signIn] = [el('p'), signInButton()];
  const copy = button('Make my own copy', () => copyScene(scene.get()), 'copy');
  copy.classList.add('primary');
  const note = el('div', { class: 'read-only' }, text, copy, signIn);
  watch([scene, session], () => {
    note.hidden = !isReadOnly(scene.get());
    copy.hidden = isGuest();
    signIn.hidden = !isGuest();
    text.textContent = `${scene.get()?.owner?.name ?? 'Its owner'} shares this scene to view only.`;
  });
  return note;
}
