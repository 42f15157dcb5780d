import { LARGEST_MULTIPLIER, planLu, type LuPlan } from '../linear/lu-plan.js';
import { layOutPlan } from '../linear/lu-schedule.js';
import { FACTORS, LINKS } from '../wasm/kernels.generated.js';
import type { Address, Region } from '../wasm/region.js';
import type { FrequencyMatrix } from './frequency-matrix.js';

/** Neighbouring frequencies that share a plan, and their factors as the kernels take them. */
interface Run {
  readonly first: number;
  readonly count: number;
  /** The kernels' record: the plan's address, the entries' address, and the numbers that there is room for. */
  readonly factors: Int32Array;
  plan?: LuPlan;
  pivots?: Float64Array;
}

/** Longer runs would leave the processor's first cache. */
const LONGEST_RUN = 32;

/**
 * The LU factors of the equations' complex matrix at many frequencies, with the nonlinear derivatives held constant.
 * Arrays have one row for each operator or unknown, and a row has one complex number for each frequency.
 */
export class FrequencyLu {
  /** After a failed `factor`, an unknown that the equations do not determine. */
  singularUnknown = -1;
  private readonly runs: Run[] = [];
  private readonly laidOut = new Map<LuPlan, Address>();
  /** The terms, with those of one slot and operator merged. `merged` gives each term's place among them. */
  private readonly terms: Address;
  private readonly gains: Float64Array;
  private readonly merged: Int32Array;
  private derivatives: Float64Array = new Float64Array(0);

  constructor(
    private readonly region: Region,
    private readonly matrix: FrequencyMatrix,
    /** The caller fills these before each `factor`. */
    private readonly responses: Float64Array,
    private readonly frequencyCount: number,
  ) {
    const { operator } = matrix.equations.terms;
    const { slots, entryCount } = matrix.pattern;
    const places = new Map<number, number>();
    const indices: number[] = [];
    this.merged = slots.map((slot, k) => {
      const key = slot + entryCount * operator[k];
      if (!places.has(key)) places.set(key, indices.push(slot, 0, operator[k]) / 3 - 1);
      return places.get(key) ?? 0;
    });
    this.gains = region.doubles(places.size);
    this.terms = region.record(LINKS, { count: places.size, indices: region.integers(indices), gains: this.gains });
    // DC has a run of its own, since its coils and capacitors need other pivots.
    for (let first = 0; first < frequencyCount; first += first === 0 ? 1 : LONGEST_RUN)
      this.runs.push(this.newRun(first, first === 0 ? 1 : Math.min(LONGEST_RUN, frequencyCount - first)));
  }

  setDerivatives(derivatives: Float64Array): void {
    const { linearCount, coefficient, jacobianEntry } = this.matrix.equations.terms;
    const { gains, merged } = this;
    this.derivatives = derivatives;
    gains.fill(0);
    for (let k = 0; k < merged.length; k++)
      gains[merged[k]] += k < linearCount ? coefficient[k] : coefficient[k] * derivatives[jacobianEntry[k]];
  }

  /** Returns false if the matrix is singular at some frequency. */
  factor(): boolean {
    const { runs } = this;
    for (let k = 0; k < runs.length; k++) {
      const { first, count } = runs[k];
      if (this.factorRun(runs[k])) continue;
      if (count === 1) return false;
      runs.splice(k--, 1, this.newRun(first, count >> 1), this.newRun(first + (count >> 1), count - (count >> 1)));
    }
    return true;
  }

  /** Writes the solution for a right-hand side, which is destroyed. */
  solve(given: Address, solution: Address): void {
    const { kernels } = this.region;
    for (const { first, count, factors } of this.runs)
      kernels.solveFrequencies(
        factors.byteOffset,
        count,
        this.frequencyCount,
        given + 16 * first,
        solution + 16 * first,
      );
  }

  /**
   * The logarithm of the determinant at the first frequency, on any branch, and up to a sign that is the same for all
   * matrices of the pattern.
   */
  logDeterminant(): { re: number; im: number } {
    const { plan, pivots = [] } = this.runs[0];
    let re = plan?.sign ?? 1;
    let im = 0;
    let logarithm = 0;
    for (let at = 0; at < pivots.length; at += 2) {
      const turned = re * pivots[at] - im * pivots[at + 1];
      im = re * pivots[at + 1] + im * pivots[at];
      re = turned;
      const extent = Math.abs(re) + Math.abs(im);
      if (extent < 1e50 && extent > 1e-50) continue;
      re /= extent;
      im /= extent;
      logarithm += Math.log(extent);
    }
    // The pivots are stored inverted.
    return { re: -logarithm - 0.5 * Math.log(re * re + im * im), im: -Math.atan2(im, re) };
  }

  private newRun(first: number, count: number): Run {
    return { first, count, factors: this.region.integers(FACTORS.map(() => 0)) };
  }

  private factorRun(run: Run): boolean {
    const { matrix, responses, frequencyCount } = this;
    const own = run.plan;
    if (own && this.tryPlan(run, own, LARGEST_MULTIPLIER)) return true;
    for (const plan of matrix.pattern.plans)
      if (plan !== own && this.tryPlan(run, plan, LARGEST_MULTIPLIER)) return true;
    const middle = run.first + (run.count >> 1);
    const there = new Float64Array(responses.length / frequencyCount).map(
      (_, at) => responses[2 * ((at >> 1) * frequencyCount + middle) + (at & 1)],
    );
    const plan = planLu(matrix.pattern, matrix.assemble(this.derivatives, there), 2);
    if (typeof plan !== 'number') return this.tryPlan(run, plan, run.count === 1 ? Infinity : LARGEST_MULTIPLIER);
    this.singularUnknown = plan;
    return false;
  }

  private tryPlan(run: Run, plan: LuPlan, largest: number): boolean {
    const { region, laidOut, frequencyCount } = this;
    const { pattern } = this.matrix;
    const { first, count, factors } = run;
    if (plan !== run.plan) {
      if (!laidOut.has(plan)) laidOut.set(plan, layOutPlan(region, pattern, plan));
      const length = 2 * count * plan.index.length;
      factors[0] = laidOut.get(plan) ?? 0;
      if (factors[2] < length) factors.set([region.allocate(length), length], 1);
      run.plan = plan;
      run.pivots = region.view((factors[1] >>> 0) + 8 * (length - 2 * count * pattern.size), 2 * count * pattern.size);
    }
    const responses = this.responses.byteOffset + 16 * first;
    const failed = region.kernels.factorFrequencies(
      factors.byteOffset,
      count,
      this.terms,
      frequencyCount,
      responses,
      largest,
    );
    if (failed < 0) pattern.prefer(plan);
    else this.singularUnknown = pattern.columnOrder[failed];
    return failed < 0;
  }
}
