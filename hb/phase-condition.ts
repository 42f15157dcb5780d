import { alignedOn, phaseAt } from '../numeric/fourier/spectrum-shift.js';
import type { SampledNonlinearity } from '../numeric/system/sampled-nonlinearity.js';
import type { Border } from './border.js';
import type { Autonomy, Cycle } from './problem.js';
import type { SpectralSpace } from './spectral-space.js';

/**
 * The unknown frequency of an autonomous circuit.
 *
 * The fundamental phasor of one unknown, the pivot, is held real, and the frequency replaces its imaginary part in
 * Newton's vector. While an oscillation is being grown its real part is held too, and the growth rate replaces that.
 * Both are scaled to look like a change of that phasor, so that the usual norms apply.
 */
export class PhaseCondition implements Border {
  /** The index of the frequency in Newton's vector, and then that of the growth rate if it is an unknown. */
  readonly slots: readonly number[];
  readonly columns: readonly Float64Array[];
  /** Newton's first vector. */
  readonly start: Float64Array;
  /** The fraction of a period by which the start was advanced to make that phasor real. */
  readonly lead: number;
  private readonly phasors: Float64Array;
  private readonly changes: Float64Array;
  private readonly amplitude: number;
  private readonly firstFundamental: number;
  /** The change of s, in rad/s, for a unit change in a slot. */
  private readonly rate: number;
  private growth = 0;

  /** With a `growth` in the cycle, the amplitude is held. */
  constructor(
    private readonly space: SpectralSpace,
    { pivot, harmonic = 1, bandwidth }: Autonomy,
    cycle: Cycle,
  ) {
    const real = 2 * (pivot * space.frequencyCount + harmonic);
    this.slots = cycle.growth === undefined ? [real + 1] : [real + 1, real];
    this.columns = this.slots.map(() => space.region.scratch(space.length));
    this.start = space.fromSpectra(alignedOn(cycle, pivot, harmonic));
    this.lead = -phaseAt(cycle, pivot, harmonic) / (2 * Math.PI * harmonic);
    this.phasors = space.region.scratch(space.length);
    this.changes = space.region.scratch(space.responses.length);
    this.amplitude = this.start[real];
    this.firstFundamental = cycle.fundamental;
    this.rate = bandwidth / this.amplitude;
    this.start[real + 1] = 0;
    this.start[real] += (cycle.growth ?? 0) / this.rate;
  }

  /** Sets the space's frequency and growth rate from Newton's vector, and returns the phasors that it represents. */
  phasorsAt(x: Float64Array): Float64Array {
    const { phasors, slots, amplitude, rate } = this;
    phasors.set(x);
    phasors[slots[0]] = 0;
    if (slots.length > 1) {
      phasors[slots[1]] = amplitude;
      this.growth = (x[slots[1]] - amplitude) * rate;
    }
    this.space.tune(this.firstFundamental + (x[slots[0]] * rate) / (2 * Math.PI), this.growth);
    return phasors;
  }

  /** Whether the last iterate is still near the initial oscillation. DC also solves the equations, at any frequency. */
  get isAlive(): boolean {
    const ratio = this.space.fundamental / this.firstFundamental;
    return ratio > 0.4 && ratio < 2.5 && this.phasors[this.slots[0] - 1] > 0.01 * this.amplitude;
  }

  cycleAt(x: Float64Array): Cycle {
    const spectra = this.space.toSpectra(this.phasorsAt(x));
    return { ...spectra, fundamental: this.space.fundamental, ...(this.slots.length > 1 && { growth: this.growth }) };
  }

  /** Sets the columns to the residual's derivatives at the last vector. They all come from the operators' responses. */
  linearise(devices: SampledNonlinearity): void {
    const { space, phasors, rate, changes } = this;
    this.columns.forEach((column, slot) => {
      space.responseChanges(slot === 0 ? 0 : rate, slot === 0 ? rate : 0, changes);
      column.fill(0);
      space.addLinearPart(phasors, column, changes);
      space.addOutputs(devices.outputs.byteOffset, column, changes);
      if (space.equations.taps.length > 0)
        space.addThroughDelays(devices.derivatives.byteOffset, phasors, changes, column);
    });
    // While the oscillation is small, the averaged circuit is singular exactly here, and could not be factored.
    if (this.slots.length > 1) space.tune(space.fundamental, this.growth + 1e-9 * space.fundamental);
  }
}
