import { readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { serve, solved } from '../../scripts/browser.js';
import { readTouchstone } from '../../touchstone/index.js';
import { workspace } from '../bin/command.js';
import { downloaded, openPage, readingAt } from './support.js';

const server = await serve();
afterAll(server.stop);

async function workbench(netlist?: string) {
  const page = await openPage(server.url);
  await page.locator('#gallery').selectOption({ label: 'Fifth-order Chebyshev low-pass, 1 GHz' });
  await solved(page);
  if (netlist) await page.locator('.cm-content').fill(netlist);
  return page;
}

const fact = (page, name) => page.locator(`dt:text-is("${name}") + dd`).textContent();

async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([own, content]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([content], own));
      return transfer;
    },
    [name, text],
  );
  await page.locator('.cm-content').dispatchEvent('drop', { dataTransfer });
}

it("a slider moves an example's corner, and the plot and the .s2p follow Chebyshev's polynomial", async () => {
  const page = await workbench();
  const loss = (ratio) => 10 * Math.log10(1 + (10 ** 0.05 - 1) * Math.cosh(5 * Math.acosh(ratio)) ** 2);
  await page.getByRole('slider', { name: 'corner' }).fill('100');
  await solved(page);
  const corner = 1e6 * Number(/corner=([\d.]+)meg/.exec(await page.locator('.cm-content').textContent())[1]);
  expect(corner / 1e9).toBeCloseTo(3 ** (-1 / 3), 2);
  const { frequency, S21 } = await readingAt(page, 'S-parameters', 0.5);
  expect([frequency, parseFloat(S21.slice(1))]).toEqual(['1 GHz', expect.closeTo(loss(1e9 / corner), 1)]);

  const { name, content } = await downloaded(page, page.getByRole('button', { name: 'Touchstone' }));
  const { network, warnings } = readTouchstone(content, { fileName: name });
  const { re, im } = network.matrices[200];
  expect([name, warnings, network.frequencies[200]]).toEqual(['lowpass.s2p', [], 2e9]);
  expect(-20 * Math.log10(Math.hypot(re[2], im[2]))).toBeCloseTo(loss(2e9 / corner), 2);
});

it('a preview of harmonic balance is followed by the checked solution', async () => {
  const page = await workbench(
    'Cubic\n.param a=1\nV1 in 0 sin(0 {a} 1g)\nB1 out 0 V=v(in)^3\nR1 out 0 50\n.hb\n.measure hb third mag(v(out), 3)',
  );
  await solved(page);
  await page.getByLabel('Value of a').fill('2');
  await page.keyboard.press('Enter');
  await solved(page);
  expect([await fact(page, 'third'), await page.locator('h2').textContent()]).toEqual([
    '2',
    expect.stringMatching(/^Harmonic balance/),
  ]);
  expect(await readingAt(page, 'Spectrum of v(out)', 0.11)).toEqual({
    frequency: '1 GHz',
    'v(out)': `${(30 + 10 * Math.log10(36 / 100)).toFixed(2)} dBm`,
  });
});

it('a broken line is marked, and the mark goes when it is mended', async () => {
  const page = await workbench();
  await page.getByText('L2', { exact: true }).click();
  await page.keyboard.press('End');
  await page.keyboard.type(' oops');
  const marked = page.locator('.cm-line', { has: page.locator('.cm-lintRange-error') });
  expect(await marked.textContent()).toMatch(/^L2 in mid .* oops$/);
  expect(await page.getByRole('alert').textContent()).toMatch(/^lowpass.cir:6: l2: unexpected "oops"/);
  expect(await page.getByRole('button', { name: 'CSV' }).isDisabled()).toBe(true);
  await page.getByRole('button', { name: 'Revert' }).click();
  await solved(page);
  expect([await marked.count(), await page.getByRole('alert').count()]).toEqual([0, 0]);
});

it('dropped files are used, and they and the edit outlast a reload', async () => {
  const netlist = 'Divider\n.include parts/load.lib\nV1 a 0 3\nS1 a b file=series.s2p\n.op';
  const page = await workbench(netlist);
  expect(await page.getByRole('alert').textContent()).toMatch(/:4: s1: cannot read series.s2p: drop that file/);
  await drop(page, 'series.s2p', '# Hz S RI R 50\n0 .5 0 .5 0 .5 0 .5 0\n');
  await page.getByText(/:2: cannot read parts\/load.lib: drop that file/).waitFor();
  await drop(page, 'load.lib', 'R1 b 0 50');
  await page.getByText(/cannot read/).waitFor({ state: 'hidden' });
  await solved(page);
  await page.reload();
  await solved(page);
  expect(await fact(page, 'v(b)')).toBe('1 V');
  expect(String((await downloaded(page, page.getByRole('button', { name: 'Netlist' }))).content)).toBe(netlist);
  expect(String((await downloaded(page, page.getByRole('button', { name: 'CSV' }))).content)).toMatch(
    /v\(a\) \[V\].*\n.*,3,/,
  );
});

