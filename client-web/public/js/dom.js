/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => void)>} Attributes */
/** @typedef {Node | string | false | null | undefined} Child */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes A function is a listener, as in `onclick`; false and undefined are left out.
 * @param {Child[]} children Strings become text, never markup.
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? '' : String(value));
  }
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function el(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/** Puts the icons into the page. Linked from outside it, their file would be asked for again with each new icon. */
export async function loadIcons() {
  const sprite = new DOMParser().parseFromString(await (await fetch('icons.svg')).text(), 'image/svg+xml');
  document.body.append(el('div', { hidden: true }, sprite.documentElement));
}

/** @type {Record<string, Promise<unknown>>} */
const styleSheets = {};

/** @param {string} href A style sheet that the first load does without. */
export function loadStyles(href) {
  styleSheets[href] ??= new Promise((onload, fail) => {
    function onerror() {
      delete styleSheets[href];
      fail(new Error('The server cannot be reached.'));
    }
    document.head.append(el('link', { rel: 'stylesheet', href, onload, onerror }));
  });
  return styleSheets[href];
}

/** @param {string} name A symbol of icons.svg. */
export function icon(name) {
  return svg('svg', { class: 'icon', 'aria-hidden': 'true' }, svg('use', { href: `#icon-${name}` }));
}

/**
 * @param {string} label
 * @param {() => void} onclick
 * @param {string} [symbol]
 */
export function button(label, onclick, symbol) {
  return el('button', { type: 'button', class: 'button', onclick }, symbol && icon(symbol), el('span', {}, label));
}

/**
 * @param {string} label
 * @param {() => void} onclick
 * @param {string} symbol
 */
export function iconButton(label, onclick, symbol) {
  return el('button', { type: 'button', class: 'tool', 'aria-label': label, title: label, onclick }, icon(symbol));
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
export function section(title, ...children) {
  return el('section', { class: 'group' }, el('h3', {}, title), ...children);
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}`);
  return element;
}
