import { coalesced } from '../cell.js';
import { el } from '../dom.js';
import { send } from './api.js';
import { limiter } from './pacing.js';

/** A gallery must leave most of the browser's six connections to what the user does. */
const inTurn = limiter(2);

/**
 * An image that is fetched only while it is in sight, and keeps the last picture until the next has come.
 * With `src` alone there would be no telling a busy server, which is worth waiting for, from a refusal.
 * @param {string} alt
 */
export function remotePicture(alt = '') {
  const element = el('img', { alt, draggable: 'false' });
  /** @type {{route: string, query?: Record<string, string>} | undefined} */
  let wanted;
  let shown = '';
  let isInSight = false;

  async function fetchWanted() {
    const key = JSON.stringify(wanted);
    if (!wanted || !isInSight || key === shown) return;
    try {
      const picture = await (await send('GET', wanted.route, undefined, wanted.query)).blob();
      URL.revokeObjectURL(element.src);
      element.src = URL.createObjectURL(picture);
      element.removeAttribute('title');
      shown = key;
    } catch (error) {
      element.title = /** @type {Error} */ (error).message;
    }
  }

  const load = coalesced(() => inTurn(fetchWanted));
  new IntersectionObserver((entries) => {
    isInSight = entries[entries.length - 1].isIntersecting;
    load();
  }).observe(element);

  return {
    element,
    /** @type {(route: string, query?: Record<string, string>) => void} */
    show(route, query) {
      wanted = { route, query };
      load();
    },
    dispose() {
      wanted = undefined;
      URL.revokeObjectURL(element.src);
    },
  };
}
