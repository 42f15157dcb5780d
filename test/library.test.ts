import { describe, expect, it } from 'vitest';
import * as overtone from '../src/index.js';
import { expectClose } from './support.js';

const DIVIDER = 'A divider\n.param top=1k\nV1 in 0 3\nR1 in out {top}\nR2 out 0 500\n.op\n';
const LONG = 'long\nV1 a 0 sin(0 1 1g)\nR1 a b 50\nC1 b 0 1p\n.tran 1p 50u 49.999u';

describe('the library', () => {
  it('exports only what it means to keep', () => {
    expect(Object.keys(overtone).sort()).toEqual(['ConvergenceError', 'InputError', 'optimize', 'simulate']);
  });

  it('returns plain data in the documented shape', async () => {
    const simulation = await overtone.simulate(`${DIVIDER}.hb 1g harmonics=2`);
    expect(JSON.parse(JSON.stringify(simulation))).toEqual(simulation);
    expect(simulation).toMatchObject({ format: 1, title: 'A divider', warnings: [] });
    const [op, hb] = simulation.results;
    expect(op).toMatchObject({ analysis: 'op', step: {}, measures: {}, signals: { 'v(in)': { unit: 'V', re: [3] } } });
    expect(op.axis).toBeUndefined();
    expect(op.signals['v(in)'].im).toBeUndefined();
    expect(hb).toMatchObject({
      axis: { name: 'frequency', unit: 'Hz', values: [0, 1e9, 2e9] },
      info: { fundamental: 1e9, harmonics: 2 },
    });
  });

  it.each([[2500], ['2.5K'], ['{5k/2}']])('replaces a parameter with %s', async (value) => {
    const { results } = await overtone.simulate(DIVIDER, { parameters: { TOP: value } });
    expectClose(results[0].signals['v(out)'].re[0], 0.5, 1e-12);
  });

  it('refuses to set a parameter that does not exist', async () => {
    await expect(overtone.simulate(DIVIDER, { parameters: { tap: 1 } })).rejects.toThrow(
      /cannot set tap.*did you mean top/,
    );
  });

  it('gives the file and line of bad input as fields', async () => {
    const error = await overtone.simulate('t\nR1 a 0\n.op', { fileName: 'amp.cir' }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(overtone.InputError);
    expect(error).toMatchObject({ file: 'amp.cir', line: 2 });
  });

  it('reports each analysis as it starts', async () => {
    const seen = [];
    await overtone.simulate(`${DIVIDER}.dc v1 0 1 1`, { onProgress: (progress) => seen.push(progress) });
    expect(seen.filter(({ stage }) => stage === 'starting')).toMatchObject([
      { analysis: 'op', index: 0, count: 2 },
      { analysis: 'dc', index: 1, count: 2 },
    ]);
  });

  it('reports rising progress, and stops when a timer aborts it', async () => {
    const controller = new AbortController();
    const fractions = [];
    const onProgress = ({ fraction }) =>
      fractions.push(fraction) === 3 && setTimeout(() => controller.abort(new Error('enough')));
    await expect(overtone.simulate(LONG, { signal: controller.signal, onProgress })).rejects.toThrow('enough');
    expect(fractions[2]).toBeGreaterThan(fractions[1]);
    expect(fractions.at(-1)).toBeLessThan(1);
  });

  it('checks every analysis before it runs the first', async () => {
    const seen = [];
    await expect(
      overtone.simulate(`${LONG}\n.sp lin 1 1g 1g`, { onProgress: (progress) => seen.push(progress) }),
    ).rejects.toThrow(/:6: .*no ports/);
    expect(seen).toEqual([]);
  });

  it('keeps two runs at once apart', async () => {
    const follower = (volts) => overtone.simulate(`t\nV1 a 0 sin(0 ${volts} 1g)\nB1 b 0 V=v(a)^2\n.hb`);
    const results = await Promise.all([2, 4].map(follower));
    results.forEach(({ results: [{ signals }] }, k) => expectClose(signals['v(b)'].re[0], [2, 8][k], 1e-9));
  });
});
