import { LuTable } from '../../../numeric/linear/lu-table.js';
import { DERIVATIVE, FIRST_TAP, type Equations } from '../../../numeric/system/equations.js';
import { DIAGONAL_GUARD } from '../../../numeric/system/stage-matrix.js';
import { TermList } from '../../../numeric/system/term-list.js';
import { PROPAGATION } from '../../../numeric/wasm/kernels.generated.js';
import { Region, type Address } from '../../../numeric/wasm/region.js';
import { DIFFERENTIATION, STAGES } from '../periodic/radau.js';
import type { Trajectory } from '../periodic/trajectory.js';

const POINTS = STAGES + 1;
/** The weight of a step's starting value in each stage's derivative. */
const START_WEIGHTS = [0, 1, 2].map(
  (s) => DIFFERENTIATION[3 * s] + DIFFERENTIATION[3 * s + 1] + DIFFERENTIATION[3 * s + 2],
);

/** The LU factors of each step of a period, and the derivatives of the nonlinear part at its stages, step after step. */
export interface StepFactors {
  readonly lu: LuTable;
  readonly derivatives: Float64Array;
}

/** Is given each step's values, with unknown i of stage s at i·3 + s. */
export type StepVisitor = (step: number, values: Float64Array) => void;

/** The parts of the equations that carry one step into the next. */
export class Carriers {
  /** The unknowns that some tap reads, and each tap's place among them. */
  readonly delayed: readonly number[];
  readonly tapSignals: readonly number[];
  /** The charge terms have the steps' own diagonal guard, or the mismatch would leak the slowest modes. */
  readonly tapTerms: TermList;
  readonly chargeTerms: TermList;

  constructor(readonly equations: Equations) {
    this.delayed = [...new Set(equations.taps.map(({ unknown }) => unknown))];
    this.tapSignals = equations.taps.map(({ unknown }) => this.delayed.indexOf(unknown));
    this.tapTerms = new TermList(equations, (operator) => operator >= FIRST_TAP);
    this.chargeTerms = new TermList(equations, (operator) => operator === DERIVATIVE, DIAGONAL_GUARD);
  }
}

/** Carries a small change through one period of Radau steps that are already factored, or its adjoint back. */
export class SensitivityPropagator {
  /** The delayed unknowns, point by point, over `depth` periods of history and then this one, which begins at `now`. */
  readonly waves: Float64Array;
  readonly now: number;
  /** 1 for each entry in the history that some tap reads. */
  readonly isRead: Uint8Array;
  /** The charges. The caller fills them before a pass, which overwrites them. */
  readonly charges: Float64Array;
  /** The values of the step taken last. */
  readonly stageValues: Float64Array;
  private readonly record: Address;
  private readonly noOffsets: Float64Array;
  private kept?: Float64Array;

  /** A delay that reaches beyond the history reads its oldest period, as if that had always repeated. */
  constructor(
    private readonly region: Region,
    carriers: Carriers,
    { lu, derivatives }: StepFactors,
    private readonly trajectory: Trajectory,
    depth: number,
  ) {
    const { delayed, tapSignals, equations } = carriers;
    const { size, taps } = equations;
    const { pointCount, period, grid, stepCount } = trajectory;
    const width = delayed.length;
    this.now = depth * pointCount * width;
    this.waves = region.doubles(this.now + pointCount * width);
    this.isRead = new Uint8Array(this.now);
    this.charges = region.doubles(size, 1);
    this.noOffsets = region.doubles(taps.length);
    const extended = (): Float64Array => region.doubles(STAGES * (size + taps.length), STAGES);
    this.stageValues = extended().subarray(0, STAGES * size);
    // Each tap of each stage blends four points of the waves.
    const tapPlaces = new Int32Array((pointCount - 1) * taps.length);
    const tapWeights = region.scratch(POINTS * tapPlaces.length);
    for (let point = 1, k = 0; point < pointCount && width > 0; point++) {
      const stepStart = STAGES * Math.floor((point - 1) / STAGES);
      const time = trajectory.timeOf(point);
      for (let tap = 0; tap < taps.length; tap++, k++) {
        const past = time - taps[tap].delay;
        const back = past > 0 ? 0 : Math.floor(-past / period) + 1;
        const first = trajectory.locate(past + back * period, tapWeights, POINTS * k);
        tapPlaces[k] = (Math.max(0, depth - back) * pointCount + first) * width + tapSignals[tap];
        for (let j = 0; j < POINTS && back > 0; j++) this.isRead[tapPlaces[k] + j * width] = 1;
        // What a tap takes from its own step is in the step's matrix already.
        if (back === 0 && first >= stepStart)
          tapWeights.fill(0, POINTS * k + (first > stepStart ? 0 : 1), POINTS * (k + 1));
      }
    }
    const rates = region.scratch(stepCount);
    for (let step = 0; step < stepCount; step++) rates[step] = 1 / (grid[step + 1] - grid[step]);
    this.record = region.record(PROPAGATION, {
      ...{ size, stepCount, rates, derivatives, tapWeights, width },
      startWeights: region.copy(START_WEIGHTS),
      factors: lu.addressOf(0),
      derivativeCount: equations.nonlinear.derivativeInput.length,
      tapTerms: carriers.tapTerms.layOut(region),
      chargeTerms: carriers.chargeTerms.layOut(region),
      tapCount: taps.length,
      tapPlaces: region.integers(tapPlaces),
      delayed: region.integers(delayed),
      waves: this.waves,
      now: this.now,
      charges: this.charges,
      values: this.stageValues,
      given: extended(),
    });
  }

  /**
   * Takes the charges from the start of the period to its end, and fills this period's waves after their first point.
   * `tapOffsets` are added to what the taps read: one for each tap, or one for each tap at each point after the first.
   */
  forward(tapOffsets = this.noOffsets, visit?: StepVisitor): void {
    const tapCount = this.noOffsets.length;
    const stride = tapOffsets.length > tapCount ? tapCount : 0;
    this.region.kernels.propagateForward(
      this.record,
      tapOffsets.byteOffset,
      stride,
      visit ? this.allSteps.byteOffset : 0,
    );
    if (visit) this.visitSteps(visit);
  }

  /**
   * The transpose of `forward`. The charges and waves hold the adjoint vector of some result, and are carried back to
   * the start. `add` adds the result's derivative by a step's unknowns. `visit` is given its derivative by each row's
   * right-hand side.
   */
  backward(add?: StepVisitor, visit?: StepVisitor): void {
    if (add) this.allSteps.fill(0);
    if (add) this.visitSteps(add);
    const [added, kept] = [add, visit].map((visitor) => (visitor ? this.allSteps.byteOffset : 0));
    this.region.kernels.propagateBackward(this.record, added, kept);
    if (visit) this.visitSteps(visit);
  }

  private get allSteps(): Float64Array {
    return (this.kept ??= this.region.scratch(this.trajectory.stepCount * this.stageValues.length));
  }

  private visitSteps(visit: StepVisitor): void {
    const { allSteps } = this;
    const { length } = this.stageValues;
    for (let step = 0; step < this.trajectory.stepCount; step++)
      visit(step, allSteps.subarray(step * length, (step + 1) * length));
  }
}
