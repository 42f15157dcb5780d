import { ComplexLu } from '../../numeric/linear/sparse-lu.js';
import { SparsePattern } from '../../numeric/linear/sparse-pattern.js';
import { DERIVATIVE, FIRST_TAP } from '../../numeric/system/equations.js';
import { FrequencyMatrix, operatorResponses } from '../../numeric/system/frequency-matrix.js';
import type { Task } from '../../numeric/task.js';
import { THETA, type Entries, type SidebandGrid } from './sideband-grid.js';

const RHO = (1 - THETA) / THETA;
/** A filter with no delay is stepped as this fraction of its gain, so that a block that is open at DC has some loss. */
const FILTER_FRACTION = 0.8;

/**
 * A preconditioner: the linearised circuit, stepped over one period by the theta method, with one small factorisation
 * for each sample. It follows a switch from sample to sample, where averaging cannot.
 *
 * A step is (G + C/(θh))·x = b + c, and the next carry is c = (1 + ρ)·C·x/(θh) − ρ·c, with ρ = (1 − θ)/θ. A march over
 * the period turns a carry c into Φ·c + d. The signal's frequency enters only in the condition that this be
 * exp(jωT)·c. So the factors and Φ serve a whole sweep, and each frequency costs one small dense factorisation.
 *
 * Lines start each march empty. That, and the response of filters, is left to the averaged preconditioner.
 */
export class SteppedInverse {
  private readonly factors: ComplexLu[] = [];
  private readonly charges: Entries;
  private readonly taps: Entries;
  /** For each tap: the whole samples of its delay, and its complex weights on that sample and on the one before. */
  private readonly lags: Int32Array;
  private readonly tapWeights: Float64Array;
  /** The unknowns that have a carry. */
  private readonly carried: Int32Array;
  private readonly carry: Float64Array;
  /** The carry of those unknowns alone. */
  private readonly state: Float64Array;
  private readonly drive: Float64Array;
  /** exp(jωt) at each sample. */
  private readonly turns: Float64Array;
  private closure?: { readonly lu: ComplexLu; readonly monodromy: Float64Array; readonly values: Float64Array };
  private isClosed = false;

  constructor(private readonly grid: SidebandGrid) {
    const { equations, count } = grid;
    const { operator } = equations.terms;
    this.charges = grid.entries((term) => operator[term] === DERIVATIVE);
    this.taps = grid.entries((term) => operator[term] >= FIRST_TAP);
    this.lags = new Int32Array(equations.taps.length);
    this.tapWeights = new Float64Array(4 * equations.taps.length);
    this.carried = Int32Array.from(new Set(grid.isAdjoint ? this.charges.column : this.charges.row));
    this.carry = new Float64Array(2 * equations.size);
    this.state = new Float64Array(2 * this.carried.length);
    this.drive = new Float64Array(grid.length);
    this.turns = new Float64Array(2 * count);
  }

  get chargeCount(): number {
    return this.carried.length;
  }

  /** Returns false if a step is singular. */
  *factor(): Task<boolean> {
    const { grid, factors } = this;
    const { equations, count } = grid;
    const responses = this.responsesWithinStep();
    const matrix = new FrequencyMatrix(equations);
    const derivatives = new Float64Array(grid.derivatives.length / count);
    for (let n = 0; n < count; n++) {
      if (n % 256 === 255) yield { stage: 'factoring the sidebands' };
      for (let k = 0; k < derivatives.length; k++) derivatives[k] = grid.derivatives[k * count + n];
      factors.push(new ComplexLu(matrix.pattern));
      if (!factors[n].factor(matrix.assemble(derivatives, responses))) return false;
    }
    return true;
  }

  /** Finds Φ. Until then, each march starts with no charge. */
  *close(): Task<void> {
    const { chargeCount: size, state, drive } = this;
    if (size === 0 || this.closure) return;
    const places = new Int32Array(size * size).map((_, k) => k);
    const pattern = new SparsePattern(
      size,
      places.map((k) => k % size),
      places.map((k) => Math.floor(k / size)),
    );
    const monodromy = new Float64Array(2 * size * size);
    for (let column = 0; column < size; column++) {
      yield { stage: 'factoring the sidebands' };
      state.fill(0)[2 * column] = 1;
      this.march(drive.fill(0));
      for (let row = 0; row < size; row++)
        monodromy.set(state.subarray(2 * row, 2 * row + 2), 2 * pattern.slots[column * size + row]);
    }
    this.closure = { lu: new ComplexLu(pattern), monodromy, values: monodromy.slice() };
  }

  /** Follows the grid to its present frequency. */
  tune(): void {
    const { grid, turns, closure } = this;
    const angle = (2 * Math.PI * grid.offset) / grid.fundamental;
    for (let n = 0; n < grid.count; n++) {
      turns[2 * n] = Math.cos((angle * n) / grid.count);
      turns[2 * n + 1] = Math.sin((angle * n) / grid.count);
    }
    if (!closure) return;
    const { lu, monodromy, values } = closure;
    const { size, slots } = lu.pattern;
    for (let i = 0; i < values.length; i++) values[i] = -monodromy[i];
    for (let k = 0; k < size; k++) {
      values[2 * slots[k * size + k]] += Math.cos(angle);
      values[2 * slots[k * size + k] + 1] += Math.sin(angle);
    }
    this.isClosed = lu.factor(values);
  }

