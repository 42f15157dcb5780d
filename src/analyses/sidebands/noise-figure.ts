// The gain and the noise factors between two terminations, from the adjoint solution for the output's voltage.
import type { SidebandGrid } from '../../../hb/conversion/sideband-grid.js';
import { dot } from '../../../numeric/linear/vector.js';
import { GROUND } from '../../../numeric/system/equations.js';
import { across, type Load } from '../../circuit/circuit.js';
import { sidebandsUpTo } from '../../netlist/flat/sidebands.js';
import { BOLTZMANN, NOISE_KELVIN } from '../../units.js';
import { sumOf } from '../noise/contributions.js';
import type { NoiseLabel } from '../noise/sampled-noise.js';
import type { Reading } from './refinement.js';

const KT = BOLTZMANN * NOISE_KELVIN;
/** The error of a gain below this, which is −80 dB, is measured against this. */
const FAINT_GAIN = 1e-8;
/** The phases of these sidebands move with every edge that the samples place badly, so they show that error. */
export const WATCHED_SIDEBANDS = 2;

/** The signal enters `input` at this sideband of the output's frequency. */
export interface SignalPath {
  readonly input: Load;
  readonly output: Load;
  readonly sideband: number;
}

/** As ratios of power. */
export interface NoiseFigures {
  readonly gain: number;
  readonly nfssb: number;
  readonly nfdsb: number;
}

/** `parts` has the output noise from each of the labelled sources. */
export function noiseFigures(
  path: SignalPath,
  adjoint: Float64Array,
  grid: SidebandGrid,
  labels: readonly NoiseLabel[],
  parts: readonly number[],
): NoiseFigures & Reading {
  const { input, output, sideband } = path;
  // The terminations' thermal noise is left out here. A port's phase noise stays.
  const isInner = ({ name, kind }: NoiseLabel): boolean =>
    kind !== 'thermal' || (name !== input.name && name !== output.name);
  const transfers = transfersFrom(path, adjoint, grid);
  const transferAt = (k: number): number[] => [0, 1].map((part) => transfers[2 * grid.binOf(k) + part]);
  const total = sumOf(parts.filter((_, k) => isInner(labels[k]))) + KT * dot(transfers, transfers);
  const [signal, image] = [sideband, -sideband].map((k) => Math.hypot(...transferAt(k)) ** 2);

  const [re, im] = reflectionOf(output, grid.frequencies[grid.binOf(0)]);
  const siemens = (output.multiplier * (1 - re * re - im * im)) / (output.ohms * ((1 + re) ** 2 + im * im));
  const faint = (FAINT_GAIN * output.ohms) / output.multiplier;
  const factorOver = (part: number): number => (part > 0 ? total / (KT * part) : Infinity);
  return {
    gain: signal * siemens || 0,
    nfssb: factorOver(signal),
    nfdsb: factorOver(sideband === 0 ? signal : signal + image),
    checked: [
      { values: [total], floor: KT * faint },
      { values: transferAt(sideband), floor: Math.sqrt(faint) },
      { values: sidebandsUpTo(WATCHED_SIDEBANDS).flatMap(transferAt), floor: Math.sqrt(faint) },
    ],
  };
}

/** For each bin, the output voltage for a wave of unit available power into the input. */
function transfersFrom({ input, output }: SignalPath, adjoint: Float64Array, grid: SidebandGrid): Float64Array {
  const { port } = input;
  const ohms = input.ohms / input.multiplier;
  // A port is driven by an EMF in its branch, and a resistor by a current across it.
  const entry = port ? { plus: port.branch, minus: GROUND } : input;
  const transfers = new Float64Array(2 * grid.count);
  for (let bin = 0; bin < grid.count; bin++) {
    const absorbed = 1 - Math.hypot(...reflectionOf(input, grid.frequencies[bin])) ** 2;
    const drive = 2 * Math.sqrt(port ? ohms * Math.max(0, absorbed) : 1 / ohms);
    // With one termination for both, the output is the wave that comes back, without the wave that went in.
    const incident = input === output && bin === grid.binOf(0) ? (port ? 1 : ohms) / 2 : 0;
    transfers[2 * bin] = drive * (across(adjoint, entry, 2, 2 * grid.equations.size * bin) - incident);
    transfers[2 * bin + 1] = drive * across(adjoint, entry, 2, 2 * grid.equations.size * bin + 1);
  }
  return transfers;
}

/** That of a tuner. Any other termination has none. */
function reflectionOf({ port }: Load, hertz: number): readonly [re: number, im: number] {
  return port?.reflection?.response(Math.abs(hertz)) ?? [0, 0];
}
