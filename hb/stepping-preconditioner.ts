import { HarmonicTransform, type Transform } from '../numeric/fourier/fft.js';
import { LuTable } from '../numeric/linear/lu-table.js';
import { SparsePattern } from '../numeric/linear/sparse-pattern.js';
import { MARCH } from '../numeric/wasm/kernels.generated.js';
import { Region, type Address, type Kernels } from '../numeric/wasm/region.js';
import { CycleClosure, LANES } from './cycle-closure.js';
import { SpectralSpace } from './spectral-space.js';
import { DECAY, layOutVarying, stepEntries } from './step-entries.js';

/** The patterns of a step's matrix, which differ only in the delays that are under one sample. */
export type StepPatterns = Map<string, SparsePattern>;

/**
 * The linearised circuit, integrated over one period on the sample grid, with one small factorisation for each sample.
 *
 * It follows a switch from sample to sample, where averaging cannot, and its cost grows only in proportion to the
 * harmonic count. It detunes sharp resonances, which averaging does not. With several tones, each period of
 * their carrier is integrated alone, as if the envelope stood still.
 */
export class SteppingPreconditioner {
  private readonly kernels: Kernels;
  private readonly lu: LuTable;
  /** One for each period, and the samples in a period. */
  private readonly closures: CycleClosure[];
  private readonly periodLength: number;
  private readonly transform: Transform;
  private readonly record: Address;
  /** The terms of each sample's matrix, and of the entries that reach across samples. */
  private readonly present: Address;
  private readonly crossing: Address;
  private readonly crossingCount: number;
  private readonly values: Address;
  private readonly entryValues: Address;
  /** The right-hand side's samples and the solution's, sample after sample. */
  private readonly drive: Address;
  private readonly solution: Address;
  /** The companion currents, and then the waves from before the period to its end. It has room for `LANES` marches. */
  private readonly state: Float64Array;
  private readonly chargeCount: number;
  private readonly waveCount: number;
  private readonly carry: Float64Array;

  constructor(
    private readonly space: SpectralSpace,
    patterns: StepPatterns,
  ) {
    const { region, equations, sampleCount, harmonicCount, tones } = space;
    const periodLength = (this.periodLength = tones?.carrier?.sizes[0] ?? sampleCount);
    const { size } = equations;
    const { present, delays, charges } = stepEntries(
      equations,
      periodLength,
      tones?.carrier?.frequency ?? space.fundamental,
    );
    const [rows, columns] = [present.map(({ row }) => row), present.map(({ column }) => column)];
    const key = equations.taps.length === 0 ? '' : `${rows} ${columns}`;
    const pattern = patterns.get(key) ?? new SparsePattern(size, rows, columns);
    patterns.set(key, pattern);

    const [chargeRows, delayed] = [new Map<number, number>(), new Map<number, number>()];
    const placeIn = (places: Map<number, number>, key: number): number =>
      places.get(key) ?? places.set(key, places.size).size - 1;
    const reaches: number[] = [];
    for (const { column, lag } of delays)
      reaches[placeIn(delayed, column)] = Math.max(lag, reaches[placeIn(delayed, column)] ?? 0);
    const width = delayed.size;
    // Entries that have the same two indices share a slot.
    const [delayEntries, chargeEntries]: number[][] = [[], []];
    const shared = new Map<number, number>();
    const slotOf = (list: number[], first: number, second: number): number => {
      const known = shared.size;
      const slot = placeIn(shared, (2 * second + Number(list === chargeEntries)) * size + first);
      if (slot === known) list.push(first, second);
      return slot;
    };
    const slots = [
      ...delays.map(({ row, column, lag }) => slotOf(delayEntries, row, lag * width - placeIn(delayed, column))),
      ...charges.map(({ row, column }) => slotOf(chargeEntries, placeIn(chargeRows, row), column)),
    ];

    const stride = size + (size % 2);
    this.kernels = region.kernels;
    this.lu = new LuTable(region, pattern);
    this.chargeCount = chargeRows.size;
    this.closures = Array.from(
      { length: sampleCount / periodLength },
      () => new CycleClosure(chargeRows.size, reaches),
    );
    this.transform = tones
      ? interleaved(region, space.transform, size, stride)
      : new HarmonicTransform(region, harmonicCount, sampleCount, stride);
    this.present = layOutVarying(region, present, pattern.slots, pattern.entryCount);
    this.crossing = layOutVarying(region, [...delays, ...charges], slots, (this.crossingCount = shared.size));
    this.values = region.allocate(pattern.entryCount);
    this.entryValues = region.allocate(shared.size * sampleCount);
    this.drive = region.allocate(stride * sampleCount);
    this.solution = region.doubles(stride * sampleCount).byteOffset;
    this.waveCount = width * periodLength;
    this.carry = new Float64Array(this.closures[0].length);
    this.state = region.scratch(LANES * (this.carry.length + this.waveCount));
    this.lu.reserve(sampleCount);
    this.record = region.record(MARCH, {
      ...{ size, stride, width },
      sampleCount: periodLength,
      factors: this.lu.addressOf(0),
      chargeCount: chargeRows.size,
      chargeRows: region.integers([...chargeRows.keys()]),
      chargeEntryCount: chargeEntries.length / 2,
      chargeEntries: region.integers(chargeEntries),
      delayEntryCount: delayEntries.length / 2,
      delayEntries: region.integers(delayEntries),
      entryValues: this.entryValues,
      delayed: region.integers([...delayed.keys()]),
      given: region.allocate(LANES * size),
      x: region.allocate(LANES * size),
    });
  }

