import { addScaled, scale } from '../numeric/linear/vector.js';
import { Region, withRegion } from '../numeric/wasm/region.js';
import { Balance, newWorkspace } from './balance.js';
import type { LinearSolveMemory } from './jacobian.js';
import type { BalanceProblem, Cycle } from './problem.js';

/**
 * Gives the solutions of problems that differ slightly from a solved one, to first order. Each is one linear solve with
 * the solved Jacobian, on the difference of the two problems' residuals. An oscillator's frequency moves too.
 */
export class Predictor {
  private readonly region = new Region();
  private readonly balance: Balance;
  private readonly x: Float64Array;
  /** Undefined if the Jacobian cannot be had. */
  private readonly residual?: Float64Array;
  private readonly cycle: Cycle;

  /** Its memory is held until `free` is called. */
  constructor(
    private readonly problem: BalanceProblem,
    cycle: Cycle,
    linear?: LinearSolveMemory,
  ) {
    const workspace = newWorkspace(problem);
    Object.assign(workspace.linear, linear);
    this.balance = new Balance(this.region, workspace, cycle.harmonicCount);
    this.x = this.balance.vectorOf(cycle);
    this.cycle = this.balance.cycleAt(this.x);
    const residual = this.balance.residualAt(this.x);
    this.residual = residual && this.balance.factor() ? residual : undefined;
  }

  /** Undefined if there is no prediction. */
  predict(nearby: BalanceProblem): Cycle | undefined {
    const { problem, cycle, residual, balance } = this;
    if (!residual || nearby.equations.size !== problem.equations.size) return undefined;
    const fundamental = problem.autonomous ? cycle.fundamental : nearby.fundamental;
    return withRegion((region) => {
      const other = new Balance(region, newWorkspace({ ...nearby, fundamental }), cycle.harmonicCount);
      const step = other.residualAt(other.space.fromSpectra(cycle));
      if (!step) return undefined;
      addScaled(step, -1, residual);
      if (!balance.solveHere(step)) return undefined;
      scale(step, -1);
      addScaled(step, 1, this.x);
      const moved = balance.cycleAt(step);
      balance.space.tune(cycle.fundamental);
      return problem.autonomous ? moved : { ...moved, fundamental };
    });
  }

  free(): void {
    this.region.free();
  }
}
