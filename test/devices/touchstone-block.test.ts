import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { compare } from '../../src/compare.js';
import { fitRational } from '../../src/devices/network/fit.js';
import { Interpolation } from '../../src/devices/network/interpolation.js';
import { responseOf } from '../../src/devices/network/rational.js';
import { simulate } from '../../src/index.js';
import { networkOf } from '../../src/report/network.js';
import { largestGain } from '../../touchstone/gain.js';
import { writeTouchstone } from '../../touchstone/index.js';
import { expectClose, expectPhasor, magnitude, run, valueAt } from '../support.js';

const PORTS = 'P1 a 0 port=1\nP2 b 0 port=2 z0=75\n';
const LOWPASS = 'L1 a m 8n\nC1 m 0 3p\nL2 m b 8n rser=1\n';
const measured = async (cards, sweep) => networkOf((await run(`${PORTS}${cards}\n.sp ${sweep}`))[0]);
const withFile = (text, body) =>
  simulate(`t\n${body}`, { readFile: (path) => (/^a/i.test(path) ? text : Promise.reject(new Error('no such file'))) });

describe('a block stands for the circuit that it was measured from', async () => {
  const file = writeTouchstone(await measured(LOWPASS, 'lin 801 0 40g'));
  const around =
    'V1 s 0 dc 1 ac 1 sin(0.5 2 1.03g)\nR1 s a 50\nD1 b 0 dd\nR2 b 0 100\n.model dd D(is=1n cjo=0.5p rs=5)\n';

  it.each(['.op', '.dc v1 0 1 0.5', '.ac lin 3 0.77g 2.31g', '.hb', '.pss', '.hb 1.03g 1.2g harmonics=16,1'])(
    'in %s',
    async (card) => {
      const { results, warnings } = await withFile(file, `${around}S1 a b file=a.s2p\n${card}`);
      const [{ signals }] = await run(`${around}${LOWPASS}${card}`);
      const { re, im = [] } = signals['v(b)'];
      for (let k = 0; k < Math.min(4, re.length); k++)
        expectPhasor(results[0].signals['v(b)'], k, [re[k], im[k] ?? 0], 1e-3, 1e-9);
      expect(warnings.filter((text) => text.includes('s1'))).toEqual([]);
    },
  );

  it('in .tran, and reports its fit', async () => {
    const { results } = await withFile(file, `${around}S1 a b file=a.s2p\n.tran 2p 3n`);
    const [lumped] = await run(`${around}${LOWPASS}.tran 2p 3n`);
    for (const time of [0, 0.3e-9, 1e-9, 2.7e-9])
      expectClose(valueAt(results[0], 'v(b)', time), valueAt(lumped, 'v(b)', time), 0, 1e-3);
    expect(results[0].fits.s1).toMatchObject({ passive: true, error: expect.closeTo(0, 4) });
  });

  it('in an oscillator', async () => {
    const tank = writeTouchstone(await measured('L1 a 0 10n\nC1 a 0 10p\nR1 a b 1k', 'lin 801 0 4g'));
    const { results } = await withFile(
      tank,
      'S1 a b file=a.s2p\nV0 b 0 0\nB1 a 0 I=-1.3m*v(a) + 0.4m*v(a)^3\n.hb osc node=a',
    );
    expectClose(results[0].info.fundamental, 1 / (2 * Math.PI * Math.sqrt(1e-19)), 1e-4);
    expectClose(magnitude(results[0].signals['v(a)'], 1), 1, 1e-2);
  });
});

describe('its card', () => {
  // 100 Ω in series between the ports.
  const SERIES = '# Hz S RI R 50\n0 .5 0 .5 0 .5 0 .5 0\n';

  it.each([
    'S1 a b file=a.s2p',
    'S1 a b 0 FILE = "A File, 2.S2P"',
    'S1 a 0 b 0 file=a file.s2p',
    'YLIN one a 0 b 0 part\n.model part LIN TSTONEFILE=a.s2p',
    "S1 a b 0 mname=part\n.model part S(tstonefile='a.s2p')",
    '.subckt part 1 2\nS1 1 2 file=a.s2p\n.ends\nX1 a b part\n.model unused lin tstonefile=missing.s2p',
  ])('may be %j', async (cards) => {
    const { results, warnings } = await withFile(SERIES, `V1 a 0 3\nR1 b 0 50\n${cards}\n.op`);
    expectClose(results[0].signals['v(b)'].re[0], 1, 1e-6);
    expect(warnings).toEqual([]);
  });

  it('may have a reference that is not ground', async () => {
    const { results } = await withFile('# Z RI R 50\n0 2 0', 'V1 a 0 3\nS1 a b file=a.s1p\nR1 b 0 50\n.op');
    expectClose(results[0].signals['v(b)'].re[0], 1, 1e-6);
  });

  it.each([
    [SERIES, 'S1 a file=a.s2p', /^netlist:3: s1: a.s2p has 2 ports, but 1 nodes/],
    [SERIES, 'S1 a b file=b.s2p', /^netlist:3: s1: cannot read b.s2p: no such file/],
    [SERIES, 'S1 a b', /^netlist:3: s1: file= is missing/],
    ['# RI\n0 1 x', 'S1 a file=a.s1p', /^a.s1p:2: "x" is not a number/],
  ])('is refused: %#', async (text, card, message) => {
    await expect(withFile(text, `R1 a 0 50\n${card}\n.op`)).rejects.toThrow(message);
  });
});

