import { gmres, type LinearOperator } from '../../../numeric/linear/gmres.js';
import { RegionBasis } from '../../../numeric/linear/krylov-basis.js';
import { addScaled, dot, norm, scale } from '../../../numeric/linear/vector.js';
import type { Task } from '../../../numeric/task.js';
import { copyOf } from '../../../numeric/wasm/region.js';
import type { Pair } from '../../circuit/circuit.js';
import type { Carrier } from '../periodic/carrier.js';
import { STAGES, WEIGHTS } from '../periodic/radau.js';
import type { LinearisedOrbit } from '../stability/linearised-orbit.js';

const TOLERANCE = 1e-10;
const ACCEPTABLE = 1e-6;
const MOST_ITERATIONS = 800;

/**
 * The response of a carrier's phase to a current injected at each node and each time in the cycle, from one adjoint
 * solution for each offset (Telichevesky, Kundert and White, 1996).
 *
 * Close to a free-running oscillator's carrier that system is nearly singular, and the smallest error in its unit
 * Floquet multiplier would flatten the noise. So that multiplier is made exactly one, and its term, the perturbation
 * projection vector (PPV) of Demir, Mehrotra and Roychowdhury (2000), is deflated and added back in closed form.
 */
export class PhaseResponse {
  /** Each stage's fraction of the period. */
  readonly weights: Float64Array;
  /** For an oscillator: the error with which one period maps dx/dt onto itself, projected on the PPV. */
  phaseError = 0;
  private readonly basis: RegionBasis;
  /** The unit vector u along dx/dt, its defect u − M·u over one period, and the matching left eigenvector (the PPV). */
  private autonomous?: { readonly tangent: Float64Array; readonly defect: Float64Array; readonly ppv: Float64Array };

  constructor(
    private readonly orbit: LinearisedOrbit,
    private readonly output: Pair,
    readonly carrier: Carrier,
  ) {
    const { grid, period, stepCount } = orbit.trajectory;
    this.basis = new RegionBasis(orbit.region, 2 * orbit.length, MOST_ITERATIONS);
    this.weights = new Float64Array(STAGES * stepCount).map((_, at) => {
      const step = Math.floor(at / STAGES);
      return (WEIGHTS[at % STAGES] * (grid[step + 1] - grid[step])) / period;
    });
  }

  /** Marks the solution as autonomous, and finds its PPV. Returns false if no single mode is the phase. */
  *findPpv(): Task<boolean> {
    const { orbit } = this;
    const tangent = orbit.tangent();
    scale(tangent, 1 / norm(tangent));
    const defect = new Float64Array(tangent.length);
    orbit.apply(tangent, defect);
    defect.forEach((value, i) => (defect[i] = tangent[i] - value));
    const { ppv } = (this.autonomous = { tangent, defect, ppv: tangent.slice() });
    // The correction disturbs the other modes least once it lies along the left eigenvector, so that is found twice.
    for (let pass = 0; pass < 2; pass++) {
      const next = new Float64Array(2 * ppv.length);
      next.set(ppv);
      if (!(yield* this.resolve(0, next))) return false;
      ppv.set(next.subarray(0, ppv.length));
    }
    this.phaseError = Math.abs(dot(ppv, defect));
    return true;
  }

  /** The same response for another carrier of the same orbit, which shares the PPV. */
  ofCarrier(carrier: Carrier): PhaseResponse {
    return Object.assign(new PhaseResponse(this.orbit, this.output, carrier), { autonomous: this.autonomous });
  }

