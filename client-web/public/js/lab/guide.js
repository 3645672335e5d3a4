// The card that leads through a guided lab. It stands beside the picture, whichever panel is open.

/** @import {Guide, Step} from './types.js' */
import { Cell, watch } from '../cell.js';
import { button, byId, el, iconButton } from '../dom.js';
import { attempt } from '../shell/notices.js';
import { clamp } from '../vector.js';
import { FILL } from './guides/fill.js';
import { ICE } from './guides/ice.js';
import { LIGHTS } from './guides/lights.js';
import { PBR } from './guides/pbr.js';
import { SHADOWS } from './guides/shadows.js';
import { guidePlace } from './place.js';
import { setUp } from './setup.js';
import { startLab } from './start.js';

/** By the name that their links give. */
const GUIDES = new Map(Object.entries({ shadows: SHADOWS, lights: LIGHTS, fill: FILL, pbr: PBR, ice: ICE }));

/** How many steps are being set up. */
const pending = new Cell(0);

function present() {
  const place = guidePlace.get();
  const guide = GUIDES.get(place?.lab ?? '');
  return place && guide && { ...place, guide };
}

async function setUpStep() {
  const { guide, step = 0 } = present() ?? {};
  if (!guide) return;
  pending.set(pending.get() + 1);
  await attempt('The step could not be set up', () => setUp(guide.steps[step]));
  pending.set(pending.get() - 1);
}

/** @param {number} stride */
function go(stride) {
  const place = present();
  if (!place?.guide.steps[place.step + stride]) return;
  guidePlace.set({ lab: place.lab, step: place.step + stride });
  setUpStep();
}

function close() {
  guidePlace.set(null);
  byId('surface').focus();
}

/** @param {Step} step */
function stepText({ title, task, look, question, answer }) {
  const parts = Object.entries({ Do: task, 'Look for': look, Question: question });
  return [
    el('h3', {}, title),
    el('dl', {}, ...parts.flatMap(([term, text]) => [el('dt', {}, term), el('dd', {}, text)])),
    el('details', {}, el('summary', {}, 'Show the answer'), el('p', {}, answer)),
  ];
}

function buildCard() {
  const [heading, count] = [el('h2'), el('span', { class: 'note' })];
  const text = el('div', {
    class: 'guide-text',
    role: 'group',
    'aria-label': 'Step',
    tabindex: 0,
    'aria-live': 'polite',
  });
  const previous = iconButton('Previous step', () => go(-1), 'previous');
  const next = iconButton('Next step', () => go(1), 'next');
  const again = button('Set up', setUpStep);
  again.title = 'Opens the scene, the view and the controls that this step starts from.';
  const card = el(
    'section',
    { class: 'guide', 'aria-label': 'Guided lab' },
    heading,
    iconButton('Close the guided lab', close, 'close'),
    text,
    el('div', { class: 'guide-steps' }, again, previous, count, next),
  );
  byId('viewport').after(card);
  watch([pending], () => (card.ariaBusy = String(pending.get() > 0)));
  watch([guidePlace], () => {
    const place = present();
    card.hidden = !place;
    if (!place) return;
    const { guide, step } = place;
    heading.textContent = guide.title;
    count.textContent = `${step + 1} of ${guide.steps.length}`;
    // A button that was truly disabled would drop the focus.
    previous.ariaDisabled = String(step === 0);
    next.ariaDisabled = String(step === guide.steps.length - 1);
    text.replaceChildren(...stepText(guide.steps[step]));
    text.scrollTop = 0;
  });
  return card;
}

/** @type {HTMLElement | undefined} */
let built;

/**
 * @param {string} lab
 * @param {number} step From 0.
 * @param {boolean} keepsView Whether the link has a view of its own, as it has after a reload.
 */
export async function openGuide(lab, step, keepsView) {
  const guide = GUIDES.get(lab);
  if (!guide) throw new Error(`There is no lab called ${lab}. The labs are ${[...GUIDES.keys()].join(', ')}.`);
  await startLab();
  guidePlace.set({ lab, step: clamp(step, 0, guide.steps.length - 1) });
  built ??= buildCard();
  if (!keepsView) await setUpStep();
}

export function guideLinks() {
  /** @param {[string, Guide]} entry */
  const item = ([name, { title, summary }]) =>
    el('li', {}, el('a', { href: `#lab=${name}` }, el('strong', {}, title), el('span', { class: 'note' }, summary)));
  return el('ul', { class: 'guide-links' }, ...[...GUIDES].map(item));
}
