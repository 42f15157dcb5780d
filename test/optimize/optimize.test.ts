import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { optimize, simulate } from '../../src/index.js';
import { load } from '../../src/load.js';
import { withParameters } from '../../src/optimize/tuned-netlist.js';
import { OMEGA, pumped, tank } from '../analyses/oscillators.js';
import { expectClose, magnitude } from '../support.js';

const valuesOf = ({ variables }) => variables.map(({ value }) => value);
/** From 50 Ω up to 250 Ω, an L-section has Q = 2. */
const MATCH = `t\n.param l=3n c=0.3p\nP1 in 0 port=1 dbm=0 freq=1g\nL1 in out {l}\nC1 out 0 {c}\nP2 out 0 port=2 z0=250
.vary l 1n 100n\n.vary c 0.1p 10p\n`;

describe('finds an L-section', () => {
  it.each([
    ['by a bound in .sp', '.sp lin 1 1g 1g\n.measure sp back max(mag(s(1,1)))\n.goal back < 1e-3'],
    ['by a maximum in .hb', '.hb\n.measure hb pout dbm(p2)\n.goal max pout'],
    [
      'by two equalities in .pss',
      '.pss\n.measure pss a re(v(in), 1)\n.measure pss b im(v(in), 1)\n.goal a = {sqrt(0.1)}\n.goal b = 0',
    ],
  ])('%s', async (_, cards) => {
    const found = await optimize(MATCH + cards);
    expect(found.met).toBe(true);
    expectClose(valuesOf(found)[0], 100 / OMEGA, 3e-3);
    expectClose(valuesOf(found)[1], 2 / 250 / OMEGA, 3e-3);
  });
});

const DIVIDER = 't\n.param r=10\nV1 in 0 1\nR1 in out 100\nR2 out 0 {r}\n.op\n.measure op volts v(out)\n';

it('keeps to a bound while it makes the most of an objective, at every point of a sweep', async () => {
  const found = await optimize(`${DIVIDER}.step v1 list 1 2\n.vary r 1 1k\n.goal max volts\n.goal volts < 1.5`);
  expect(found.met).toBe(true);
  expectClose(valuesOf(found)[0], 300, 2e-3);
});

it('says so when a goal is out of reach, and stops at the nearest bound', async () => {
  const found = await optimize(`${DIVIDER}.vary r 1 100\n.goal volts > 0.9`);
  expect(found).toMatchObject({ met: false, goals: [{ value: expect.closeTo(0.5, 6), met: false }] });
});

it('draws back from a design that is unstable', async () => {
  const divider = pumped(1).replace(/sin\((\S+) \S+/, 'sin($1 {drive}');
  const netlist = `t\n.param drive=1\n${divider}\n.hb\n.measure hb level {drive}\n.vary drive 0.5 4.5\n.goal max level`;
  expect((await simulate(netlist, { parameters: { drive: 4.5 } })).results[0].stability.verdict).toBe('unstable');
  const found = await optimize(netlist);
  expect(found.stability).toBe('stable');
  expect(valuesOf(found)[0]).toBeGreaterThan(1);
});

it.each([
  ['.goal volts > 0.1', /nothing to tune/],
  ['.vary r 1 2', /:8: there is no goal/],
  ['.vary q 1 2', /:8: .vary: there is no .param q/],
  ['.vary r 2 1', /lower bound/],
  ['.vary r 1 2\n.goal volt > 1', /:9: .goal: there is no .measure volt.*volts/],
])('refuses %j', async (cards, message) => {
  await expect(optimize(DIVIDER + cards)).rejects.toThrow(message);
});

it('writes the tuned values into the netlist, and changes nothing else', async () => {
  const netlist = (a, b) =>
    `t\r\n.PARAM A = ${a} keep=2 ; a=3\r\n* b=1\r\n+ b=${b}\r\n.subckt s n\r\n.param a=7\r\nR1 n 0 {a}\r\n.ends\r\nX1 n s\r\n.op\r\n`;
  const text = netlist('1k', '{keep * 2}');
  expect(withParameters(text, (await load(text, {})).deck, { a: 2.2e-12, b: 1.5e6 })).toBe(netlist('2.2p', '1.5meg'));
});

it('the ×10 multiplier is stable, its tenth harmonic is the strongest, and shooting agrees', async () => {
  const { results } = await simulate(
    readFileSync('circuits/multiplier-x10.cir', 'utf8').replace('.hb\n', '.hb\n.pss\n'),
  );
  const [hb, pss] = results.map(({ signals }) => signals['v(out)']);
  const levels = hb.re.map((_, k) => magnitude(hb, k));
  expect(levels.indexOf(Math.max(...levels))).toBe(10);
  expect(results.map(({ stability }) => stability.verdict)).toEqual(['stable', 'stable']);
  expect(Math.abs(20 * Math.log10(levels[10] / magnitude(pss, 10)))).toBeLessThan(0.3);
  expect(results[0].measures.loss).toBeLessThan(15);
});

it('tunes an oscillator to a frequency, in the few trials that a true gradient takes', async () => {
  const cards = '.hb osc node=a\n.measure hb f frequency()\n.vary c 2p 19p\n.goal f = 1.25g';
  const found = await optimize(`t\n.param c=10p\n${tank(100, 'C1 a 0 {c}')}${cards}`);
  expect(found).toMatchObject({ met: true, stability: 'stable' });
  expectClose(valuesOf(found)[0], 10e-12 / 1.25 ** 2, 3e-4);
  expect(found.trials).toBeLessThan(12);
});
