import { readFileSync } from 'node:fs';
import { afterAll, expect, onTestFinished } from 'vitest';
import { launch } from '../../scripts/browser.js';

const browser = await launch();
afterAll(() => browser.close());

/** A page with storage of its own. The test fails if it throws, or asks for anything from elsewhere. */
export async function openPage(url: string, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1400, height: 900 }, ...options });
  const page = await context.newPage();
  const faults: string[] = [];
  page.on('pageerror', ({ message }) => faults.push(message));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  context.on('request', (request) => request.url().startsWith(url.split('#')[0]) || faults.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

export async function downloaded(page, button) {
  const [file] = await Promise.all([page.waitForEvent('download'), button.click()]);
  return { name: file.suggestedFilename(), content: readFileSync(await file.path()) };
}

/** What the cursor reads at a share of the way across a plot, by name. */
export async function readingAt(page, title: string, share: number) {
  const figure = page.locator('figure', { has: page.getByRole('img', { name: title, exact: true }) });
  const area = figure.locator('.u-over, .plot > canvas');
  const { width, height } = await area.boundingBox();
  await area.hover({ position: { x: share * (width - 2) + 1, y: height / 2 } });
  await figure.locator('.reading tr').first().waitFor();
  const [names, values] = await Promise.all(
    ['th', 'td'].map((cell) => figure.locator(`.reading ${cell}`).allTextContents()),
  );
  return Object.fromEntries(names.map((name, k) => [name, values[k]]));
}
