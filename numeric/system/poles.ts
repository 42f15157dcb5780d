import { ComplexLu } from '../linear/sparse-lu.js';
import { norm, scale } from '../linear/vector.js';
import { RootFinder, type Logarithm, type Point } from '../nonlinear/complex-roots.js';
import type { Task } from '../task.js';
import { inRegion, Region } from '../wasm/region.js';
import { DERIVATIVE, FIRST_TAP, longestDelay, type Equations } from './equations.js';
import { FrequencyLu } from './frequency-lu.js';
import { FrequencyMatrix, operatorResponses, responseDerivatives } from './frequency-matrix.js';

/** The pole growth + 2πj·frequency, with its conjugate. A perturbation goes as exp(growth·t). */
export interface Pole {
  readonly growth: number;
  readonly frequency: number;
}

/** A natural mode of the linearised equations. */
export interface Mode extends Pole {
  /** One interleaved complex number per unknown. */
  readonly shape: Float64Array;
  /**
   * The unknown with the largest participation in the mode: one in the resonator, and not in a buffer that only follows
   * it.
   */
  readonly pivot: number;
}

export interface PoleSearch {
  readonly poles: Pole[];
  /** The frequency at which the search was given up, if it was. */
  readonly stoppedAt?: number;
}

/** The band that is searched, in hertz. */
const LOWEST = 1.1e-5;
const HIGHEST = 1.1e13;
/** A pole counts as unstable from this angle to the right of the axis. A lossless resonator lies on the axis itself. */
const MARGIN = 1e-9;
/** The search extends this angle past the real axis, to enclose the real poles. */
const OVERLAP = 0.1;
/** The search goes on past this many poles only while they are getting stronger. */
const ENOUGH_POLES = 16;
const MOST_POLES = 500;
/** The widest band that is searched at once, as a ratio. */
const WIDEST_BAND = 101;
/** Work budgets, in evaluations times terms of the equations: before the search has found a pole, and after. */
const LONG_SEARCH = 2e7;
const SHORT_SEARCH = 1e6;
/** Scales the diagonal charge terms, so that the determinant stays smooth where large entries would cancel exactly. */
const GUARD = 1 + 1e-13;

/**
 * The poles of the equations at fixed derivatives, as the zeros of their determinant. That treats delays exactly, and
 * finds a weakly coupled crystal as easily as any other resonance. The search is in the plane of ln s.
 */
export class Poles {
  private readonly equations: Equations;
  private readonly matrix: FrequencyMatrix;

  constructor(
    equations: Equations,
    private readonly derivatives: Float64Array,
  ) {
    const { terms } = equations;
    const coefficient = terms.coefficient.map((value, k) =>
      terms.operator[k] === DERIVATIVE && terms.row[k] === terms.column[k] ? GUARD * value : value,
    );
    this.equations = { ...equations, terms: { ...terms, coefficient } };
    this.matrix = new FrequencyMatrix(this.equations);
  }

  /** The growing poles in a band, from the slowest up. With `isNeeded`, it searches longer before it gives up. */
  unstable(isNeeded: boolean, from = LOWEST, to = HIGHEST): Task<PoleSearch> {
    return this.search(-OVERLAP, Math.PI / 2 - MARGIN, from, to, isNeeded ? LONG_SEARCH : SHORT_SEARCH);
  }

  /** The growing poles closest to a frequency, for when a long delay gives too many to find them all. */
  *around(frequency: number): Task<Pole[]> {
    const reach = Math.min(frequency / 3, 4 / longestDelay(this.equations));
    return (yield* this.unstable(true, frequency - reach, frequency + reach)).poles;
  }

  /** The stable pole nearest in angle to the axis, or the slowest if all are real. */
  *leastDamped(): Task<Pole | undefined> {
    const damping = ({ growth, frequency }: Pole): number => Math.atan2(-growth, 2 * Math.PI * frequency);
    for (const reach of [1e-5, 1e-3, 0.03, 0.3, Math.PI / 2 + OVERLAP]) {
      const { poles } = yield* this.search(Math.PI / 2 - MARGIN, Math.PI / 2 + reach, LOWEST, HIGHEST, SHORT_SEARCH);
      if (poles.length > 0) return poles.reduce((a, b) => (damping(b) < damping(a) ? b : a));
    }
    return undefined;
  }

