import { LuTable } from '../../../numeric/linear/lu-table.js';
import { addScaled } from '../../../numeric/linear/vector.js';
import { STABILITY } from '../../../numeric/steady-constants.js';
import { longestDelay, TIME, type Equations } from '../../../numeric/system/equations.js';
import { SampledNonlinearity } from '../../../numeric/system/sampled-nonlinearity.js';
import { StageMatrix } from '../../../numeric/system/stage-matrix.js';
import type { Task } from '../../../numeric/task.js';
import { Region, withRegion } from '../../../numeric/wasm/region.js';
import { DIFFERENTIATION, interpolationWeights, STAGES } from '../periodic/radau.js';
import type { Trajectory } from '../periodic/trajectory.js';
import {
  Carriers,
  SensitivityPropagator,
  type StepFactors,
  type StepVisitor,
} from '../shooting/sensitivity-propagator.js';

/** The derivatives of the nonlinear part at the three stages, step after step. `visit` is given its inputs and outputs too. */
export function derivativesAlong(
  { size, taps, nonlinear }: Equations,
  trajectory: Trajectory,
  visit?: (inputs: Float64Array, outputs: Float64Array, derivatives: Float64Array) => void,
): Float64Array {
  const { values, width } = trajectory;
  const { inputPlus, inputMinus } = nonlinear;
  /** Ground, time or a tap. */
  const read = (index: number, point: number): number => {
    if (index < 0) return index === TIME ? trajectory.timeOf(point) : 0;
    const { unknown, delay } = taps[index - size];
    return trajectory.valueAt(trajectory.wrap(trajectory.timeOf(point) - delay), unknown);
  };
  return withRegion((region) => {
    const { evaluatedAt: inputs, outputs, derivatives } = new SampledNonlinearity(region, nonlinear, STAGES);
    const all = new Float64Array(trajectory.stepCount * derivatives.length);
    for (let step = 0; step < trajectory.stepCount; step++) {
      for (let k = 0; k < inputPlus.length; k++) {
        const plus = inputPlus[k];
        const minus = inputMinus[k];
        for (let s = 0, point = STAGES * step + 1; s < STAGES; s++, point++) {
          const high = plus >= 0 && plus < size ? values[point * width + plus] : read(plus, point);
          inputs[k * STAGES + s] =
            high - (minus >= 0 && minus < size ? values[point * width + minus] : read(minus, point));
        }
      }
      nonlinear.evaluate(STAGES, inputs, outputs, derivatives);
      visit?.(inputs, outputs, derivatives);
      all.set(derivatives, step * derivatives.length);
    }
    return all;
  });
}

/** The periods of history that the longest delay reaches into. */
export function historyDepth(equations: Equations, period: number): number {
  return Math.floor(longestDelay(equations) / period) + 1;
}

/** Linearises the equations about a periodic solution. Returns undefined if some step is singular. */
export function* linearise(
  region: Region,
  equations: Equations,
  trajectory: Trajectory,
  along: Float64Array,
): Task<LinearisedOrbit | undefined> {
  const { grid, stepCount } = trajectory;
  const { taps } = equations;
  const matrix = new StageMatrix(region, equations, STAGES, trajectory.longestStep * (1 + 1e-9));
  const weights = new Float64Array(STAGES + 1);
  const lu = new LuTable(region, matrix.pattern, STAGES);
  const derivatives = region.copy(along);
  lu.reserve(stepCount);
  for (let step = 0; step < stepCount; step++) {
    if (step % 256 === 255) yield { stage: 'Floquet multipliers' };
    const length = grid[step + 1] - grid[step];
    for (let k = 0; k < DIFFERENTIATION.length; k++) matrix.derivative[k] = DIFFERENTIATION[k] / length;
    if (taps.length > 0) matrix.tapWeights.fill(0);
    for (let i = 0; i < STAGES * taps.length; i++) {
      const past = trajectory.timeOf(STAGES * step + 1 + (i % STAGES)) - taps[Math.floor(i / STAGES)].delay;
      if (past <= 0 || past < grid[step]) continue;
      interpolationWeights((past - grid[step]) / length, weights);
      matrix.tapWeights.set(weights.subarray(1), i * STAGES);
    }
    matrix.prepare();
    if (!lu.factor(step, matrix.assemble(derivatives.byteOffset + (8 * step * along.length) / stepCount)))
      return undefined;
  }
  return new LinearisedOrbit(region, new Carriers(equations), trajectory, { lu, derivatives });
}

/**
 * The monodromy matrix, which carries a small perturbation through one period. Its eigenvalues are the Floquet multipliers.
 *
 * A perturbation is the charges, and each delayed unknown as far back as it is read. Each is scaled to the square root of
 * an energy. In that norm a passive circuit is nearly a contraction, so Krylov methods converge well.
 */
export class LinearisedOrbit {
  readonly length: number;
  /** The number of periods that renew the longest delay's history. A single period only shifts it. */
  readonly periods: number;
  private readonly propagator: SensitivityPropagator;
  private readonly rows: Int32Array;
  private readonly places: Int32Array;
  private readonly scale: Float64Array;
  private readonly charges: Float64Array;
  /** The length of one period of the waves. */
  private readonly block: number;
  private adjointColumns?: Float64Array[];
  private adjointProducts = 0;
  private readonly product: Float64Array;