it('a second tab follows the edits of the first, and Undo on a slider takes its move back', async () => {
  const page = await workbench();
  const other = await page.context().newPage();
  await other.goto(page.url());
  await solved(other);
  await page.locator('.cm-content').fill('Shared\n.param a={2+3}\nV1 a 0 {a}\n.op');
  await other.getByText('5 V', { exact: true }).waitFor();
  await other.getByRole('slider', { name: 'a', exact: true }).fill('300');
  await page.getByText('15 V').waitFor();
  await other.keyboard.press('Control+z');
  await page.getByText('{2+3}').waitFor();
  await solved(page);
  expect(await fact(page, 'v(a)')).toBe('5 V');
});

it('a long run leaves the page free, and can be cancelled', async () => {
  const page = await workbench('Long\nV1 a 0 sin(0 1 1g)\nR1 a b 1\nC1 b 0 1p\n.tran 10p 900u 899.99u');
  await page.getByText(/stepping in time/).waitFor();
  await page.getByRole('button', { name: 'Cancel' }).click();
  await page.getByText('Cancelled').waitFor();
  await page.locator('.cm-content').fill('Short\nV1 a 0 7\n.op');
  await solved(page);
  expect(await fact(page, 'v(a)')).toBe('7 V');
});

it("a sweep's Touchstone files come as one zip", async () => {
  const page = await workbench('Steps\nP1 a 0 port=1\nR1 a 0 50\n.sp lin 2 1g 2g\n.step r1 list 25 150');
  await solved(page);
  const files = unzipSync((await downloaded(page, page.getByRole('button', { name: 'Touchstone' }))).content);
  expect(Object.keys(files)).toEqual(['lowpass_r1=25.s1p', 'lowpass_r1=150.s1p']);
  expect(readTouchstone(files['lowpass_r1=150.s1p']).network.matrices[0].re[0]).toBeCloseTo(0.5, 9);
});

it('the served netlist opens with its included file, and its title stays text', async () => {
  const title = '<img src=x onerror=alert(1)>';
  const { folder } = workspace({ 'own.cir': `${title}\nI1 0 a 1m\n.include r.lib\n.op`, 'r.lib': 'R1 a 0 2k' });
  const own = await serve(['own.cir'], { cwd: folder });
  onTestFinished(own.stop);
  const page = await openPage(own.url);
  await solved(page);
  expect([await page.locator('h1').textContent(), await fact(page, 'v(a)')]).toEqual([title, '2 V']);
});

it('opens the files and the edit that the browser stored in format 1', async () => {
  const stored = JSON.parse(readFileSync('test/stored/format-1/workbench.json', 'utf8'));
  const origins = [{ origin: new URL(server.url).origin, ...stored }];
  const page = await openPage(server.url, { storageState: { cookies: [], origins } });
  await page.locator('#gallery').selectOption('Yours/divider.cir');
  await solved(page);
  expect(await fact(page, 'v(b)')).toBe('2 V');
});

it("a pad's noise figure follows its loss, and its .s2p carries the noise", async () => {
  const page =
    await workbench(`Series resistor at 290 K\n.param r=50\nP1 a 0 port=1\nR1 a b {r}\nP2 b 0 port=2\n.temp 16.85
.sp lin 3 1g 3g noise\nVlo lo 0 sin(0 1 5g)\nRlo lo 0 50\n.hb\n.hbnoise P2 P1 lin 3 1g 3g sideband=0
.measure sp small max(nf)\n.measure hbnoise driven max(nfssb)`);
  await solved(page);
  await page.getByLabel('Value of r').fill('450');
  await page.keyboard.press('Enter');
  await solved(page);
  for (const name of ['small', 'driven']) expect(Number(await fact(page, name))).toBeCloseTo(10, 3);
  const { name, content } = await downloaded(page, page.getByRole('button', { name: 'Touchstone' }));
  expect(readTouchstone(content, { fileName: name }).network.noise).toHaveLength(3);
});