  /** By inverse iteration, on the equations and on their transpose. */
  mode(pole: Pole): Mode {
    const { equations, derivatives } = this;
    const { size, terms, nominal } = equations;
    const growth = pole.growth + 1e-10 * Math.hypot(pole.growth, 2 * Math.PI * pole.frequency);
    const responses = operatorResponses(equations, pole.frequency, growth);
    const change = responseDerivatives(equations, responses, 1, 0);
    const nullVector = (matrix: FrequencyMatrix): { vector: Float64Array; stored: Float64Array } => {
      const lu = new ComplexLu(matrix.pattern);
      const regular = lu.factor(matrix.assemble(derivatives, responses));
      const vector = new Float64Array(2 * size);
      const stored = vector.map((_, i) => (i % 2 === 0 ? Math.cos(i * i) : 0));
      for (let pass = 0; pass < 3; pass++) {
        vector.set(stored);
        if (regular) lu.solve(vector);
        scale(vector, 1 / norm(vector));
        matrix.multiply(derivatives, change, vector, stored);
      }
      return { vector, stored };
    };
    const shape = nullVector(this.matrix).vector;
    const left = nullVector(
      new FrequencyMatrix({ ...equations, terms: { ...terms, row: terms.column, column: terms.row } }),
    ).stored;
    const parts = nominal.map(
      (_, i) => Math.hypot(shape[2 * i], shape[2 * i + 1]) * Math.hypot(left[2 * i], left[2 * i + 1]),
    );
    return { ...pole, shape, pivot: parts.reduce((best, part, i) => (part > parts[best] ? i : best), 0) };
  }

  /** A delay gives infinitely many poles, so above 1/delay the search goes on an octave at a time. */
  private search(low: number, high: number, from: number, to: number, work: number): Task<PoleSearch> {
    return inRegion((region) => this.searchWith(this.logDeterminant(region), low, high, from, to, work));
  }

  private *searchWith(
    logarithm: Logarithm,
    low: number,
    high: number,
    from: number,
    to: number,
    work: number,
  ): Task<PoleSearch> {
    const { terms } = this.equations;
    const evaluations = (spent: number): number => Math.max(2000, spent / (50 + terms.row.length));
    const finder = new RootFinder(logarithm, evaluations(work));
    const longest = longestDelay(this.equations);
    const poles: Pole[] = [];
    for (let bottom = from; bottom < to;) {
      const top = Math.min(to, WIDEST_BAND * bottom, Math.max(2.03 * bottom, 1.13 / longest));
      const strongest = Math.max(0, ...poles.map(({ growth }) => growth));
      const corner = (frequency: number, im: number): Point => ({ re: Math.log(2 * Math.PI * frequency), im });
      for (const { re, im } of yield* finder.within([corner(bottom, low), corner(top, high)], MOST_POLES)) {
        const sine = Math.abs(Math.sin(im)) < 1e-7 ? 0 : Math.sin(im);
        if (sine >= 0)
          poles.push({ growth: Math.exp(re) * Math.cos(im), frequency: (Math.exp(re) * sine) / (2 * Math.PI) });
      }
      if (finder.isSpent) return { poles, stoppedAt: bottom };
      const isRising = poles.some(({ growth }) => growth > (1 + 1e-6) * strongest);
      finder.budget = evaluations(poles.length > 0 && !isRising ? SHORT_SEARCH : work);
      if (top < to && poles.length >= ENOUGH_POLES && !isRising) return { poles, stoppedAt: top };
      bottom = top;
    }
    return { poles };
  }

  private logDeterminant(region: Region): Logarithm {
    const responses = region.doubles(2 * (FIRST_TAP + this.equations.taps.length));
    const lu = new FrequencyLu(region, this.matrix, responses, 1);
    lu.setDerivatives(this.derivatives);
    return ({ re, im }) => {
      const radius = Math.exp(re);
      operatorResponses(this.equations, (radius * Math.sin(im)) / (2 * Math.PI), radius * Math.cos(im), responses);
      return lu.factor() ? lu.logDeterminant() : { re: -Infinity, im: 0 };
    };
  }
}
