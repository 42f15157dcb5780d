import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compile } from '../../src/expression/compile.js';
import { evaluate, leaf } from '../../src/expression/graph.js';
import { evaluateInstance } from '../../src/expression/kernel/batch.js';
import { lower } from '../../src/expression/lower.js';
import { parseExpression } from '../../src/expression/syntax.js';

const variables = { x: {}, y: {} };
const graphOf = (text) =>
  lower(parseExpression(text), { value: (name) => leaf(variables[name]), probe: () => expect.unreachable() });

/** The compiled value, and the compiled slopes by x and y. */
function compiled(text, point) {
  const instance = compile([graphOf(text)]);
  const names = instance.inputs.map((input) => (input === variables.x ? 'x' : 'y'));
  const { outputs, derivatives } = evaluateInstance(
    instance,
    1,
    Float64Array.from(names, (name) => point[name]),
  );
  return {
    value: outputs[0],
    x: 0,
    y: 0,
    ...Object.fromEntries(instance.kernel.code.derivatives.map(({ input }, k) => [names[input], derivatives[k]])),
  };
}

const interpreted = (text, point) =>
  evaluate(graphOf(text), (meaning) => (meaning === variables.x ? point.x : point.y));

/** Smooth formulas whose every function is kept inside its domain. */
const { formula } = fc.letrec((tie) => ({
  formula: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom('x', 'y', '0.7', '2'),
    fc
      .tuple(
        fc.constantFrom(
          'sin(@)',
          'cos(@)',
          'tanh(@)',
          'atan(@)',
          'asinh(@)',
          '(-@)',
          '(@)^2',
          'sin(@)^3',
          'exp(sin(@))',
          'sinh(cos(@))',
          'cosh(sin(@))',
          'tan(sin(@))',
          'ln(2+sin(@))',
          'log10(2+cos(@))',
          'sqrt(2+sin(@))',
          'asin(sin(@)/2)',
          'acos(cos(@)/2)',
          'atanh(sin(@)/2)',
          'acosh(3+sin(@))',
          '(2+sin(@))^-1.3',
        ),
        tie('formula'),
      )
      .map(([shape, a]) => shape.replace('@', a)),
    fc
      .tuple(
        fc.constantFrom(
          '(@+#)',
          '(@-#)',
          '(@*#)',
          '(@/(2+sin(#)))',
          '(2+sin(@))^cos(#)',
          'atan2(@,2+sin(#))',
          'hypot(@,2+sin(#))',
        ),
        tie('formula'),
        tie('formula'),
      )
      .map(([shape, a, b]) => shape.replace('@', a).replace('#', b)),
  ),
}));
const coordinate = fc.integer({ min: -1500, max: 1500 }).map((value) => value / 1000);

describe('compiled expressions', () => {
  it('have slopes that match central differences', () => {
    const property = fc.property(formula, coordinate, coordinate, (text, x, y) => {
      const found = compiled(text, { x, y });
      expect(found.value).toBeCloseTo(interpreted(text, { x, y }), 10);
      for (const name of ['x', 'y']) {
        const at = (step) => interpreted(text, { x, y, [name]: { x, y }[name] + step });
        const difference = (at(1e-6) - at(-1e-6)) / 2e-6;
        expect(Math.abs(found[name] - difference)).toBeLessThan(
          1e-6 * (1 + Math.abs(difference) + Math.abs(found.value)),
        );
      }
    });
    fc.assert(property, { seed: 2, numRuns: 600 });
  });

  it.each([
    ['abs(x)', -2, 2, -1],
    ['max(x, 2*x, 1)', 3, 6, 2],
    ['limit(3*x, -1, 1)', 0.1, 0.3, 3],
    ['limit(3*x, -1, 1)', 2, 1, 0],
    ['table(x, 0,0, 1,2, 3,3)', 2, 2.5, 0.5],
    ['table(x, 0,0, 1,2, 3,3)', -1, 0, 0],
    ['pwrs(x, 2)', -3, -9, 6],
    ['x > 0 ? sqrt(x) : 2*x', -4, -8, 2],
    ['x < 1 ? x : exp(1000*x*x)', -2, -2, 1],
  ])('give %s at %d the value %d and the slope %d', (text, x, value, slope) => {
    const found = compiled(text, { x });
    expect([found.value, found.x]).toEqual([expect.closeTo(value, 12), expect.closeTo(slope, 12)]);
  });

  it('share one kernel among expressions that differ only in their constants', () => {
    expect(compile([graphOf('3*exp(x/7)')]).kernel).toBe(compile([graphOf('5*exp(x/9)')]).kernel);
  });
});
