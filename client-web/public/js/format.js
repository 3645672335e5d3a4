const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumFractionDigits: 1 });

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${compact.format(count)} ${noun}${count === 1 ? '' : 's'}`;
}

/** @param {number} bytes */
export function byteSize(bytes) {
  if (bytes >= 1e9) return `${(bytes / 1e9).toFixed(1)} GB`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/**
 * A name of the API as a label: `pcss_noise` becomes "PCSS noise".
 * @param {string} name
 */
export function titleOf(name) {
  const words = name.replaceAll('_', ' ').replace('agx', 'AgX');
  const spelled = words.replace(/\b(pbr|pcf|pcss|uv|aces|ggx|hdr|ior|bvh|id)\b/g, (word) => word.toUpperCase());
  return spelled.charAt(0).toUpperCase() + spelled.slice(1);
}

/**
 * @param {number} value
 * @param {number} digits
 */
export function significant(value, digits) {
  return Number(value.toPrecision(digits));
}

/** @param {string} clause The server's reasons begin in lower case and have no full stop. */
export const sentence = (clause) => clause.replace(/^./, (first) => first.toUpperCase()).replace(/[^.?]$/, '$&.');
