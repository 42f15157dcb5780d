// One step of the theta method on the sample grid, as lists of matrix entries.
import { DERIVATIVE, DIRECT, FIRST_TAP, type Equations } from '../numeric/system/equations.js';
import { DIAGONAL_GUARD } from '../numeric/system/stage-matrix.js';
import { VARYING } from '../numeric/wasm/kernels.generated.js';
import { Region, type Address } from '../numeric/wasm/region.js';

/** The weight of the newer sample in a step. Just past the trapezoidal rule, which is singular at the Nyquist rate. */
const THETA = 0.52;
/** At each sample, a companion current keeps minus this fraction of itself. */
export const DECAY = (1 - THETA) / THETA;

/** A term: `weight`, times a derivative unless `jacobianEntry` is −1, times its unknown `lag` samples ago. */
export interface Entry {
  readonly row: number;
  readonly column: number;
  readonly weight: number;
  readonly jacobianEntry: number;
  readonly lag: number;
}

/**
 * With a = 1 / (θ·h), a step solves f + a·q = w. The companion current w of the next step is (1 + DECAY)·a·q − DECAY·w.
 */
export interface StepEntries {
  /** The terms of f + a·q that read the present sample, and those that read an earlier one. */
  readonly present: Entry[];
  readonly delays: Entry[];
  /** The terms of −(1 + DECAY)·a·q. */
  readonly charges: Entry[];
}

/** A delay is taken modulo the period, and read between two samples. */
export function stepEntries({ terms, taps }: Equations, sampleCount: number, fundamental: number): StepEntries {
  const rate = sampleCount * fundamental;
  const entries: StepEntries = { present: [], delays: [], charges: [] };
  terms.row.forEach((row, term) => {
    const [operator, column, jacobianEntry] = [terms.operator[term], terms.column[term], terms.jacobianEntry[term]];
    const add = (list: Entry[], factor: number, lag = 0): void => {
      if (factor !== 0) list.push({ row, column, jacobianEntry, weight: factor * terms.coefficient[term], lag });
    };
    if (operator === DIRECT) add(entries.present, 1);
    else if (operator === DERIVATIVE) {
      const factor = ((row === column ? DIAGONAL_GUARD : 1) * rate) / THETA;
      add(entries.present, factor);
      add(entries.charges, -(1 + DECAY) * factor);
    } else {
      const { delay, filter } = taps[operator - FIRST_TAP];
      const samples = delay * rate;
      [1 - (samples % 1), samples % 1].forEach((fraction, later) => {
        // A delay of a whole number of periods reads the period before, so that the step's matrix stays nonsingular.
        const lag = ((Math.floor(samples) + later - 1) % sampleCount) + 1;
        add(lag === 0 ? entries.present : entries.delays, fraction * (filter?.gain ?? 1), lag);
      });
    }
  });
  return entries;
}

/** Sums entries into slots, for the kernels. */
export function layOutVarying(
  region: Region,
  entries: readonly Entry[],
  slots: ArrayLike<number>,
  slotCount: number,
): Address {
  const constants = region.doubles(slotCount);
  const [indices, weights]: number[][] = [[], []];
  entries.forEach(({ weight, jacobianEntry }, k) => {
    if (jacobianEntry < 0) return void (constants[slots[k]] += weight);
    indices.push(slots[k], jacobianEntry);
    weights.push(weight);
  });
  return region.record(VARYING, {
    slotCount,
    constants,
    termCount: weights.length,
    indices: region.integers(indices),
    weights: region.copy(weights),
  });
}
