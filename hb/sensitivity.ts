import { addScaled } from '../numeric/linear/vector.js';
import { withRegion } from '../numeric/wasm/region.js';
import { Balance, newWorkspace } from './balance.js';
import type { BalanceProblem, Cycle } from './problem.js';

/** Gives the solution of a problem that differs slightly from a solved one, to first order, or undefined if it cannot. */
export type Predictor = (nearby: BalanceProblem) => Cycle | undefined;

/** Each prediction is one linear solve with the solved Jacobian, on the difference of the two problems' residuals. */
export function predictorAt(problem: BalanceProblem, cycle: Cycle): Predictor {
  const workspace = newWorkspace(problem);
  return (nearby) =>
    withRegion((region) => {
      if (nearby.equations.size !== problem.equations.size) return undefined;
      const balance = new Balance(region, workspace, cycle.harmonicCount);
      const x = balance.space.fromSpectra(cycle);
      const residual = balance.residualAt(x);
      const step = new Balance(region, newWorkspace(nearby), cycle.harmonicCount).residualAt(x);
      if (!residual || !step) return undefined;
      addScaled(step, -1, residual);
      if (!balance.solveHere(step)) return undefined;
      addScaled(x, -1, step);
      return { ...balance.space.toSpectra(x), fundamental: nearby.fundamental };
    });
}
