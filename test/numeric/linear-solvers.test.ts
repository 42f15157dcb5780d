import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { gmres } from '../../numeric/linear/gmres.js';
import { PlainBasis, RegionBasis } from '../../numeric/linear/krylov-basis.js';
import { LuTable } from '../../numeric/linear/lu-table.js';
import { ComplexLu } from '../../numeric/linear/sparse-lu.js';
import { SparsePattern } from '../../numeric/linear/sparse-pattern.js';
import { finish } from '../../numeric/task.js';
import { Region } from '../../numeric/wasm/region.js';

/** One slot of a table of factors, on plain arrays. */
class RealLu {
  region = new Region();
  table;

  constructor(pattern) {
    this.table = new LuTable(this.region, pattern);
  }

  factor(values) {
    return this.table.factor(0, this.region.copy(values).byteOffset);
  }

  solve(vector) {
    const solution = this.region.doubles(vector.length);
    this.table.solve(0, this.region.copy(vector), solution);
    vector.set(solution);
  }
}

const unit = fc.integer({ min: -1000, max: 1000 }).map((value) => value / 1000);

/** A shuffled, diagonally dominant matrix, so that it is regular but its pivots are off the diagonal; and a solution. */
const systems = fc.integer({ min: 1, max: 40 }).chain((size) =>
  fc.record({
    order: fc.shuffledSubarray([...Array(size).keys()], { minLength: size }),
    extra: fc.array(fc.tuple(fc.nat(size - 1), fc.nat(size - 1), unit, unit), { maxLength: 3 * size, size: 'max' }),
    x: fc.array(unit, { minLength: 2 * size, maxLength: 2 * size }),
  }),
);

function assemble(size, entries, width) {
  const pattern = new SparsePattern(
    size,
    entries.map(([row]) => row),
    entries.map(([, column]) => column),
  );
  return { pattern, values: valuesOf(pattern, entries, width) };
}

function valuesOf(pattern, entries, width) {
  const values = new Float64Array(width * pattern.entryCount);
  entries.forEach((entry, k) =>
    entry.slice(2, 2 + width).forEach((part, j) => (values[width * pattern.slots[k] + j] += part)),
  );
  return values;
}

describe('sparse LU', () => {
  it.each([
    ['real', RealLu, 1],
    ['complex', ComplexLu, 2],
  ])('recovers the solution of a %s system whose pivots are off the diagonal', (_, Lu, width) => {
    const property = fc.property(systems, ({ order, extra, x }) => {
      const entries = [...extra, ...order.map((column, row) => [row, column, 2 * extra.length + 1, 1])];
      const b = new Float64Array(width * order.length);
      for (const [row, column, re, im] of entries) {
        b[width * row] += re * x[width * column] - (width === 2 ? im * x[2 * column + 1] : 0);
        if (width === 2) b[2 * row + 1] += re * x[2 * column + 1] + im * x[2 * column];
      }
      const { pattern, values } = assemble(order.length, entries, width);
      const lu = new Lu(pattern);
      expect(lu.factor(values)).toBe(true);
      lu.solve(b);
      b.forEach((value, i) => expect(value).toBeCloseTo(x[i], 8));
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('keeps its pivots while they are safe, and chooses again when one vanishes', () => {
    const matrix = (a) => [
      [0, 0, a],
      [0, 1, 1],
      [1, 0, 1],
      [1, 1, a],
    ];
    const { pattern } = assemble(2, matrix(2), 1);
    const lu = new RealLu(pattern);
    const plans = [2, 3, 1e-18].map((a) => (lu.factor(valuesOf(pattern, matrix(a), 1)), pattern.plans[0]));
    expect([plans[1] === plans[0], plans[2] === plans[0]]).toEqual([true, false]);
    const b = Float64Array.of(5, 7);
    lu.solve(b);
    expect([...b]).toEqual([7, 5]);
  });

  it('names the column of a singular matrix', () => {
    const { pattern, values } = assemble(
      3,
      [
        [0, 0, 1],
        [1, 1, 0],
        [2, 2, 1],
      ],
      1,
    );
    const lu = new RealLu(pattern);
    expect([lu.factor(values), lu.table.singularColumn]).toEqual([false, 1]);
  });

  it('orders a star, which fills completely as written, so that it has no fill', () => {
    const spokes = Array.from({ length: 99 }, (_, k) => [
      [0, k + 1, -1],
      [k + 1, 0, -1],
      [k + 1, k + 1, 2],
    ]).flat();
    const { pattern, values } = assemble(100, [[0, 0, 100], ...spokes], 1);
    const lu = new RealLu(pattern);
    lu.factor(values);
    expect(pattern.plans[0].index.length).toBe(pattern.entryCount);
  });

  it('fills a square grid far less than its band would', () => {
    const side = 50;
    const entries = Array.from({ length: side * side }, (_, i) => [
      [i, i, 5],
      ...[i % side > 0 ? i - 1 : -1, i - side]
        .filter((j) => j >= 0)
        .flatMap((j) => [
          [i, j, -1],
          [j, i, -1],
        ]),
    ]).flat();
    const { pattern, values } = assemble(side * side, entries, 1);
    const lu = new RealLu(pattern);
    lu.factor(values);
    expect(pattern.plans[0].index.length).toBeLessThan((2 * side ** 3) / 2.5);
  });
});

describe.each([
  ['plain arrays', () => new PlainBasis(30)],
  ['the kernels', () => new RegionBasis(new Region(), 30, 100)],
])('GMRES on %s', (_, basis) => {
  const diagonal = (values) => (input, output) => input.forEach((value, i) => (output[i] = values[i] * value));

  it('ends in as many steps as there are distinct eigenvalues', () => {
    const values = Array.from({ length: 30 }, (_, i) => [1, -2, 5][i % 3]);
    const b = new Float64Array(30).fill(10);
    expect(finish(gmres(diagonal(values), b, basis(), 1e-12, 100)).iterations).toBe(3);
    b.forEach((value, i) => expect(value).toBeCloseTo(10 / values[i], 10));
  });

  it('reports the true residual when it is cut short', () => {
    const values = Array.from({ length: 30 }, (_, i) => i + 1);
    const x = new Float64Array(30).fill(1);
    const { residual } = finish(gmres(diagonal(values), x, basis(), 1e-12, 4));
    expect(residual).toBeCloseTo(Math.hypot(...values.map((value, i) => value * x[i] - 1)) / Math.sqrt(30), 12);
  });
});
