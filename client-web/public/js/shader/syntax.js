// Splits a line of GLSL or WGSL into pieces to colour. One vocabulary serves both, since they seldom clash.

/** @typedef {{text: string, kind?: string}} Token */

const KEYWORDS = `alias break case const continue continuing default discard do else false fn for highp if in inout let loop
  lowp mediump out override precision return struct switch true uniform var while`;

/** The first that matches wins, and the last matches anything. */
const KINDS = {
  comment: String.raw`//.*|/\*.*?(?:\*/|$)`,
  keyword: String.raw`(?:${KEYWORDS.split(/\s+/).join('|')})\b|[#@]\w+`,
  type: String.raw`(?:void|bool|u?int|float|[fiu]32|[biu]?vec[234][fiu]?|mat[234](?:x[234])?f?|array|sampler2D|Vertex|Fragment|Light)\b`,
  input: String.raw`(?:i[A-Z]\w*|gl_\w+)`,
  call: String.raw`[A-Za-z_]\w*(?=\()`,
  number: String.raw`0[xX][\da-fA-F]+[iuU]?|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?[fiuU]?`,
  plain: String.raw`\w+|\s+|[^]`,
};
const NAMES = Object.keys(KINDS);
const TOKEN = new RegExp(`(${Object.values(KINDS).join(')|(')})`, 'gu');

/**
 * @param {string} line
 * @param {boolean} startsInComment
 * @returns {{tokens: Token[], endsInComment: boolean}} The tokens make up the whole line.
 */
export function tokenize(line, startsInComment) {
  const opener = startsInComment ? '/*' : '';
  /** @type {Token[]} */
  const tokens = [...(opener + line).matchAll(TOKEN)].map(([text, ...groups]) => {
    const kind = NAMES[groups.findIndex(Boolean)];
    return { text, kind: kind === 'plain' ? undefined : kind };
  });
  const last = tokens.at(-1)?.text ?? '';
  if (opener) tokens[0].text = tokens[0].text.slice(opener.length);
  return { tokens, endsInComment: last.startsWith('/*') && !last.slice(2).endsWith('*/') };
}