  /**
   * For each pair of rows, g at each stage: a current i(t) there moves the phase by the mean of g·i over a period.
   * g is complex, and gives the phase's component at `offset`. Returns undefined if the system cannot be solved.
   */
  *at(offset: number, pairs: readonly Pair[]): Task<{ re: Float64Array; im: Float64Array }[] | undefined> {
    const { orbit, autonomous, weights } = this;
    const { length, trajectory } = orbit;
    const angle = 2 * Math.PI * offset * trajectory.period;
    const halves = (vector: Float64Array): Float64Array[] => [vector.subarray(0, length), vector.subarray(length)];
    const state = new Float64Array(2 * length);
    const detectors = [0, 1].map((part) => this.detector(offset, part));
    halves(state).forEach((half, part) => orbit.applyTransposed(half, half, detectors[part]));
    const [alongRe, alongIm] = halves(state).map((half) => (autonomous ? dot(autonomous.tangent, half) : 0));

    if (!(yield* this.resolve(angle, state))) return undefined;
    if (autonomous) {
      // The deflated term is along / (α·(α − 1)), where α = exp(j·angle).
      const size = 1 / (2 * Math.sin(angle / 2));
      const turn = -1.5 * angle - Math.PI / 2;
      addScaled(halves(state)[0], size * (alongRe * Math.cos(turn) - alongIm * Math.sin(turn)), autonomous.ppv);
      addScaled(halves(state)[1], size * (alongRe * Math.sin(turn) + alongIm * Math.cos(turn)), autonomous.ppv);
    }

    const responses = pairs.map(() => ({ re: new Float64Array(weights.length), im: new Float64Array(weights.length) }));
    halves(state).forEach((half, part) =>
      orbit.applyTransposed(half, half, detectors[part], (step, adjoint) => {
        for (let k = 0; k < pairs.length; k++) {
          const { plus, minus } = pairs[k];
          const response = part === 0 ? responses[k].re : responses[k].im;
          for (let s = 0, at = STAGES * step; s < STAGES; s++, at++)
            response[at] =
              ((plus < 0 ? 0 : adjoint[plus * STAGES + s]) - (minus < 0 ? 0 : adjoint[minus * STAGES + s])) /
              weights[at];
        }
      }),
    );
    return responses;
  }

  /** Multiplies by Mᵀ, with an oscillator's unit multiplier made exact and then deflated to zero. */
  private advance(vector: Float64Array): void {
    const { orbit, autonomous } = this;
    const along = autonomous ? dot(autonomous.defect, vector) - dot(autonomous.tangent, vector) : 0;
    orbit.advanceAdjoint(vector);
    if (autonomous) addScaled(vector, along, autonomous.ppv);
  }

  /**
   * Overwrites b with the solution of (α − Mᵀ)·y = b, where α = exp(j·angle). Each is a real half and an imaginary one.
   * Behind a delay of p periods GMRES would need many times p steps, so it is given αᵖ − Mᵀᵖ, which has that as a factor.
   */
  private *resolve(angle: number, vector: Float64Array): Task<boolean> {
    const { length, periods } = this.orbit;
    const advance = (both: Float64Array): void => {
      this.advance(both.subarray(0, length));
      if (angle !== 0) this.advance(both.subarray(length));
    };
    const turn = (both: Float64Array, by: number): void => {
      const [cos, sin] = [Math.cos(by), Math.sin(by)];
      for (let re = 0, im = length; re < length; re++, im++) {
        const turned = cos * both[re] - sin * both[im];
        both[im] = sin * both[re] + cos * both[im];
        both[re] = turned;
      }
    };
    const later = copyOf(vector);
    for (let period = 1; period < periods; period++) {
      advance(later);
      turn(vector, angle);
      addScaled(vector, 1, later);
    }
    const apply: LinearOperator = (input, output) => {
      later.set(input);
      for (let period = 0; period < periods; period++) advance(later);
      output.set(input);
      turn(output, periods * angle);
      addScaled(output, -1, later);
    };
    return (yield* gmres(apply, vector, this.basis, TOLERANCE, MOST_ITERATIONS)).residual <= ACCEPTABLE;
  }

  /** A phase detector: the output times the carrier in quadrature. Gives its real or imaginary part at `offset`. */
  private detector(offset: number, part: number): (step: number, adjoint: Float64Array) => void {
    const { weights, output, carrier } = this;
    const { trajectory } = this.orbit;
    const values = weights.map((weight, at) => {
      const time = trajectory.timeOf(at + 1);
      const quadrature = Math.sin((2 * Math.PI * carrier.harmonic * time) / trajectory.period + carrier.phase);
      return (
        (-2 * weight * quadrature * Math.cos(2 * Math.PI * offset * time + (part * Math.PI) / 2)) / carrier.magnitude
      );
    });
    return (step, adjoint) => {
      for (let s = 0, at = STAGES * step; s < STAGES; s++, at++) {
        if (output.plus >= 0) adjoint[output.plus * STAGES + s] += values[at];
        if (output.minus >= 0) adjoint[output.minus * STAGES + s] -= values[at];
      }
    };
  }
}
