// `.hbnoise`: the output noise, the conversion gain and the noise figures about a periodic solution.
import type { SidebandGrid } from '../../../hb/conversion/sideband-grid.js';
import { GROUND } from '../../../numeric/system/equations.js';
import { across, type Circuit, type Load } from '../../circuit/circuit.js';
import { didYouMean, Fault } from '../../errors.js';
import type { ConversionNoiseCard, Located } from '../../netlist/flat/netlist.js';
import { BOLTZMANN, engineering, NOISE_KELVIN } from '../../units.js';
import { checkResultSize, type Analysis } from '../common/analysis.js';
import { contributionsOf, densitySignal, elementSignals, powerDecibels, sumOf } from '../noise/contributions.js';
import { OutputNoise } from '../noise/output-noise.js';
import { labelsOf, noiseCountOf } from '../noise/sampled-noise.js';
import { noiseAlong } from '../phase-noise/cycle-noise.js';
import { voltageProbe } from '../small-signal/excitations.js';
import type { SteadyContext } from '../steady-state/continuation-state.js';
import { SidebandShares } from './sideband-shares.js';
import { drivenSolution, sweepSidebands, type Reading } from './sideband-sweep.js';

const KT = BOLTZMANN * NOISE_KELVIN;
/** A conversion gain below this, which is −160 dB, is the solver's rounding. */
const NO_GAIN = 1e-16;
/** The error of a gain below this, which is −80 dB, is measured against this. */
const FAINT_GAIN = 1e-8;
/** A block's noise at a sideband is worth a warning if it is this fraction of the output noise. */
const SIGNIFICANT = 0.01;

interface NoiseReading extends Reading {
  readonly noise: OutputNoise;
  /** For each source, from each bin. */
  readonly powers: readonly Float64Array[];
  readonly gain: number;
  /** The noise factors. */
  readonly single: number;
  readonly double: number;
}

export function conversionNoise(card: Located<ConversionNoiseCard>, context: SteadyContext): Analysis {
  const { circuit, warn } = context;
  const { where, frequencies, sideband } = card;
  const solving = drivenSolution(card, context);
  const [output, input] = [card.output, card.input].map((name) => terminationOf(circuit, name));
  checkResultSize(frequencies.length, 4 + 4 * noiseCountOf(circuit));

  return (function* () {
    const solution = yield* solving;
    const readings: Pick<NoiseReading, 'gain' | 'single' | 'double'>[] = [];
    const parts: number[][] = [];
    const shares = new SidebandShares(frequencies.length);
    const blockFrequencies = circuit.noisyBlocks.map((): number[] => []);
    let last: OutputNoise | undefined;
    const { axis, info } = yield* sweepSidebands<NoiseReading>(card, context, solution, {
      isAdjoint: true,
      drives: [voltageProbe(circuit, output)],
      entries: [
        ...circuit.noises.flatMap(({ paths }) => paths),
        ...circuit.noisyBlocks.flatMap(({ paths }) => paths.flat()),
        ...circuit.sources.filter(({ stimulus }) => stimulus.phaseNoise),
      ],
      reach: Math.max(2, Math.abs(sideband)),
      readerFor(grid, trajectory) {
        const { times, count } = grid;
        const half = trajectory.period / count / 2;
        const sampled = noiseAlong(circuit, solution.drive, trajectory, times, (n) => [
          times[n] - half,
          times[n] + half,
        ]);
        const noise = new OutputNoise(sampled, count);
        return ([adjoint]) => readNoise(adjoint, grid, noise, { input, output, sideband });
      },
      record({ noise, powers, gain, single, double }, grid) {
        last = noise;
        readings.push({ gain, single, double });
        parts.push(powers.map(sumOf));
        shares.record(powers, grid);
        const total = sumOf(parts[parts.length - 1]);
        blockFrequencies.forEach((own, k) => {
          const ofBlock = powers[noise.sampled.sources.length + k];
          const isUsed = (_: number, bin: number): boolean =>
            bin === grid.binOf(sideband) && !ofBlock.some(Boolean) ? true : ofBlock[bin] > SIGNIFICANT * total;
          own.push(...grid.frequencies.filter(isUsed).map(Math.abs));
        });
      },
    });
    last?.warn(card, (block) => blockFrequencies[block], warn);
    const deaf = readings.findIndex(({ gain }) => gain < NO_GAIN);
    if (deaf >= 0)
      warn(
        where,
        `.hbnoise: nothing is converted from ${input.name} at sideband ${sideband} to ${output.name} at ${engineering(frequencies[deaf], 'Hz')}, so the noise figure means nothing; check sideband=`,
      );

    const labels = last ? labelsOf(last.sampled) : [];
    const [gain, nfssb, nfdsb] = (['gain', 'single', 'double'] as const).map((key) => ({
      unit: 'dB',
      re: readings.map((reading) => powerDecibels(reading[key])),
    }));
    const entry =
      sideband === 0
        ? 'f'
        : `f ${sideband < 0 ? '−' : '+'} ${Math.abs(sideband) > 1 ? `${Math.abs(sideband)}·` : ''}f0`;
    return [
      {
        axis,
        signals: {
          onoise: densitySignal(parts.map(sumOf)),
          gain,
          nfssb,
          nfdsb,
          ...elementSignals(circuit, 'hbnoise', labels, parts),
        },
        contributions: contributionsOf(labels, parts, (members) => ({ sidebands: shares.of(members) })),
        sidebands: shares.of(),
        info: { ...info, conditions: `from ${input.name} at ${entry} to ${output.name} at f` },
      },
    ];
  })();
}

