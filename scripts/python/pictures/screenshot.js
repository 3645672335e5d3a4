// Writes a PNG of the client at the given address to standard output.
import { chromium } from 'playwright-core';
import { Viewer } from '../../../tests/browser/support/viewer.js';

const VIEW = '#scene=shadow-study&samples=8&technique={"type":"raster","shadows":"pcss"}';

const browser = await chromium.launch({ executablePath: process.env.FARLIGHT_CHROMIUM, args: ['--disable-gpu'] });
try {
  const page = await browser.newPage({ viewport: { width: 1200, height: 656 }, colorScheme: 'dark' });
  // The frame may be rendered on a busy CPU.
  page.setDefaultTimeout(90_000);
  page.on('pageerror', (error) => console.error(error));
  const viewer = new Viewer(page);
  await page.goto(process.argv[2] + VIEW);
  await viewer.openPanel('Scenes');
  await viewer.settled();
  await page.waitForFunction(() => [...document.images].every((image) => image.complete));
  process.stdout.write(await page.screenshot());
} finally {
  await browser.close();
}
