// The bar under the picture, for a scene's animations and sets of materials, and for techniques that move.

import { watch } from '../cell.js';
import { byId, el, icon, iconButton } from '../dom.js';
import { changeView, isTimed, scene, view } from '../state.js';
import { ARROWS } from '../viewport/keys.js';
import {
  duration,
  indexOfChoice,
  isEndless,
  looping,
  playhead,
  playing,
  seek,
  startPlayback,
  togglePlaying,
} from './playback.js';

const STEP_SECONDS = 1 / 30;

/** @param {number} steps */
const step = (steps) => seek(playhead() + steps * STEP_SECONDS);

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = { k: togglePlaying, ',': () => step(-1), '.': () => step(1) };

function playButton() {
  const play = iconButton('Play', togglePlaying, 'play');
  watch([playing], () => {
    play.ariaLabel = playing.get() ? 'Pause the animation' : 'Play the animation';
    play.title = `${play.ariaLabel} (K)`;
    play.replaceChildren(icon(playing.get() ? 'pause' : 'play'));
  });
  return play;
}

function loopButton() {
  const loop = iconButton('Loop', () => looping.set(!looping.get()), 'loop');
  watch([looping], () => (loop.ariaPressed = String(looping.get())));
  watch([view], () => (loop.hidden = isEndless()));
  return loop;
}

function scrubber() {
  const track = el('input', { type: 'range', step: 'any', 'aria-label': 'Time' });
  const clock = el('span', { class: 'note' });
  track.oninput = () => seek(track.valueAsNumber);
  track.onkeydown = (event) => {
    const arrow = ARROWS[event.key];
    if (arrow) step((arrow[0] - arrow[1]) * (event.shiftKey ? 10 : 1));
    else if (event.key === ' ') togglePlaying();
    else return;
    event.preventDefault();
  };
  watch([view, scene], () => {
    const [time, length] = [playhead(), duration()];
    track.max = String(length);
    track.valueAsNumber = time;
    track.style.setProperty('--filled', `${(time / (length || 1)) * 100}%`);
    clock.textContent = track.ariaValueText = `${time.toFixed(2)} / ${length.toFixed(2)} s`;
  });
  return [track, clock];
}

/**
 * @param {'animation' | 'variant'} field
 * @param {string} label
 * @param {() => string[]} namesNow Empty when there is nothing to choose.
 */
function chooser(field, label, namesNow) {
  const select = el('select', { 'aria-label': label });
  const element = el('label', {}, el('span', { class: 'note' }, label), select);
  select.onchange = () => {
    changeView({ [field]: select.value || undefined, ...(field === 'animation' && { time: 0, pose: 'animated' }) });
  };
  let listed = '';
  watch([view, scene], () => {
    const names = namesNow();
    element.hidden = names.length === 0;
    if (listed !== JSON.stringify(names)) {
      // One that has no name of its own goes by its number.
      const options = names.map((name, index) =>
        el('option', { value: name && names.indexOf(name) === index ? name : index }, name || `${label} ${index}`),
      );
      select.replaceChildren(el('option', { value: '' }, 'Default'), ...options);
    }
    listed = JSON.stringify(names);
    const chosen = indexOfChoice(names, view.get()[field]) + 1;
    if (select.selectedIndex !== chosen) select.selectedIndex = chosen;
  });
  return element;
}

function restSwitch() {
  const input = el('input', { type: 'checkbox', role: 'switch' });
  const title = 'Shows the model with no animation applied';
  const element = el('label', { class: 'rest', title }, el('span', { class: 'note' }, 'Rest pose'), input);
  input.onchange = () => {
    if (!isTimed()) playing.set(false);
    changeView({ pose: input.checked ? 'rest' : 'animated' });
  };
  watch([view, scene], () => {
    element.hidden = !scene.get()?.animations.length;
    input.checked = view.get().pose === 'rest';
  });
  return element;
}

/**
 * An edit can take away the chosen animation or variant, and the server would refuse a view that still named it.
 * @param {'animation' | 'variant'} field
 * @param {string[]} names
 */
function dropIfGone(field, names) {
  const chosen = view.get()[field];
  if (chosen && !(indexOfChoice(names, chosen) in names)) changeView({ [field]: undefined });
}

/** @param {HTMLElement} bar */
export function fillTimeline(bar) {
  const animations = () => scene.get()?.animations.map(({ name }) => name) ?? [];
  const transport = el('div', { class: 'transport' }, playButton(), ...scrubber(), loopButton());
  bar.append(
    transport,
    chooser('animation', 'Animation', () => (animations().length > 1 ? animations() : [])),
    restSwitch(),
    chooser('variant', 'Variant', () => scene.get()?.variants ?? []),
  );
  watch([scene, view], () => (transport.hidden = animations().length === 0 && !isTimed()));
  watch([scene], () => {
    dropIfGone('animation', animations());
    dropIfGone('variant', scene.get()?.variants ?? []);
  });
  byId('surface').addEventListener('keydown', (event) => {
    if (bar.hidden || transport.hidden || event.ctrlKey || event.metaKey || event.altKey) return;
    KEYS[event.key.toLowerCase()]?.();
  });
  startPlayback();
}
