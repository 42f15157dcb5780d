import { describe, expect, it } from 'vitest';
import { simulate } from '../../src/index.js';
import { load } from '../../src/load.js';
import { SweepRunner } from '../../src/sweep/runner.js';
import { expectClose, magnitude, run } from '../support.js';

const DIVIDER = '.param top=1k\nV1 in 0 1\nR1 in out {top}\nR2 out 0 1k\n.op\n';
const outputs = (results) => results.map(({ signals }) => signals['v(out)'].re[0]);

describe('.step', () => {
  it.each([
    ['top 1k 3k 1k', [1 / 2, 1 / 3, 1 / 4]],
    ['param top 3k 1k -2k', [1 / 4, 1 / 2]],
    ['top list 9k 1k', [1 / 10, 1 / 2]],
    ['dec top 1k 100k 1', [1 / 2, 1 / 11, 1 / 101]],
    ['r2 list 1k 3k', [1 / 2, 3 / 4]],
    ['v1 2 4 2', [1, 2]],
  ])('%s', async (sweep, expected) => {
    const found = outputs(await run(`${DIVIDER}.step ${sweep}`));
    expect(found).toEqual(expected.map((value) => expect.closeTo(value, 9)));
  });

  it("steps a model's parameter and an instance's, but not a local one by its bare name", async () => {
    const diode = await run('I1 0 out 1m\nD1 out 0 dd\n.model dd D\n.op\n.step dd:rs list 0 100');
    expectClose(outputs(diode)[1] - outputs(diode)[0], 0.1, 1e-6);
    const load = '.subckt load a ohms=1\nR1 a 0 {ohms}\n.ends\nI1 0 out 1\nX1 out load\n.op\n';
    expect(outputs(await run(`${load}.step x1.ohms list 2 4`))).toEqual([2, 4]);
    await expect(run(`${load}.step ohms list 2 4`)).rejects.toThrow(/ohms is not a .param/);
  });

  it('nests with the first card innermost, and keeps each analysis together', async () => {
    const results = await run(`${DIVIDER}.ac lin 1 1 1\n.step top list 1k 3k\n.step v1 list 1 2`);
    expect(results.map(({ analysis }) => analysis).join()).toBe('op,op,op,op,ac,ac,ac,ac');
    expect(results[1].step).toEqual({ top: 3e3, v1: 1 });
    expect(outputs(results.slice(0, 4))).toEqual([0.5, 0.25, 1, 0.5].map((value) => expect.closeTo(value, 9)));
  });

  it.each(['.hb', '.pss'])('sweeps the frequency of %s', async (card) => {
    const results = await run(`V1 in 0 sin(0 1 {f})\nR1 in out 1k\nC1 out 0 1p\n${card}\n.step dec f 10meg 1g 1`);
    expect(results).toHaveLength(3);
    for (const { step, signals } of results)
      expectClose(magnitude(signals['v(out)'], 1), 1 / Math.hypot(1, 2 * Math.PI * step.f * 1e-9), 1e-3);
  });

  it('starts each point from its neighbours, and finds what a cold start does', async () => {
    const body =
      '.param a=1\nV1 in 0 sin(0 {a} 1g)\nR1 in d 50\nD1 d out dd\nR2 out 0 1k\nC1 out 0 5p\n.model dd D(cjo=1p)\n.hb';
    const last = (await run(`${body}\n.step a 4 5 0.1`)).at(-1);
    const [cold] = await run(body, { parameters: { a: 5 } });
    expectClose(last.signals['v(out)'].re[0], cold.signals['v(out)'].re[0], 1e-4);
    expect(last.info.iterations).toBeLessThan(cold.info.iterations);
  });

  it('marks a point that fails, and keeps the rest', async () => {
    // v² + v = a has no root below a = −1/4.
    const { results, warnings } = await simulate(
      't\nI1 0 out {a}\nB1 out 0 I=v(out)^2+v(out)\n.op\n.step a list 2 -1 6',
    );
    expect(results.map(({ error }) => error !== undefined)).toEqual([false, true, false]);
    expect(results[1].signals).toEqual({});
    expect(outputs([results[0], results[2]])).toEqual([expect.closeTo(1, 6), expect.closeTo(2, 6)]);
    expect(warnings).toEqual([expect.stringMatching(/netlist:4: .*This point is left out \(at a = -1\)/)]);
  });

  it.each([
    ['.step nothing 1 2 1', /:7: .step: nothing is not a .param/],
    ['.step top 1 2', /write .step NAME from to increment/],
    ['.step top 1 2 0', /:7: /],
    ['.step top list 1\n.step top list 2', /:8: .step: top is stepped twice/],
    ['.step top 1 1e9 1', /limit/],
  ])('refuses %j', async (cards, message) => {
    await expect(run(DIVIDER + cards)).rejects.toThrow(message);
  });
});

