/**
 * The noise of a driven carrier from the conversion matrix, in which lines and blocks are exact.
 *
 * Let a carrier A·cos(hω₀t + ψ) have the small sidebands V₊ and V₋ at f ± h·f₀. Its relative amplitude then varies at f by
 * (V₋·exp(jψ) + V₊·exp(−jψ))/A, and its phase by j times the difference of those two terms.
 */
import { Complex } from 'complex.js';
import type { Task } from '../../../numeric/task.js';
import type { AnalysisContext } from '../common/analysis.js';
import { sumOf } from '../noise/contributions.js';
import type { OutputNoise } from '../noise/output-noise.js';
import { labelsOf } from '../noise/sampled-noise.js';
import { noiseEntries, noiseOnGrid } from '../sidebands/cycle-noise.js';
import type { Reading, SidebandProblem } from '../sidebands/refinement.js';
import { sweepSidebands } from '../sidebands/sideband-sweep.js';
import { combined, voltageProbe } from '../small-signal/excitations.js';
import type { CarrierNoise, CarrierProblem, Obstacle } from './carrier-noise.js';

/** As a fraction of the noise: 0.01 dB. */
const ACCURACY = 2.5e-3;

interface CarrierReading extends Reading {
  readonly noise: OutputNoise;
  readonly parts: number[];
  readonly amplitude: number;
}

export function* noiseBySidebands(
  { card, solution, output, carrier }: CarrierProblem,
  context: AnalysisContext,
): Task<CarrierNoise | Obstacle> {
  const { circuit } = context;
  const phasors = voltageProbe(circuit, output);
  const turn = new Complex({ abs: 1, arg: 2 * carrier.phase });
  const problem: SidebandProblem<CarrierReading> = {
    isAdjoint: true,
    drives: [carrier.harmonic, -carrier.harmonic].map((sideband) => ({ sideband, phasors })),
    entries: noiseEntries(circuit),
    reach: carrier.harmonic,
    readerFor(grid, trajectory) {
      const noise = noiseOnGrid(circuit, solution.drive, trajectory, grid);
      return ([upper, lower]) => {
        const [parts, ofAmplitude] = [turn.neg(), turn].map((factor) =>
          noise
            .powers(combined(upper, factor, lower), grid.frequencies)
            .map((powers) => sumOf(powers) / (2 * carrier.magnitude ** 2)),
        );
        const [phase, amplitude] = [sumOf(parts), sumOf(ofAmplitude)];
        const checked = [phase, amplitude].map((power) => ({ values: [power], floor: 1e-6 * phase }));
        return { noise, parts, amplitude, checked };
      };
    },
  };
  const readings: CarrierReading[] = [];
  let isAbrupt = false;
  const sweep = { ...card, frequencies: card.offsets, accuracy: ACCURACY };
  const { info } = yield* sweepSidebands(sweep, context, solution, problem, ({ reading, unseen }) => {
    readings.push(reading);
    isAbrupt ||= unseen !== undefined;
  });
  if (isAbrupt) return 'abrupt';
  return {
    labels: labelsOf(readings[0].noise.sampled),
    parts: readings.map(({ parts }) => parts),
    amplitudes: readings.map(({ amplitude }) => amplitude),
    error: info?.estimatedError ?? 0,
  };
}