describe('between and beyond its data', () => {
  it('a long line is interpolated with its delay taken out, down to DC', async () => {
    const line = writeTouchstone(await measured('T1 a 0 b 0 z0=50 td=1n\nR1 b 0 150', 'lin 16 0.5g 5g'));
    const { results } = await withFile(line, `${PORTS}S1 a b file=a.s2p\n.sp lin 41 0 5g`);
    results[0].axis.values.forEach((hertz, k) =>
      expectPhasor(
        results[0].signals['s(2,1)'],
        k,
        [Math.cos, Math.sin].map((part) => Math.sqrt(2 / 3) * part(-2e-9 * Math.PI * hertz)),
        1e-6,
      ),
    );
  });

  it.each([
    ['a coupling capacitor', 'C1 a m 100p\nL1 m b 0.4n rser=0.15', 1e5, 0],
    ['a choke', 'L1 a b 100n rser=0.6 cpar=0.06p', 10, 50 / 10.6],
    ['a large resistor', 'R1 a b 20k\nC1 a b 1p', 2e4, 2.5],
  ])('%s has its DC found from data that start above its corner', async (_, cards, load, volts) => {
    const file = writeTouchstone(await measured(cards, 'dec 30 100meg 8g'));
    const { results } = await withFile(file, `V1 a 0 5\nS1 a b file=a.s2p\nR1 b 0 ${load}\n.op`);
    expectClose(results[0].signals['v(b)'].re[0], volts, 1e-3, 1e-4);
  });

  it('a row at 0 Hz before a jump does not bend the data beside it', async () => {
    const file = writeTouchstone(await measured('C1 a b 10u', 'lin 101 0 5g'));
    const { results, warnings } = await withFile(file, `${PORTS}S1 a b file=a.s2p\n.sp lin 6 0 125meg`);
    [0, 1, 1, 1, 1, 1].forEach((share, k) =>
      expectPhasor(results[0].signals['s(2,1)'], k, [share * Math.sqrt(0.96), 0], 0, 3e-3),
    );
    expect(warnings).toEqual([expect.stringMatching(/no data between DC and 50 MHz/)]);
  });

  it("a cable's delay is followed through a logarithmic sweep", async () => {
    const file = writeTouchstone(await measured('T1 a 0 b 0 z0=50 td=5n\nR1 b 0 150', 'dec 20 1meg 10g'));
    const { results } = await withFile(file, `${PORTS}S1 a b file=a.s2p\n.sp lin 1 5.05g 5.05g`);
    expectPhasor(results[0].signals['s(2,1)'], 0, [0, -Math.sqrt(2 / 3)], 1e-6);
  });

  it('rows that are too far apart get a warning', async () => {
    const file = writeTouchstone(await measured('T1 a 0 b 0 z0=100 td=1n', 'lin 31 0 5g'));
    const { warnings } = await withFile(file, `${PORTS}S1 a b file=a.s2p\n.sp lin 50 1g 2g`);
    expect(warnings).toEqual([expect.stringMatching(/s1 is used at .* too far apart/)]);
  });

  it('a through between two supplies gets a warning', async () => {
    const { warnings } = await withFile('# RI\n0 0 0 1 0 1 0 0 0', 'V1 a 0 1\nV2 b 0 2\nS1 a b file=a.s2p\n.op');
    expect(warnings).toEqual([expect.stringMatching(/s1 carries an absurd DC/)]);
  });

  const capacitor = async () => writeTouchstone(await measured('C1 a b 1p', 'lin 100 50meg 5g'));

  it.each([
    ['dc=3\n.op', /s1 carries DC, but a.s2p has no data below 50 MHz.*an open between its ports/],
    ['\n.sp lin 2 1g 6g', /s1 is used at 6 GHz, but a.s2p has no data above 5 GHz, so its last values are held/],
    ['\n.sp lin 2 1meg 1g', /s1 is used at 1 MHz, but .* below 50 MHz/],
    ['dbm=10 freq=2g\nD1 b 0 dd\nD2 0 b dd\n.model dd D(is=1u)\n.hb', /s1 is used at 6 GHz/],
    ['dbm=0 freq=9g\n.tran 1p 2n', /s1 is used at 9.* GHz/],
    ['dbm=0 freq=1g\n.hb\n.pss\n.tran 1p 5n', undefined],
  ])('there is a warning just when the rule matters: %j', async (cards, message) => {
    const { warnings } = await withFile(await capacitor(), `P2 b 0 port=2\nS1 a b file=a.s2p\nP1 a 0 port=1 ${cards}`);
    expect(warnings).toEqual(message ? [expect.stringMatching(message)] : []);
  });
});