describe('a resonator whose capacitance rises with its swing', () => {
  const [current, ohms, farads, henries, cubic] = [4e-3, 1e3, 2.533e-12, 10e-9, 0.05];
  const netlist = (
    sweep,
    settings = 'harmonics=1 stability=off',
  ) => `t\nI1 0 a sin(0 ${current} {f})\nR1 a 0 ${ohms}\nL1 a 0 ${henries}
C1 a 0 Q={${farads}*(v(a)+${cubic}*v(a)^3)}\n.hb ${settings}\n.step f ${sweep}`;
  const duffing = (sweep, settings?) => simulate(netlist(sweep, settings));
  /** With one harmonic, the describing function is exact: the current that an amplitude needs. */
  const needed = (f, volts) =>
    volts *
    Math.hypot(1 / ohms, 2 * Math.PI * f * farads * (1 + 0.75 * cubic * volts ** 2) - 1 / (2 * Math.PI * f * henries));
  const rootCount = (f) => {
    const above = Array.from({ length: 5000 }, (_, k) => needed(f, k / 1000) > current);
    return above.filter((value, k) => k > 0 && value !== above[k - 1]).length;
  };
  const amplitude = ({ signals }) => magnitude(signals['v(a)'], 1);

  it('is followed round both folds, with all three solutions between them', async () => {
    const { results, warnings } = await duffing('0.7g 1g 25meg');
    for (const { alternatives = [], ...main } of results) {
      expect(1 + alternatives.length).toBe(rootCount(main.step.f));
      for (const result of [main, ...alternatives]) expectClose(needed(main.step.f, amplitude(result)), current, 1e-5);
    }
    const [up, back] = results.flatMap(({ folds = [] }) => folds.map(({ f }) => f));
    expect([0.998 * back, 1.002 * back, 0.998 * up, 1.002 * up].map(rootCount)).toEqual([1, 3, 3, 1]);
    expect(warnings).toContainEqual(expect.stringMatching(/jumps at f = 89\d.*until f = 7\d\d/));
  });

  it('has an unstable branch between two stable ones', async () => {
    const { alternatives, ...main } = (await duffing('0.8g 0.95g 50meg', '')).results[1];
    expect([main, ...alternatives].map(({ stability }) => stability.verdict)).toEqual(['stable', 'unstable', 'stable']);
  });

  it('is on the same branch when a run begins in the middle of a sweep that has turned back', async () => {
    const loaded = await load(netlist('list 0.7g 0.75g 0.8g 0.85g 0.95g 0.88g 0.87g 0.86g 0.85g'), {});
    const { results } = await new SweepRunner(loaded, {}).solve(8);
    expect(amplitude(results[0].result)).toBeGreaterThan(3);
  });

  it('stays on the upper branch when it is swept down', async () => {
    const [rising, falling] = await Promise.all(
      ['0.75g 0.85g 50meg', '0.95g 0.85g -50meg'].map((sweep) => duffing(sweep)),
    );
    expect(amplitude(falling.results[2])).toBeGreaterThan(3 * amplitude(rising.results[2]));
  });
});
