// `.hbnoise`: the output noise, the conversion gain and the noise figures about a periodic solution.
import type { SidebandGrid } from '../../../hb/conversion/sideband-grid.js';
import type { Circuit, Load } from '../../circuit/circuit.js';
import { didYouMean, Fault } from '../../errors.js';
import type { ConversionNoiseCard, Located } from '../../netlist/flat/netlist.js';
import { engineering } from '../../units.js';
import { checkResultSize, type Analysis } from '../common/analysis.js';
import { contributionsOf, densitySignal, elementSignals, powerDecibels, sumOf } from '../noise/contributions.js';
import type { OutputNoise } from '../noise/output-noise.js';
import { labelsOf, noiseCountOf } from '../noise/sampled-noise.js';
import type { PeriodicDrive } from '../periodic/periodic-drive.js';
import { voltageProbe } from '../small-signal/excitations.js';
import type { SteadyContext } from '../steady-state/continuation-state.js';
import { noiseEntries, noiseOnGrid } from './cycle-noise.js';
import { noiseFigures, WATCHED_SIDEBANDS, type NoiseFigures, type SignalPath } from './noise-figure.js';
import type { Reading, SidebandProblem } from './refinement.js';
import { SidebandShares } from './sideband-shares.js';
import { drivenSolution, sweepSidebands } from './sideband-sweep.js';

/** A conversion gain below this, which is −140 dB, may be no more than the solver's error. */
const NO_GAIN = 1e-14;
/** A block's noise at a sideband is worth a warning if it is this fraction of the output noise. */
const SIGNIFICANT = 0.01;

interface NoiseReading extends Reading, NoiseFigures {
  readonly noise: OutputNoise;
  /** The output noise from each source: from each bin, and in all. */
  readonly powers: readonly Float64Array[];
  readonly parts: number[];
}

export function conversionNoise(card: Located<ConversionNoiseCard>, context: SteadyContext): Analysis {
  const { circuit, warn } = context;
  const { where, frequencies, sideband } = card;
  const solving = drivenSolution(card, context);
  const [output, input] = [card.output, card.input].map((name) => terminationOf(circuit, name));
  if (input === output && input.port?.reflection)
    throw new Fault('a tuned port cannot be both the input and the output');
  checkResultSize(frequencies.length, 4 + 4 * noiseCountOf(circuit));

  return (function* () {
    const solution = yield* solving;
    const problem = noiseProblem(circuit, solution.drive, { input, output, sideband });
    const readings: Omit<NoiseReading, 'powers' | 'checked'>[] = [];
    const shares = new SidebandShares(frequencies.length);
    const blockFrequencies = circuit.noisyBlocks.map((): number[] => []);
    const { axis, info } = yield* sweepSidebands(card, context, solution, problem, ({ reading, grid }) => {
      const { noise, powers, parts, gain, nfssb, nfdsb } = reading;
      readings.push({ noise, parts, gain, nfssb, nfdsb });
      shares.record(powers, grid);
      powers.slice(noise.sampled.sources.length).forEach((own, block) => {
        blockFrequencies[block].push(...frequenciesThatCount(own, sumOf(parts), grid));
      });
    });
    const { noise } = readings[readings.length - 1];
    for (const used of new Set(readings.map((reading) => reading.noise)))
      used.warn(card, (block) => blockFrequencies[block], warn);
    const deaf = readings.findIndex(({ gain }) => gain < NO_GAIN);
    const path = `from ${input.name} at ${describeSideband(sideband)} to ${output.name} at f`;
    if (deaf >= 0)
      warn(
        where,
        `.hbnoise: nothing is converted ${path} = ${engineering(frequencies[deaf], 'Hz')}, so the noise figure means nothing; check sideband=`,
      );

    const labels = labelsOf(noise.sampled);
    const parts = readings.map((reading) => reading.parts);
    const [gain, nfssb, nfdsb] = (['gain', 'nfssb', 'nfdsb'] as const).map((name) => ({
      unit: 'dB',
      re: readings.map((reading) => powerDecibels(reading[name])),
    }));
    const onoise = densitySignal(parts.map(sumOf));
    return [
      {
        axis,
        signals: { onoise, gain, nfssb, nfdsb, ...elementSignals(circuit, 'hbnoise', labels, parts) },
        contributions: contributionsOf(labels, parts, (members) => ({ sidebands: shares.of(members) })),
        sidebands: shares.of(),
        info: { ...info, conditions: path },
      },
    ];
  })();
}

/** A port by its name or its number, or a resistor that stands for one. */
function terminationOf({ loads }: Circuit, written: string): Load {
  const load = loads.find(({ name, port }) => name === written || port?.number === Number(written));
  const names = loads.map(({ name }) => name);
  if (!load) throw new Fault(`${written} is not a port or a resistor${didYouMean(written, names)}`);
  return load;
}

function noiseProblem(circuit: Circuit, drive: PeriodicDrive, path: SignalPath): SidebandProblem<NoiseReading> {
  return {
    isAdjoint: true,
    drives: [{ sideband: 0, phasors: voltageProbe(circuit, path.output) }],
    entries: noiseEntries(circuit),
    reach: Math.max(WATCHED_SIDEBANDS, Math.abs(path.sideband)),
    readerFor(grid, trajectory) {
      const noise = noiseOnGrid(circuit, drive, trajectory, grid);
      const labels = labelsOf(noise.sampled);
      return ([adjoint]) => {
        const powers = noise.powers(adjoint, grid.frequencies);
        const parts = powers.map(sumOf);
        return { noise, powers, parts, ...noiseFigures(path, adjoint, grid, labels, parts) };
      };
    },
  };
}

/** Those at which a block gives much of the noise. One that gives none may lack its data, so it counts at the output's. */
function frequenciesThatCount(powers: Float64Array, total: number, grid: SidebandGrid): number[] {
  const isSilent = !powers.some(Boolean);
  const counts = (_: number, bin: number): boolean =>
    isSilent ? bin === grid.binOf(0) : powers[bin] > SIGNIFICANT * total;
  return [...grid.frequencies.filter(counts).map(Math.abs)];
}

/** Such as "f − 2·f0". */
function describeSideband(sideband: number): string {
  const multiple = Math.abs(sideband);
  return multiple === 0 ? 'f' : `f ${sideband < 0 ? '−' : '+'} ${multiple > 1 ? `${multiple}·` : ''}f0`;
}
