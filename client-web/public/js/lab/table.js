/** @import {Measurement} from './types.js' */
import { el } from '../dom.js';
import { significant } from '../format.js';

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

/** @type {{heading: string, meaning: string, read: (row: Measurement) => string | undefined}[]} */
const COLUMNS = [
  { heading: 'ms', meaning: 'Median render time', read: ({ render_ms }) => String(significant(render_ms, 3)) },
  {
    heading: 'RMSE',
    meaning: 'Root mean square error in 8-bit levels; 0 is best',
    read: ({ rmse }) => rmse.toFixed(2),
  },
  {
    heading: 'PSNR',
    meaning: 'Peak signal-to-noise ratio in decibels; 100 is best',
    read: ({ psnr }) => psnr.toFixed(1),
  },
  { heading: 'SSIM', meaning: 'Structural similarity; 1 is best', read: ({ ssim }) => ssim.toFixed(3) },
  { heading: 'spp', meaning: 'Samples a pixel', read: ({ samples }) => String(samples) },
  {
    heading: 'Work',
    meaning: 'Pixels visited by software, or triangles tested by raycast',
    read({ counters }) {
      const count = counters?.pixels_visited ?? counters?.triangles_tested;
      return count === undefined ? undefined : compact.format(count);
    },
  },
];

/**
 * @param {string} heading Of the labels' column.
 * @param {string[]} labels
 * @param {Measurement[]} rows
 */
export function figuresTable(heading, labels, rows) {
  const columns = COLUMNS.filter(({ read }) => rows.some(read));
  const headings = columns.map((column) =>
    el('th', { scope: 'col' }, el('abbr', { title: column.meaning }, column.heading)),
  );
  const lines = rows.map((row, index) => {
    const cells = columns.map(({ read }) => el('td', {}, read(row) ?? '–'));
    return el('tr', {}, el('th', { scope: 'row' }, labels[index]), ...cells);
  });
  const head = el('thead', {}, el('tr', {}, el('th', { scope: 'col' }, heading), ...headings));
  const table = el('table', {}, head, el('tbody', {}, ...lines));
  // Long labels make it scroll sideways, which the keyboard must be able to do.
  return el('div', { class: 'lab-table', role: 'group', 'aria-label': 'Figures', tabindex: 0 }, table);
}
