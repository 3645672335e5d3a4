// Tells of a presentation, and lets the user follow it.

/** @import {Schemas} from '../types.js' */
import { isGuest } from '../accounts/session.js';
import { Cell, watch } from '../cell.js';
import { button, byId, el } from '../dom.js';
import { getJson } from '../server/api.js';
import { poll } from '../server/pacing.js';
import { following, presentationIsActive, presenting } from '../server/stream.js';
import { paused, scene } from '../state.js';

const ASK_EVERY_MS = 3000;

export const presentation = new Cell(/** @type {Schemas['PresentationState']} */ ({ active: false, followers: 0 }));

/** Says something above the toolbar. */
export function presenceBar() {
  const text = el('span', { role: 'status' });
  const element = el('div', { class: 'presence glass' }, text);
  byId('refusal').before(element);
  /** @param {string} words A screen reader would read them again if they were set again. */
  const say = (words) => text.textContent === words || (text.textContent = words);
  return { element, say };
}

function toggle() {
  following.set(!following.get());
  paused.set(false);
}

/** Whoever opens a scene wants to see it. */
function stopOnOpening() {
  let before = scene.get()?.id;
  watch([scene], () => {
    if (before && scene.get()?.id !== before) following.set(false);
    before = scene.get()?.id;
  });
}

export function startFollowing() {
  const { element, say } = presenceBar();
  const follow = element.appendChild(button('Follow', toggle));
  watch([presentation, following, presenting], () => {
    const { active, presenter = 'A teacher' } = presentation.get();
    element.hidden = presenting.get() || !(active || following.get());
    if (element.hidden) say('');
    else if (!following.get()) say(`${presenter} is presenting`);
    else say(active ? `Following ${presenter}` : 'Nobody is presenting now');
    follow.textContent = following.get() ? 'Stop following' : 'Follow';
    follow.classList.toggle('primary', !following.get() || !active);
  });
  stopOnOpening();

  const ask = poll(
    ASK_EVERY_MS,
    () => !isGuest(),
    async () => presentation.set(await getJson('presentation')),
  );
  watch([presentationIsActive], ask);
}
