import { createHash } from 'node:crypto';

/** Opens the Lab panel, set to measure small pictures against a quick reference. */
export async function openLab(suite, options) {
  const viewer = await suite.open(undefined, options);
  const panel = await viewer.openPanel('Lab');
  for (const fold of ['Reference:', 'Advanced', 'How to measure'])
    await panel.locator('summary:visible', { hasText: fold }).click();
  await viewer.type('Reference samples', 8);
  await viewer.type('Width', 64);
  await viewer.type('Repeats', 1);
  return viewer;
}

export const chooseLayout = (viewer, name) => viewer.page.getByRole('radio', { name }).check();

export const addressOf = (viewer) => new URL(viewer.page.url()).hash;

/** Waits until both compared pictures are finished, and gives digests of their pixels. */
export async function panes({ page }) {
  await page.locator('.lab-labels [data-state=final]').nth(1).waitFor();
  const pictures = await page.locator('.lab-pictures canvas').evaluateAll((all) => all.map((one) => one.toDataURL()));
  return pictures.map((pixels) => createHash('sha256').update(pixels).digest('hex'));
}

/** Runs an action that leads to a comparison or a study, and gives the server's answer once it is shown. */
export async function measure({ page }, action) {
  const [response] = await Promise.all([page.waitForResponse(/\/(compare|study)$/), action()]);
  const answer = await response.json();
  await page.getByRole('progressbar', { name: 'Measuring' }).waitFor({ state: 'hidden' });
  return answer;
}

/** The visible table of figures, as each heading's column. */
export function tableOf({ page }) {
  return page.getByRole('table').evaluate((table) => {
    const [headings, ...rows] = [...table.rows].map(({ cells }) => [...cells].map(({ textContent }) => textContent));
    return Object.fromEntries(headings.map((heading, column) => [heading, rows.map((row) => row[column])]));
  });
}