  /** Returns false if the stepped circuit is singular. */
  factor(derivatives: Address): boolean {
    const { kernels, lu, values, carry, state } = this;
    const { sampleCount } = this.space;
    for (let s = 0; s < sampleCount; s++) {
      kernels.sumVarying(this.crossing, derivatives, sampleCount, s, this.entryValues + 8 * s * this.crossingCount);
      kernels.sumVarying(this.present, derivatives, sampleCount, s, values);
      if (!lu.factor(s, values)) return false;
    }
    return this.closures.every((closure, period) =>
      closure.factor(state.subarray(0, LANES * carry.length), () => {
        const waves = state.byteOffset + 8 * LANES * carry.length;
        kernels.marchWide(this.record, period * this.periodLength, DECAY, state.byteOffset, waves);
        return this.nextCarry(LANES);
      }),
    );
  }

  /** Writes the correction that the stepped circuit would make for a residual. */
  solve(given: Float64Array, solution: Float64Array): void {
    const { transform, carry, state } = this;
    const { size } = this.space.equations;
    const waves = state.byteOffset + 8 * carry.length;
    transform.toSamples(size, given.byteOffset, this.drive);
    this.closures.forEach((closure, period) => {
      carry.fill(0);
      for (let rounds = carry.length === 0 ? 0 : closure.isExact ? 1 : 2; rounds >= 0; rounds--) {
        state.set(carry);
        const unknowns = rounds === 0 ? this.solution : 0;
        this.kernels.march(
          this.record,
          period * this.periodLength,
          DECAY,
          state.byteOffset,
          waves,
          this.drive,
          unknowns,
        );
        if (rounds > 0) closure.correct(carry, this.nextCarry(1));
      }
    });
    transform.toSpectra(size, this.solution, solution.byteOffset);
  }

  /** After a march, moves the end of the waves to their beginning, and returns the carry. */
  private nextCarry(lanes: number): Float64Array {
    const { state, chargeCount, waveCount, carry } = this;
    this.kernels.copy(
      state.byteOffset + 8 * lanes * chargeCount,
      state.byteOffset + 8 * lanes * (chargeCount + waveCount),
      lanes * (carry.length - chargeCount),
    );
    return state.subarray(0, lanes * carry.length);
  }
}

/** The same transform for up to `most` signals whose samples lie sample after sample, `stride` numbers apart. */
function interleaved(region: Region, transform: Transform, most: number, stride: number): Transform {
  const { sampleCount } = transform;
  const apart = region.allocate(most * sampleCount);
  return {
    sampleCount,
    toSamples(signals, spectra, samples) {
      transform.toSamples(signals, spectra, apart);
      region.kernels.transpose(signals, sampleCount, apart, sampleCount, samples, stride);
    },
    toSpectra(signals, samples, spectra) {
      region.kernels.transpose(sampleCount, signals, samples, stride, apart, sampleCount);
      transform.toSpectra(signals, apart, spectra);
    },
  };
}
