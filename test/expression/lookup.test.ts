import { describe, expect, it } from 'vitest';
import { asAffine } from '../../src/expression/affine.js';
import { compile } from '../../src/expression/compile.js';
import { differentiator } from '../../src/expression/derivative.js';
import {
  apply,
  constant,
  evaluate,
  leaf,
  lookUp,
  meanings,
  substitute,
  type Graph,
  type Tabulated,
} from '../../src/expression/graph.js';
import { evaluateInstance } from '../../src/expression/kernel/batch.js';

/** Its outputs are gain·x·y and x + y². */
function table(gain = 1): Tabulated & { searches: number } {
  return {
    inputCount: 2,
    outputCount: 2,
    searches: 0,
    evaluate(slots) {
      const [x, y] = slots;
      slots.set([gain * x * y, gain * y, gain * x, x + y * y, 1, 2 * y]);
      this.searches++;
    },
  };
}

const [x, y] = [leaf('x'), leaf('y')];
const at = (name: string): number => (name === 'x' ? 3 : 5);

function runCompiled(graphs: Graph<string>[]): { outputs: number[]; derivatives: Record<string, number> } {
  const instance = compile(graphs);
  const { kernel, inputs } = instance;
  const { outputs, derivatives } = evaluateInstance(instance, 1, Float64Array.from(inputs, at));
  const named = kernel.code.derivatives.map(
    ({ output, input }, k) => [`${output} by ${inputs[input]}`, derivatives[k]] as const,
  );
  return { outputs: [...outputs], derivatives: Object.fromEntries(named) };
}

describe('a tabulated function', () => {
  it('evaluates each output', () => {
    expect(lookUp(table(), x, y).map((output) => evaluate(output, at))).toEqual([15, 28]);
  });

  it('follows the chain rule', () => {
    const [product] = lookUp(table(), apply('mul', x, x), apply('add', x, y));
    expect(evaluate(differentiator('x')(product), at)).toBe(3 * 9 + 2 * 15);
    expect(evaluate(differentiator('y')(product), at)).toBe(9);
  });

  it('refuses a second derivative, and the wrong number of inputs', () => {
    const byX = differentiator('x');
    expect(() => byX(byX(lookUp(table(), x, y)[0]))).toThrow('no second derivatives');
    expect(() => lookUp(table(), x)).toThrow('takes 2 inputs');
  });

  it('takes substituted leaves, and folds to a number when all are constant', () => {
    const [, sum] = lookUp(table(), x, y);
    expect([...meanings(substitute(sum, (name) => leaf(name.toUpperCase())))]).toEqual(['X', 'Y']);
    expect(substitute(sum, at)).toEqual(constant(28));
  });

  it('is never taken for a linear function', () => {
    expect(asAffine(lookUp(table(), x, y)[1])).toBeUndefined();
  });

  it('compiles to one search for all outputs and slopes', () => {
    const counted = table();
    expect(runCompiled([lookUp(counted, x, y)[0], lookUp(counted, x, y)[1]])).toEqual({
      outputs: [15, 28],
      derivatives: { '0 by x': 5, '0 by y': 3, '1 by x': 1, '1 by y': 10 },
    });
    expect(counted.searches).toBe(1);
  });

  it('keeps searches at different points and of different tables apart', () => {
    const first = table();
    const graphs = [lookUp(first, x, y)[0], lookUp(first, x, 7)[0], lookUp(table(2), x, y)[0]];
    expect(runCompiled(graphs)).toEqual({
      outputs: [15, 21, 30],
      derivatives: { '0 by x': 5, '0 by y': 3, '1 by x': 7, '2 by x': 10, '2 by y': 6 },
    });
  });

  it('shares a kernel only among expressions of the same table', () => {
    const [first, second] = [table(), table(2)];
    expect(compile(lookUp(first, x, y)).kernel).toBe(compile(lookUp(first, y, x)).kernel);
    expect(runCompiled(lookUp(second, x, y)).outputs).toEqual([30, 28]);
  });
});