  /** Overwrites a residual with the correction that the stepped circuit would make. */
  apply(vector: Float64Array): void {
    const { grid, drive, state } = this;
    grid.transform.toSamples(vector);
    this.turn(vector, 1);
    state.fill(0);
    if (this.isClosed) {
      drive.set(vector);
      this.march(drive);
      this.closure?.lu.solve(state);
    }
    this.march(vector);
    this.turn(vector, -1);
    grid.transform.toSpectra(vector);
  }

  /** Sets the weights of the taps on earlier samples, and returns each operator's weight on the present one. */
  private responsesWithinStep(): Float64Array {
    const { equations, count, fundamental, centre } = this.grid;
    const responses = operatorResponses(equations, centre * fundamental);
    responses[2 * DERIVATIVE] = (count * fundamental) / THETA;
    equations.taps.forEach(({ delay, filter }, k) => {
      const at = 2 * (FIRST_TAP + k);
      const samples = Math.min(count, delay * count * fundamental);
      const gain = responses.slice(at, at + 2).map((part) => (filter && delay === 0 ? FILTER_FRACTION * part : part));
      const [newer, older] = [1 - (samples % 1), samples % 1].map((weight) => gain.map((part) => weight * part));
      this.lags[k] = Math.floor(samples);
      this.tapWeights.set([...(samples < 1 ? [0, 0] : newer), ...older], 4 * k);
      responses.set(samples < 1 ? newer : [0, 0], at);
    });
    return responses;
  }

  private turn(vector: Float64Array, sign: number): void {
    const stride = this.carry.length;
    for (let n = 0, at = 0; n < this.grid.count; n++) {
      const cos = this.turns[2 * n];
      const sin = sign * this.turns[2 * n + 1];
      for (const end = at + stride; at < end; at += 2) {
        const re = vector[at];
        vector[at] = cos * re - sin * vector[at + 1];
        vector[at + 1] = sin * re + cos * vector[at + 1];
      }
    }
  }

  /** Steps through a period. `x` holds the drive and then the solution, and `state` the first carry and then the last. */
  private march(x: Float64Array): void {
    const { grid, factors, carried, carry, state } = this;
    const { row, column, values } = this.charges;
    const gain = ((1 + RHO) * grid.count * grid.fundamental) / THETA;
    for (let k = 0; k < state.length; k++) carry[2 * carried[k >> 1] + (k & 1)] = state[k];
    for (let n = 0, first = 0; n < grid.count; n++, first += carry.length) {
      this.subtractTaps(x, n);
      // An adjoint takes d/dt of the unknowns and then multiplies by C, where the circuit itself takes d/dt of C·x.
      if (grid.isAdjoint) {
        for (let e = 0, at = n * row.length; e < row.length; e++, at++) {
          x[first + 2 * row[e]] += values[at] * carry[2 * column[e]];
          x[first + 2 * row[e] + 1] += values[at] * carry[2 * column[e] + 1];
        }
        factors[n].solve(x, first);
        for (let k = 0; k < carried.length; k++) {
          const i = 2 * carried[k];
          carry[i] = gain * x[first + i] - RHO * carry[i];
          carry[i + 1] = gain * x[first + i + 1] - RHO * carry[i + 1];
        }
      } else {
        for (let k = 0; k < carried.length; k++) {
          const i = 2 * carried[k];
          x[first + i] += carry[i];
          x[first + i + 1] += carry[i + 1];
          carry[i] *= -RHO;
          carry[i + 1] *= -RHO;
        }
        factors[n].solve(x, first);
        for (let e = 0, at = n * row.length; e < row.length; e++, at++) {
          carry[2 * row[e]] += gain * values[at] * x[first + 2 * column[e]];
          carry[2 * row[e] + 1] += gain * values[at] * x[first + 2 * column[e] + 1];
        }
      }
    }
    for (let k = 0; k < state.length; k++) state[k] = carry[2 * carried[k >> 1] + (k & 1)];
  }

  private subtractTaps(x: Float64Array, n: number): void {
    const { row, column, operator, values } = this.taps;
    const { lags, tapWeights, grid } = this;
    const stride = this.carry.length;
    for (let e = 0; e < row.length; e++) {
      const tap = operator[e] - FIRST_TAP;
      const to = n * stride + 2 * row[e];
      for (let older = 0, past = n - lags[tap]; older < 2 && past >= 0; older++, past--) {
        const value = values[(grid.isAdjoint ? past : n) * row.length + e];
        const re = value * tapWeights[4 * tap + 2 * older];
        const im = value * tapWeights[4 * tap + 2 * older + 1];
        const from = past * stride + 2 * column[e];
        x[to] -= re * x[from] - im * x[from + 1];
        x[to + 1] -= re * x[from + 1] + im * x[from];
      }
    }
  }
}
