// The noise of a carrier from the adjoint of the time steps round its cycle, which serves oscillators and sharp edges.
import { SHOOTING } from '../../../numeric/steady-constants.js';
import type { Task } from '../../../numeric/task.js';
import { inRegion, type Region } from '../../../numeric/wasm/region.js';
import type { Circuit } from '../../circuit/circuit.js';
import type { Warn } from '../../errors.js';
import { percent } from '../../units.js';
import { sumOf } from '../noise/contributions.js';
import { labelsOf } from '../noise/sampled-noise.js';
import { derivativesAlong, linearise } from '../stability/linearised-orbit.js';
import { amplitudeResponse, type AmplitudeResponse } from './amplitude-noise.js';
import type { CarrierNoise, CarrierProblem, Obstacle } from './carrier-noise.js';
import { ModulatedNoise } from './modulated-noise.js';
import { PhaseResponse } from './phase-response.js';
import { unseenChange } from './unseen-change.js';

/** The steps are halved until the noise at the first and last offsets moves by less than this fraction: 0.04 dB. */
const ACCURACY = 0.01;
/** With an error above this, the figure could be out by any amount. */
const USELESS = 0.1;
const STEPS_PER_CYCLE = 32;
const MOST_PARTS = 16;

/** `circuit` is in its time form. */
export function* noiseByTimeSteps(
  problem: CarrierProblem,
  circuit: Circuit,
  warn: Warn,
): Task<CarrierNoise | Obstacle> {
  const found = yield* inRegion((region) => noiseOnFineGrid(region, circuit, problem));
  if (typeof found !== 'string' && found.error > ACCURACY)
    warn(problem.card.where, `.pnoise: the time steps are too few: the estimated error is ${percent(found.error)}`);
  return found;
}

/** Its error is how far it moved when the steps were last halved. */
function* noiseOnFineGrid(
  region: Region,
  circuit: Circuit,
  { card: { offsets }, solution: { orbit, oscillator, drive }, output, carrier, isTrial }: CarrierProblem,
): Task<CarrierNoise | Obstacle> {
  const { equations } = circuit;
  let coarser: number[] | undefined;
  let coarserUnseen = Infinity;
  const longestStep = 1 / (STEPS_PER_CYCLE * carrier.harmonic * orbit.fundamental);
  const own = orbit.trajectory(longestStep, 1);
  // The solution's own grid is usually fine enough, so it is checked against one with half the steps.
  const mayThin = !isTrial && 2 * own.longestStep < longestStep * (1 + 1e-6);
  for (let division = mayThin ? 0.5 : 1; ; division *= 2) {
    const trajectory = division > 1 ? orbit.trajectory(longestStep, division) : own.thinned(1 / division);
    const unseen = circuit.switches && circuit.clocked.length === 0 ? unseenChange(equations, trajectory) : 0;
    // A steep edge is resolved as the steps are halved. A discontinuity never is.
    if (unseen > 0.5 && unseen > 0.99 * coarserUnseen) return 'abrupt';
    coarserUnseen = unseen;
    region.free();
    const linear = yield* linearise(region, equations, trajectory, derivativesAlong(equations, trajectory));
    const phase = linear && new PhaseResponse(linear, output, carrier);
    if (!phase || (oscillator && !(yield* phase.findPpv()))) return 'singular';
    const modulated = new ModulatedNoise(circuit, drive, trajectory, phase.weights);
    const ends: number[] = [];
    for (const offset of isTrial ? [] : new Set([offsets[0], offsets[offsets.length - 1]])) {
      const responses = yield* phase.at(offset, modulated.pairs);
      if (!responses) return 'singular';
      ends.push(sumOf(modulated.powers(offset, responses)));
    }
    const changes = ends.map((total, k) => (total === coarser?.[k] ? 0 : Math.abs(total / (coarser?.[k] ?? 0) - 1)));

    const error = Math.max(phase.phaseError, unseen, ...changes);
    const isLast =
      division === MOST_PARTS || (coarser && 2 * trajectory.stepCount * equations.terms.row.length > SHOOTING.storage);
    if (isLast && error > USELESS) return 'abrupt';
    if (error <= ACCURACY || isLast) {
      const amplitude = yield* amplitudeResponse(phase, modulated.pairs, oscillator && offsets[0]);
      const sweep = amplitude && (yield* sweepOffsets(offsets, modulated, phase, amplitude));
      return sweep ? { ...sweep, labels: labelsOf(modulated.noise), error } : 'singular';
    }
    coarser = ends;
  }
}

function* sweepOffsets(
  offsets: readonly number[],
  modulated: ModulatedNoise,
  phase: PhaseResponse,
  amplitude: AmplitudeResponse,
): Task<Pick<CarrierNoise, 'parts' | 'amplitudes'> | undefined> {
  const sweep = { parts: [] as number[][], amplitudes: [] as number[] };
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
