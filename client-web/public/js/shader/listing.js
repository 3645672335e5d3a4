// The coloured, numbered lines that lie under the editor's invisible text box.

/** @import {Diagnostic} from '../types.js' */
/** @import {Token} from './syntax.js' */
import { el } from '../dom.js';
import { tokenize } from './syntax.js';

/** @typedef {{text: string, startsInComment: boolean, tokens: Token[], endsInComment: boolean, element?: HTMLElement}} Line */

/** @type {(line: string, column: number) => number} A column counts characters from 1, and an index UTF-16 units. */
export const indexOfColumn = (line, column) => [...line].slice(0, column - 1).join('').length;

/**
 * @param {Line} line
 * @param {number[]} columns Where it has faults. One beyond its end marks the last token.
 */
function contentOf({ text, tokens }, columns = []) {
  const places = columns.map((column) => Math.min(indexOfColumn(text, column), text.length - 1));
  let end = 0;
  return tokens.map((token) => {
    const start = end;
    end += token.text.length;
    if (places.some((place) => place >= start && place < end)) return el('mark', { class: token.kind }, token.text);
    return token.kind ? el('span', { class: token.kind }, token.text) : token.text;
  });
}

export class Listing {
  element = el('div', { class: 'listing', 'aria-hidden': 'true' });
  /** @type {Line[]} */
  #lines = [];
  /** @type {Line[]} */
  #marked = [];

  /** @param {string} source Only the lines that have changed are made anew, which keeps typing in a long one quick. */
  show(source) {
    const [old, texts] = [this.#lines, source.split('\n')];
    const shared = Math.min(old.length, texts.length);
    let head = 0;
    while (head < shared && old[head].text === texts[head]) head++;
    let isInComment = false;
    this.#lines = texts.map((text, index) => {
      const before = index < head ? index : index + old.length - texts.length;
      const twin = index < head || before >= head ? old[before] : undefined;
      const isSame = twin?.text === text && twin.startsInComment === isInComment;
      const line = isSame ? twin : { text, startsInComment: isInComment, ...tokenize(text, isInComment) };
      isInComment = line.endsInComment;
      return line;
    });
    const kept = new Set(this.#lines);
    for (const line of old) if (!kept.has(line)) line.element?.remove();
    /** @type {HTMLElement | null} */
    let next = null;
    for (const line of this.#lines.toReversed()) {
      next = line.element ??= this.element.insertBefore(el('div', {}, ...contentOf(line)), next);
    }
  }

  /** @param {Diagnostic[]} faults */
  mark(faults) {
    for (const line of this.#marked) {
      line.element?.classList.remove('faulty');
      line.element?.replaceChildren(...contentOf(line));
    }
    this.#marked = faults.flatMap(({ line: number = 0 }) => {
      const line = this.#lines[number - 1];
      if (!line) return [];
      const columns = faults.filter((fault) => fault.line === number).map(({ column = 1 }) => column);
      line.element?.classList.add('faulty');
      line.element?.replaceChildren(...contentOf(line, columns));
      return [line];
    });
  }
}
