import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { workspace } from '../bin/command.js';
import { downloaded, openPage, readingAt } from './support.js';

function report(netlist, command = 'run', options = {}) {
  const { folder, overtone } = workspace({ 'a.cir': netlist });
  expect(overtone(`${command} a.cir --html a.html`).status).toBe(0);
  return openPage(pathToFileURL(join(folder, 'a.html')).href, { offline: true, ...options });
}

it.each([
  ['run', 'mesfet-iv', ['I-V curves']],
  ['run', 'mesfet-sparameters', ['S-parameters', 'Reflection']],
  ['run', 'mesfet-loadpull', ['Power over the termination of p2', 'Efficiency over the termination of p2']],
  [
    'run',
    'mesfet-saturation',
    ['Saturation', 'Gain and efficiency at f', 'second', 'Spectrum of v(out)', 'Waveforms', 'Floquet multipliers'],
  ],
  ['run', 'mesfet-oscillator-startup', ['Build-up', 'The last cycles']],
  [
    'run',
    'colpitts',
    [expect.stringMatching(/^Spectrum/), 'Waveforms', 'Floquet multipliers', 'Phase noise', 'Amplitude noise'],
  ],
  [
    'run',
    'low-noise-amplifier',
    [
      'S-parameters',
      'Reflection',
      'Noise figure',
      'Noise resistance',
      'Optimum source reflection',
      'Source circles at 2.4 GHz',
      'Load circles at 2.4 GHz',
    ],
  ],
  [
    'compare',
    'rectifier',
    [
      'Spectrum of v(out)',
      'v(out), from its first 10 harmonics',
      'v(out): difference from harmonic balance',
      'Floquet multipliers',
    ],
  ],
])('%s %s has its plots, each with a trace, within a narrow dark window', async (command, name, titles) => {
  const page = await report(readFileSync(`circuits/${name}.cir`, 'utf8'), command, {
    viewport: { width: 360, height: 700 },
    colorScheme: 'dark',
  });
  expect(await page.locator('figcaption span').allTextContents()).toEqual(titles);
  const coloured = await page.locator('canvas').evaluateAll((all) =>
    all.map((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      const isColoured = (at) => [1, 2].some((other) => Math.abs(data[at] - data[at + other]) > 80);
      return data.filter((_, at) => at % 4 === 0 && data[at + 3] > 128 && isColoured(at)).length;
    }),
  );
  expect(Math.min(...coloured)).toBeGreaterThan(10);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(360);
});

it("the Smith chart's cursor reads the impedance, and the plot downloads as a PNG", async () => {
  const page = await report(`t\nP1 a 0 port=1\nR1 a b 52\nL1 b 0 ${5 / (2e9 * Math.PI)}\n.sp lin 1 1g 1g`);
  expect(await readingAt(page, 'Reflection', 0.5)).toMatchObject({ frequency: '1 GHz', Z: '52 + j5 Ω' });
  const { name, content } = await downloaded(page, page.getByRole('button', { name: 'PNG' }));
  expect([name, content.toString('latin1', 1, 4)]).toEqual(['reflection.png', 'PNG']);
});

it('a title and a node stay text, and warnings stand above the plots', async () => {
  const title = '</script><!--<script>alert(1)</script>';
  const page = await report(`${title}\nV1 <b>out 0 sin(0 1 1g)\nC1 <b>out x 1p\nC2 x 0 1p\n.tran 10p 2n`);
  expect([await page.title(), await page.locator('h1').textContent(), await page.locator('b').count()]).toEqual([
    title,
    title,
    0,
  ]);
  expect(await page.locator('.legend').textContent()).toContain('v(<b>out)');
  expect(await page.locator('h1 + .warnings').textContent()).toMatch(/node x is without a DC path/);
});
