import { noiseLevel } from '../../../numeric/fourier/spectrum-change.js';
import { SHOOTING } from '../../../numeric/steady-constants.js';
import { GROUND } from '../../../numeric/system/equations.js';
import type { Task } from '../../../numeric/task.js';
import { inRegion, Region } from '../../../numeric/wasm/region.js';
import { findNode } from '../../circuit/builder.js';
import { refuseTuners, type Circuit } from '../../circuit/circuit.js';
import { ConvergenceError, Fault, InputError } from '../../errors.js';
import type { Located, PhaseNoiseCard } from '../../netlist/flat/netlist.js';
import { engineering, percent } from '../../units.js';
import { checkResultSize, type Analysis } from '../common/analysis.js';
import { warnOfFits } from '../common/band-warnings.js';
import { contributionsOf, powerDecibels, sumOf, warnOfBlockNoise } from '../noise/contributions.js';
import { labelsOf, noiseCountOf, type SampledNoise } from '../noise/sampled-noise.js';
import { carrierOf, type Carrier } from '../periodic/carrier.js';
import { watchOf } from '../periodic/watch.js';
import { derivativesAlong, linearise } from '../stability/linearised-orbit.js';
import type { SteadyContext } from '../steady-state/continuation-state.js';
import type { PeriodicSolution } from '../steady-state/solution.js';
import { underlyingSolution } from '../steady-state/underlying.js';
import { amplitudeResponse, type AmplitudeResponse } from './amplitude-noise.js';
import { ModulatedNoise } from './modulated-noise.js';
import { PhaseResponse, type Pair } from './phase-response.js';
import { unseenChange } from './unseen-change.js';

/** The steps are halved until the noise at the first and last offsets moves by less than this fraction: 0.04 dB. */
const ACCURACY = 0.01;
/** With an error above this, the figure could be out by any amount. */
const USELESS = 0.1;
const STEPS_PER_CYCLE = 32;
const MOST_PARTS = 16;

/** `.pnoise`: the phase noise and the amplitude noise of a periodic solution. */
export function phaseNoise(card: Located<PhaseNoiseCard>, context: SteadyContext): Analysis {
  const { where, nodes, offsets } = card;
  const circuit = context.inTime();
  const { periodic, solving } = underlyingSolution(card, context, `.hb osc node=${nodes[0]}`);
  const noiseCount = noiseCountOf(circuit);
  if (noiseCount === 0) throw new Fault('no element makes noise; only lossy parts, ports and semiconductors do');
  const [plus, minus = GROUND] = nodes.map((name) => findNode(circuit.nodes, name));
  const signal = `v(${nodes.join()})`;
  checkResultSize(offsets.length, noiseCount + 2);
  refuseTuners(circuit);

  return (function* () {
    const solution = yield* solving;
    const { fundamental } = solution.orbit;
    const carrier = carrierOf(solution.spectra, { plus, minus }, card.harmonic);
    if (carrier.magnitude <= 100 * noiseLevel(solution.spectra, watchOf(solution.circuit, 0)))
      throw new InputError(
        where,
        `.pnoise: ${signal} has no carrier${card.harmonic ? ` at harmonic ${card.harmonic}` : ''}`,
      );
    if (offsets[offsets.length - 1] > fundamental / 2) {
      const limit = `half the fundamental, ${engineering(fundamental / 2, 'Hz')}`;
      throw new InputError(
        where,
        `.pnoise: the offsets must stay below ${limit}, where the next carrier's noise begins`,
      );
    }
    // An oscillator may have been solved in a form that was made for its own frequency.
    const solved = periodic.oscillator ? solution.circuit : circuit;
    const found = yield* inRegion((region) =>
      noiseOnFineGrid(region, solved, solution, { plus, minus }, carrier, offsets),
    );
    if (!found)
      throw new ConvergenceError(
        where,
        `.pnoise: the response of ${signal} to noise cannot be solved; look for a second mode with no loss`,
        signal,
      );

    if (!found.sweep) {
      const cause = 'the circuit switches too abruptly for its derivatives to show how noise moves an edge';
      const advice =
        'Give each comparator a finite gain, as tanh() does, and some capacitance; for sharp edges, use .pss';
      throw new ConvergenceError(where, `.pnoise: ${cause}. ${advice}`, signal);
    }
    const { noise, parts, amplitudes } = found.sweep;
    const totals = parts.map(sumOf);
    warnOfBlockNoise(noise, () => [carrier.harmonic * fundamental], context.warn);
    // A driven solution may have been found with the exact blocks, but its noise is found with their fits.
    if (solution.circuit !== solved) warnOfFits(solved, context.warn);
    const warn = (text: string): void => context.warn(where, `.pnoise: ${text}`);
    if (found.error > ACCURACY) warn(`the time steps are too few: the estimated error is ${percent(found.error)}`);
    if (solution.stability?.instability)
      warn('the periodic solution is unstable, so a real circuit would not have this noise');
    const wandering = offsets.findLast((offset, k) => totals[k] * offset > 0.5);
    if (wandering)
      warn(
        `up to ${engineering(wandering, 'Hz', 3)} the phase wanders by over a radian, so there the figure is half its spectral density, and not a sideband's power`,
      );
    return [
      {
        axis: { name: 'offset', unit: 'Hz', values: [...offsets] },
        signals: {
          phasenoise: { unit: 'dBc/Hz', re: totals.map(powerDecibels) },
          amplitudenoise: { unit: 'dBc/Hz', re: amplitudes.map(powerDecibels) },
        },
        contributions: contributionsOf(labelsOf(noise), parts),
        info: { fundamental, carrier: carrier.harmonic * fundamental, estimatedError: found.error },
      },
    ];
  })();
}