/** A port by its name or its number, or a resistor that stands for one. */
function terminationOf({ loads }: Circuit, written: string): Load {
  const load = loads.find(({ name, port }) => name === written || String(port?.number) === written);
  const names = loads.map(({ name }) => name);
  if (!load) throw new Fault(`${written} is not a port or a resistor${didYouMean(written, names)}`);
  return load;
}

function readNoise(
  adjoint: Float64Array,
  grid: SidebandGrid,
  noise: OutputNoise,
  { input, output, sideband }: { input: Load; output: Load; sideband: number },
): NoiseReading {
  const { frequencies } = grid;
  const powers = noise.powers(adjoint, frequencies);
  // The terminations' thermal noise is left out here. A port's phase noise stays.
  const isInner = labelsOf(noise.sampled).map(
    ({ name, kind }) => kind !== 'thermal' || (name !== input.name && name !== output.name),
  );
  const inner = sumOf(powers.filter((_, k) => isInner[k]).map(sumOf));

  const entry = input.port ? { plus: input.port.branch, minus: GROUND } : input;
  /** The output voltage for a wave of unit available power into the input. */
  const transferAt = (bin: number): number[] => {
    const absorbed = 1 - reflectionOf(input, frequencies[bin]).square;
    const drive =
      2 * Math.sqrt((input.port ? input.ohms * absorbed : 1 / input.ohms) * input.multiplier ** (input.port ? -1 : 1));
    const [re, im] = [0, 1].map((part) => across(adjoint, entry, 2, 2 * grid.equations.size * bin + part));
    // At one termination for both, the output is the wave that comes back, without the wave that went in.
    const incident =
      input !== output || bin !== grid.binOf(0) ? 0 : input.port ? 0.5 : input.ohms / input.multiplier / 2;
    return [drive * (re - incident), drive * im];
  };
  const squareAt = (bin: number): number => sumOf(transferAt(bin).map((part) => part * part));
  const ofInput = KT * sumOf(frequencies.map((_, bin) => squareAt(bin)));
  const [ofSignal, ofImage] = [sideband, -sideband].map((k) => KT * squareAt(grid.binOf(k)));

  const { square, re } = reflectionOf(output, frequencies[grid.binOf(0)]);
  const siemens = (output.multiplier * (1 - square)) / (output.ohms * (1 + 2 * re + square));
  const total = inner + ofInput;
  const factorOver = (part: number): number => (part > 0 ? total / part : Infinity);
  const faint = FAINT_GAIN / siemens;
  return {
    noise,
    powers,
    gain: (ofSignal / KT) * siemens,
    single: factorOver(ofSignal),
    double: factorOver(sideband === 0 ? ofSignal : ofSignal + ofImage),
    checked: [
      { values: [total], floor: KT * faint },
      { values: transferAt(grid.binOf(sideband)), floor: Math.sqrt(faint) },
      // The phases of the nearest sidebands move with every edge that the samples place badly.
      { values: [-2, -1, 0, 1, 2].flatMap((k) => transferAt(grid.binOf(k))), floor: Math.sqrt(faint) },
    ],
  };
}

/** A tuner's reflection: its real part and its squared magnitude. */
function reflectionOf({ port }: Load, hertz: number): { re: number; square: number } {
  const [re, im] = port?.reflection?.response(Math.abs(hertz)) ?? [0, 0];
  return { re, square: re * re + im * im };
}
