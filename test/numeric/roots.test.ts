import fc from 'fast-check';
import { expect, it } from 'vitest';
import { largestEigenvalues } from '../../numeric/linear/arnoldi.js';
import { RootFinder } from '../../numeric/nonlinear/complex-roots.js';
import { finish } from '../../numeric/task.js';
import { Region } from '../../numeric/wasm/region.js';
import { expectClose } from '../support.js';

it('every zero of a polynomial inside a cell is found, however near the edge, and none from outside', () => {
  const root = fc.record({
    re: fc.integer({ min: 1, max: 999 }).map((k) => k / 100),
    im: fc
      .tuple(fc.constantFrom(-1, 1), fc.double({ min: -9, max: -0.1, noNaN: true }))
      .map(([sign, power]) => sign * 10 ** power),
  });
  const property = fc.property(fc.uniqueArray(root, { maxLength: 12, selector: ({ re }) => re }), (roots) => {
    const logarithm = (z) => ({
      re: roots.reduce((sum, { re, im }) => sum + Math.log(Math.hypot(z.re - re, z.im - im)), 0),
      im: roots.reduce((sum, { re, im }) => sum + Math.atan2(z.im - im, z.re - re), 0),
    });
    const cell = [
      { re: 0, im: 0 },
      { re: 10, im: 1 },
    ];
    const found = finish(new RootFinder(logarithm, 1e6).within(cell, 20)).sort((a, b) => a.re - b.re);
    const inside = roots.filter(({ im }) => im > 0).sort((a, b) => a.re - b.re);
    expect(found).toHaveLength(inside.length);
    inside.forEach(({ re, im }, k) => expect(Math.hypot(found[k].re - re, found[k].im - im)).toBeLessThan(1e-8));
  });
  fc.assert(property, { seed: 4, numRuns: 200 });
});

it("Arnoldi's method gives the largest eigenvalues of a large operator, with their vectors", () => {
  // A rotation by 1 radian that grows by 1.2, beside 498 decays.
  const apply = (x, y) => {
    x.forEach((value, i) => (y[i] = (0.9 * value * i) / 500));
    y[0] = 1.2 * (Math.cos(1) * x[0] - Math.sin(1) * x[1]);
    y[1] = 1.2 * (Math.sin(1) * x[0] + Math.cos(1) * x[1]);
  };
  const [first] = finish(
    largestEigenvalues(new Region(), apply, new Float64Array(500).fill(1), 80, ([{ residual }]) => residual < 1e-9),
  );
  expectClose(first.re, 1.2 * Math.cos(1), 1e-9);
  expectClose(first.im, 1.2 * Math.sin(1), 1e-9);
  const { re, im } = first.vector();
  expectClose(re[1], im[0], 0, 1e-8);
  expectClose(im[1], -re[0], 0, 1e-8);
});