/** Each source's contribution to L at each offset, and the amplitude noise of them all. */
interface NoiseSweep {
  readonly noise: SampledNoise;
  readonly parts: number[][];
  readonly amplitudes: number[];
}

/** The noise, unless it would be useless, and how far it moved when the steps were last halved. */
function* noiseOnFineGrid(
  region: Region,
  circuit: Circuit,
  { orbit, oscillator, drive }: PeriodicSolution,
  output: Pair,
  carrier: Carrier,
  offsets: readonly number[],
): Task<{ sweep?: NoiseSweep; error: number } | undefined> {
  const { equations } = circuit;
  let coarser: number[] | undefined;
  let coarserUnseen = Infinity;
  for (let division = 1; ; division *= 2) {
    const trajectory = orbit.trajectory(1 / (STEPS_PER_CYCLE * carrier.harmonic * orbit.fundamental), division);
    const unseen = circuit.switches && circuit.clocked.length === 0 ? unseenChange(equations, trajectory) : 0;
    // A steep edge is resolved as the steps are halved. A discontinuity never is.
    if (unseen > 0.5 && unseen > 0.99 * coarserUnseen) return { error: unseen };
    coarserUnseen = unseen;
    region.free();
    const linear = yield* linearise(region, equations, trajectory, derivativesAlong(equations, trajectory));
    const phase = linear && new PhaseResponse(linear, output, carrier);
    if (!phase || (oscillator && !(yield* phase.findPpv()))) return undefined;
    const modulated = new ModulatedNoise(circuit, drive, trajectory, phase.weights);
    const ends: number[] = [];
    for (const offset of [offsets[0], offsets[offsets.length - 1]]) {
      const responses = yield* phase.at(offset, modulated.pairs);
      if (!responses) return undefined;
      ends.push(sumOf(modulated.powers(offset, responses)));
    }
    const changes = ends.map((total, k) => (total === coarser?.[k] ? 0 : Math.abs(total / (coarser?.[k] ?? 0) - 1)));

    const error = Math.max(phase.phaseError, unseen, ...changes);
    const isLast =
      division === MOST_PARTS || (coarser && 2 * trajectory.stepCount * equations.terms.row.length > SHOOTING.storage);
    if (isLast && error > USELESS) return { error };
    if (error <= ACCURACY || isLast) {
      const free = oscillator && { phase, lowestOffset: offsets[0] };
      const amplitude = yield* amplitudeResponse(linear, output, carrier, modulated.pairs, free);
      const sweep = amplitude && (yield* sweepOffsets(offsets, modulated, phase, amplitude));
      return sweep && { sweep, error };
    }
    coarser = ends;
  }
}

function* sweepOffsets(
  offsets: readonly number[],
  modulated: ModulatedNoise,
  phase: PhaseResponse,
  amplitude: AmplitudeResponse,
): Task<NoiseSweep | undefined> {
  const sweep: NoiseSweep = { noise: modulated.noise, parts: [], amplitudes: [] };
  for (const [index, offset] of offsets.entries()) {
    yield { stage: 'phase noise', fraction: index / offsets.length };
    const ofPhase = yield* phase.at(offset, modulated.pairs);
    const ofAmplitude = ofPhase && (yield* amplitude(offset, ofPhase));
    if (!ofPhase || !ofAmplitude) return undefined;
    sweep.parts.push(modulated.powers(offset, ofPhase));
    sweep.amplitudes.push(sumOf(modulated.powers(offset, ofAmplitude)));
  }
  return sweep;
}