  constructor(
    readonly region: Region,
    private readonly carriers: Carriers,
    readonly trajectory: Trajectory,
    private readonly factors: StepFactors,
  ) {
    const { equations, delayed, chargeTerms } = carriers;
    const { period, pointCount, grid, stepCount } = trajectory;
    const width = delayed.length;
    this.propagator = new SensitivityPropagator(region, carriers, factors, trajectory, historyDepth(equations, period));
    this.periods = Math.max(1, historyDepth(equations, period) - 1);
    this.block = pointCount * width;
    this.charges = this.propagator.charges;

    const capacities = new Float64Array(equations.size);
    const stride = Math.ceil(stepCount / 16);
    const fractions = capacities.map(() => stride / stepCount);
    for (let step = 0; step < stepCount; step += stride)
      chargeTerms.addSizes(STAGES, this.derivativesAt(step), fractions, capacities);
    this.rows = Int32Array.from(capacities.keys()).filter((row) => capacities[row] > 0);
    const { isRead, now } = this.propagator;
    const reached = new Uint8Array(width);
    this.places = new Int32Array(isRead.length)
      .map((_, at) => at)
      .filter((at) => (reached[at % width] |= isRead[at]) || at >= now - width);
    const waveScale = (at: number): number => {
      const step = Math.min(stepCount - 1, Math.floor((Math.floor(at / width) % pointCount) / STAGES));
      return (
        equations.nominal[delayed[at % width]] *
        Math.sqrt((STAGES * STABILITY.waveImpedance) / (grid[step + 1] - grid[step]))
      );
    };
    this.length = this.rows.length + this.places.length;
    this.product = new Float64Array(this.length);
    this.scale = new Float64Array(this.length).map((_, k) =>
      k < this.rows.length ? Math.sqrt(capacities[this.rows[k]]) : waveScale(this.places[k - this.rows.length]),
    );
  }

  /** Multiplies by the monodromy matrix. `input` and `output` may be the same array. */
  apply(input: Float64Array, output: Float64Array, visit?: StepVisitor): void {
    const { propagator, charges, rows, places, scale, block } = this;
    const { waves, now } = propagator;
    const width = this.carriers.delayed.length;
    charges.fill(0);
    for (let k = 0; k < rows.length; k++) charges[rows[k]] = input[k] * scale[k];
    for (let k = rows.length; k < scale.length; k++) waves[places[k - rows.length]] = input[k] * scale[k];
    waves.copyWithin(now, now - width, now);
    propagator.forward(undefined, visit);
    for (let k = 0; k < rows.length; k++) output[k] = charges[rows[k]] / scale[k];
    for (let k = rows.length; k < scale.length; k++) output[k] = waves[places[k - rows.length] + block] / scale[k];
  }

  /** The transpose. `add` and `visit` are those of `SensitivityPropagator.backward`. */
  applyTransposed(input: Float64Array, output: Float64Array, add?: StepVisitor, visit?: StepVisitor): void {
    const { propagator, charges, rows, places, scale, block } = this;
    const { waves, now } = propagator;
    const width = this.carriers.delayed.length;
    charges.fill(0);
    waves.fill(0);
    for (let k = 0; k < rows.length; k++) charges[rows[k]] = input[k] / scale[k];
    for (let k = rows.length; k < scale.length; k++) waves[places[k - rows.length] + block] = input[k] / scale[k];
    propagator.backward(add, visit);
    for (let j = 0; j < width; j++) waves[now - width + j] += waves[now + j];
    for (let k = 0; k < rows.length; k++) output[k] = charges[rows[k]] * scale[k];
    for (let k = rows.length; k < scale.length; k++) output[k] = waves[places[k - rows.length]] * scale[k];
  }

  /** Multiplies by the transpose in place. That matrix is formed once its products have cost as much as forming it. */
  advanceAdjoint(vector: Float64Array): void {
    const { length } = this;
    const isFormed =
      length <= STABILITY.formedAtOnce || (length <= STABILITY.longestFormed && ++this.adjointProducts > length);
    if (!isFormed) return this.applyTransposed(vector, vector);
    this.adjointColumns ??= Array.from({ length }, (_, k) => {
      const column = new Float64Array(length).fill(1, k, k + 1);
      this.applyTransposed(column, column);
      return column;
    });
    const product = this.product.fill(0);
    for (let k = 0; k < length; k++) addScaled(product, vector[k], this.adjointColumns[k]);
    vector.set(product);
  }

  /** dx/dt, which is the perturbation that only shifts the solution in time, by one second. */
  tangent(): Float64Array {
    return this.perturbationOf((time, unknown) => this.trajectory.derivativeAt(time, unknown));
  }

  /** The perturbation that scales each signal about its mean: roughly, a change of amplitude. */
  swing(): Float64Array {
    const { trajectory } = this;
    const means = trajectory.spectra(0).values;
    return this.perturbationOf((time, unknown) => trajectory.valueAt(time, unknown) - means[2 * unknown]);
  }

  private derivativesAt(step: number): Float64Array {
    const length = STAGES * this.carriers.equations.nonlinear.derivativeInput.length;
    return this.factors.derivatives.subarray(step * length, (step + 1) * length);
  }

  /** The charges and delay histories that go with a small change of each unknown's waveform. */
  private perturbationOf(change: (time: number, unknown: number) => number): Float64Array {
    const { trajectory, rows, places, scale } = this;
    const { equations, delayed, chargeTerms } = this.carriers;
    const changes = new Float64Array(STAGES * equations.size);
    const charges = new Float64Array(changes.length);
    for (let i = 0; i < equations.size; i++) changes[i * STAGES + 2] = change(trajectory.period, i);
    chargeTerms.addAll(STAGES, this.derivativesAt(trajectory.stepCount - 1), changes, charges, STAGES - 1);
    return scale.map((size, k) => {
      if (k < rows.length) return charges[rows[k] * STAGES + 2] / size;
      const at = places[k - rows.length];
      const time = trajectory.timeOf(Math.floor(at / delayed.length) % trajectory.pointCount);
      return change(time, delayed[at % delayed.length]) / size;
    });
  }
}