describe('its rational fit', () => {
  const gainOf = (fit) =>
    largestGain(
      Array.from({ length: 9000 }, (_, k) => responseOf(fit, k < 6000 ? k / 1999 : 3 * 10 ** (k / 1000 - 6))),
      fit.size,
    ).value;

  it('is stable and passive far beyond noisy data, and as close as the noise', async () => {
    const network = await measured('T1 a 0 b 0 z0=80 td=0.1n\nC1 b 0 1p', 'lin 301 0 12g');
    for (const [k, { re, im }] of network.matrices.entries())
      re.forEach(
        (_, at) =>
          ([re[at], im[at]] = [re[at] + 2e-3 * Math.cos(k * k + at), im[at] + 2e-3 * Math.sin(7 * k * k + at)]),
      );
    const table = new Interpolation(network);
    const fit = fitRational(table);
    expect(table.gain).toBeGreaterThan(1.002);
    expect(fit.poles.every(({ re }) => re < 0)).toBe(true);
    expect(gainOf(fit)).toBeLessThan(1 + 1e-5);
    expect(Math.max(...fit.errors)).toBeLessThan(0.01);
  });

  it('takes out a delay of fifty cycles, so that a step arrives on time', async () => {
    const cable = writeTouchstone(await measured('T1 a 0 b 0 z0=50 td=5n\nR1 b 0 150', 'lin 501 0 10g'));
    const { results } = await withFile(
      cable,
      'V1 s 0 pulse(0 2 0 0.2n)\nR1 s a 50\nS1 a b file=a.s2p\nR2 b 0 75\n.tran 10p 6n',
    );
    expect([4.95e-9, 5.25e-9].map((time) => valueAt(results[0], 'v(b)', time))).toEqual([
      expect.closeTo(0, 3),
      expect.closeTo(1, 3),
    ]);
    expect(results[0].fits.s1.poles).toBeLessThan(10);
  });

  it("keeps an amplifier's gain", async () => {
    const cards = 'R1 a g 5\nC1 g 0 1p\nC2 g b 50f\nG1 b 0 g 0 0.1\nR2 b 0 200\n';
    const drive = PORTS.replace('port=1', 'port=1 dbm=0 freq=5g');
    const { results } = await withFile(
      writeTouchstone(await measured(cards, 'lin 17 2g 18g')),
      `${drive}S1 a b file=a.s2p\n.pss`,
    );
    const { re, im } = (await run(`${drive}${cards}.hb`))[0].signals['v(b)'];
    expectPhasor(results[0].signals['v(b)'], 1, [re[1], im[1]], 2e-3);
    expect(results[0].fits.s1.passive).toBe(false);
  });

  it('warns of data that no causal network has', async () => {
    const rows = Array.from({ length: 41 }, (_, k) => `${k / 4} 0.9 ${20 * k}`);
    const { warnings } = await withFile(`#\n${rows.join('\n')}`, 'P1 a 0 port=1 dbm=0 freq=1g\nS1 a file=a.s1p\n.pss');
    expect(warnings).toEqual([expect.stringMatching(/s1: its rational fit .* off/)]);
  });
});

it('an amplifier matched by a block and a microstrip stub agrees within 0.1 dB by all three methods', async () => {
  const fileName = 'circuits/mesfet-matched.cir';
  const { agree, signals, warnings } = await compare(readFileSync(fileName), { fileName, readFile: readFileSync });
  expect({ agree, warnings }).toEqual({ agree: true, warnings: [] });
  const { hb, pss, tran } = signals['v(out)'];
  for (const other of [pss, tran])
    for (const k of [1, 2, 3])
      expect(Math.abs(20 * Math.log10(magnitude(other, k) / magnitude(hb, k)))).toBeLessThan(0.1);
});
