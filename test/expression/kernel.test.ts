import { describe, expect, it } from 'vitest';
import { withRegion } from '../../numeric/wasm/region.js';
import { compile } from '../../src/expression/compile.js';
import { apply, leaf } from '../../src/expression/graph.js';
import { Batch, evaluateInstance } from '../../src/expression/kernel/batch.js';
import { template } from '../../src/expression/lower.js';

const [x, y] = [leaf('x'), leaf('y')];
const SPECIAL = [0, -0, 1, -1, 2, -2, 3, -3, 0.5, -0.5, 5e-324, 1e-310, 1e308, 709.7, 710, -745, -746, NaN];
const EDGES = [...SPECIAL, Infinity, -Infinity];
/** Evenly spread, and never the same twice. */
const spread = (count, from, to, step = 0.6180339887) =>
  Array.from({ length: count }, (_, k) => from + (to - from) * ((k * step) % 1));

/** The largest difference from JavaScript's function, in units of the last place. A limit or a NaN must be the same. */
function worstError(name, ...columns) {
  const instance = compile([apply(name, ...[x, y].slice(0, columns.length))]);
  const { outputs } = evaluateInstance(instance, columns[0].length, Float64Array.from(columns.flat()));
  return outputs.reduce((worst, value, k) => {
    const exact = Math[name](...columns.map((column) => column[k]));
    if (Object.is(value, exact)) return worst;
    return Math.max(worst, Math.abs(value - exact) / Math.max(Number.MIN_VALUE, Math.abs(exact) * Number.EPSILON));
  }, 0);
}

describe('the functions of two lanes', () => {
  it.each([
    ['exp', [...spread(5000, -750, 715), ...spread(5000, -2, 2)]],
    ['log', [...spread(5000, -744, 709).map(Math.exp), ...spread(5000, 0.5, 2), ...spread(500, 1 - 1e-9, 1 + 1e-9)]],
    ['tanh', [...spread(5000, -30, 30), ...spread(5000, -1, 1), ...spread(500, -1e-9, 1e-9)]],
    ['sign', []],
    ['atan', spread(11, -3, 3)],
  ])('gives %s to within three units in the last place', (name, values) => {
    expect(worstError(name, [...values, ...EDGES])).toBeLessThanOrEqual(3);
  });

  it('gives pow as closely, with its signs and limits', () => {
    const exponents = spread(5000, -10, 10, Math.SQRT2);
    expect(worstError('pow', spread(5000, -60, 60).map(Math.exp), exponents)).toBeLessThanOrEqual(3);
    const limits = EDGES.filter((value) => !(Math.abs(value) > 700 && Math.abs(value) < 750));
    const bases = EDGES.flatMap((base) => limits.map(() => base));
    expect(
      worstError(
        'pow',
        bases,
        EDGES.flatMap(() => limits),
      ),
    ).toBeLessThanOrEqual(3);
  });
});

describe('a batch of instances', () => {
  const gains = [2, 3, 5];
  const law = (gain, u) => (u > 0 ? [gain * Math.log(u), gain / u] : [Math.exp(gain * u), gain * Math.exp(gain * u)]);
  const batch = new Batch([
    gains.map((gain) => compile([template`${x} > 0 ? ${gain} * ln(${x}) : exp(${gain} * ${x})`])),
    [compile([template`${x} * ${x}`])],
  ]);

  function check(samples, allocate) {
    const [inputs, outputs, derivatives] = [0, 1, 2].map(() => allocate(4 * samples));
    inputs.set(spread(4 * samples, -1, 2));
    batch.evaluate(samples, inputs, outputs, derivatives);
    inputs.forEach((u, k) => {
      const gain = gains[Math.floor(k / samples)];
      const [value, derivative] = gain ? law(gain, u) : [u * u, 2 * u];
      expect(outputs[k]).toBeCloseTo(value, 12);
      expect(derivatives[k]).toBeCloseTo(derivative, 10);
    });
  }

  it.each([1, 2, 3, 32, 301])(
    'takes each lane down its own branch at %i samples, in the heap or not',
    async (samples) => {
      check(samples, (length) => new Float64Array(length));
      evaluateInstance(compile([template`7 * ${x} ^ 3`]), 1, Float64Array.of(1));
      withRegion((region) => check(samples, (length) => region.doubles(length)));
      await Promise.resolve();
      check(samples, (length) => new Float64Array(length));
    },
  );
});
