import { dot, floorIndex } from '../../../numeric/linear/vector.js';
import { SHOOTING, STABILITY } from '../../../numeric/steady-constants.js';
import { isLinear } from '../../../numeric/system/equations.js';
import { Poles, type Pole } from '../../../numeric/system/poles.js';
import type { Task } from '../../../numeric/task.js';
import { inRegion, Region } from '../../../numeric/wasm/region.js';
import { hasTuner, type Circuit } from '../../circuit/circuit.js';
import { LIMITS } from '../../limits.js';
import type { Instability, Stability } from '../../results.js';
import type { Orbit } from '../periodic/orbit.js';
import { STAGES, stepForGrowth, WEIGHTS } from '../periodic/radau.js';
import type { Trajectory } from '../periodic/trajectory.js';
import { floquetModes, type FloquetMode } from './floquet.js';
import { identify } from './instability.js';
import { derivativesAlong, historyDepth, linearise, type LinearisedOrbit } from './linearised-orbit.js';
import { thinnedForStability } from './thinning.js';
import { withTunerNetworks } from './tuner-network.js';
import { grows, magnitudeOf, notChecked } from './verdicts.js';

/** As `stabilityOf`, for a driven circuit in either form. */
export function* stabilityOfDriven(
  { circuit, orbit }: { circuit: Circuit; orbit: Orbit },
  inTime: () => Circuit,
): Task<Stability> {
  return yield* onCausalForm(circuit, inTime, orbit.fundamental, (causal) => stabilityOf(causal, orbit, false));
}

/**
 * Runs a check on the circuit's time form, with a passive network for each tuner. That form may take a rational fit,
 * so it is built only if it is needed.
 */
export function* onCausalForm(
  circuit: Circuit,
  inTime: () => Circuit,
  fundamental: number | undefined,
  check: (causal: Circuit) => Task<Stability>,
): Task<Stability> {
  if (circuit.runsInTime || (isLinear(circuit.equations) && !circuit.mayAmplify)) return yield* check(circuit);
  const doubted = (reason: string): Stability => inconclusive(circuit, reason);
  const large = circuit.bands.find(({ waves }) => waves.length > LIMITS.fittedPorts);
  if (large) return doubted(`${large.name} has too many ports to be fitted for the time domain`);
  const timeForm = inTime();
  const poor = timeForm.fits.find(({ error }) => error > STABILITY.uselessFit);
  if (poor) return doubted(`the time-domain fit of ${poor.name} is too poor`);
  if (!hasTuner(circuit)) return yield* check(timeForm);
  const found = yield* check(withTunerNetworks(timeForm, fundamental));
  return { ...found, note: [found.note, 'with each tuner as a passive network'].filter(Boolean).join(', ') };
}

/** A check that was tried and failed. In a circuit with gain, that deserves a warning. */
function inconclusive({ mayAmplify }: Circuit, reason: string): Stability {
  return { ...notChecked(reason), ...(mayAmplify && { isDoubtful: true }) };
}

/** Whether a small perturbation of a periodic solution dies away. The circuit must be in its time form. */
export function stabilityOf(circuit: Circuit, orbit: Orbit, isAutonomous: boolean): Task<Stability> {
  return inRegion((region) => judge(region, circuit, orbit, isAutonomous));
}

function* judge(region: Region, circuit: Circuit, orbit: Orbit, isAutonomous: boolean): Task<Stability> {
  const { equations, mayAmplify } = circuit;
  if (isLinear(equations) && !mayAmplify) return { verdict: 'stable', multipliers: [] };
  const period = 1 / orbit.fundamental;
  const stepWork = STABILITY.stepOverhead + equations.terms.row.length;
  const tooLarge = inconclusive(circuit, 'the circuit is too large, or its delays too long, for the check');
  const mostSteps = Math.max(4 * STABILITY.fewestSteps, SHOOTING.storage / 4 / stepWork);
  let longestStep = period / STABILITY.fewestSteps;
  const whole = orbit.trajectory(longestStep, 1);
  // An oscillator keeps its own grid, since the error of its time shift must stay below the margin of its other modes.
  let trajectory = isAutonomous
    ? whole
    : thinnedForStability(equations, whole, mayAmplify ? period / STABILITY.fewestWithGain : longestStep);
  let derivatives = derivativesAlong(equations, trajectory);

  // Steps sized for the solution would damp a parasitic far above it. The averaged circuit's poles show where to look.
  const fastest = mayAmplify ? yield* fastestUnstablePole(circuit, trajectory, derivatives) : undefined;
  if (fastest && isLatch(fastest)) return fromPole(fastest);
  if (fastest) {
    longestStep = Math.min(longestStep, stepForGrowth(fastest));
    if (period / longestStep > mostSteps) return fromPole(fastest);
    trajectory = orbit.trajectory(longestStep, 1);
    derivatives = derivativesAlong(equations, trajectory);
  }

  const depth = historyDepth(equations, period);
  const periods = Math.max(1, depth - 1);
  let earlier: FloquetMode | undefined;
  // A mode that grows on a thinned grid is confirmed on the whole one, and then as the steps are halved.
  for (let parts = trajectory.stepCount < whole.stepCount ? 0.5 : 1; ; parts *= 2) {
    const work = periods * trajectory.stepCount * stepWork;
    // Behind a long line, the check could take many times as long as the solution. Without gain it is not worth that.
    if (!mayAmplify && periods > 1 && STABILITY.fewestIterations * work > STABILITY.workBudget) return tooLarge;
    if (
      work > 2 * SHOOTING.storage ||
      depth * trajectory.pointCount * equations.taps.length > 20 * STABILITY.longestHistory
    )
      return tooLarge;
    region.free();
    const linear: LinearisedOrbit | undefined = yield* linearise(region, equations, trajectory, derivatives);
    if (!linear) return inconclusive(circuit, 'the linearised circuit is singular');
    if (linear.length > STABILITY.longestHistory) return tooLarge;
    const affordable = Math.floor(
      Math.min(STABILITY.workBudget / work, Math.sqrt(STABILITY.basisBudget / linear.length)),
    );
    const iterations = Math.min(STABILITY.mostIterations, Math.max(STABILITY.fewestIterations, affordable));
    const modes: FloquetMode[] | undefined = yield* floquetModes(linear, isAutonomous, iterations);
    if (!modes)
      return fastest ? fromPole(fastest) : inconclusive(circuit, 'a perturbation overflows within one period');
    const multipliers = modes.map(({ re, im, error, mode }) => ({ re, im, error, ...(mode && { mode }) }));
    const growing = modes.find(grows);
    if (!growing) return { verdict: 'stable', multipliers };
    // No grid resolves a discontinuity. The mode that seems to grow is then only the time shift of that edge.
    if (
      isAutonomous &&
      growing.im === 0 &&
      growing.re > 0 &&
      timeShiftGain(linear) - 1 > STABILITY.timeShiftError * (growing.re - 1)
    )
      return inconclusive(circuit, 'the waveform has a discontinuity');
    // Interpolating a delay can make a wave near the grid's sampling limit grow. A true instability stays as the steps
    // halve.
    if (earlier && isSame(earlier, growing))
      return { verdict: 'unstable', multipliers, instability: identify(circuit, linear, modes.filter(grows)) };
    if (parts === STABILITY.finestDivision)
      return { ...inconclusive(circuit, 'the multipliers do not converge as the steps are halved'), multipliers };
    earlier = growing;
    trajectory = orbit.trajectory(longestStep, 2 * parts);
    derivatives = derivativesAlong(equations, trajectory);
  }
}

/** The factor by which one period multiplies a time shift. On an exact cycle it is one. */
function timeShiftGain(linear: LinearisedOrbit): number {
  const tangent = linear.tangent();
  const later = tangent.slice();
  linear.apply(later, later);
  return dot(tangent, later) / dot(tangent, tangent);
}

function isSame(a: FloquetMode, b: FloquetMode): boolean {
  const [first, second] = [a, b].map((mode) => Math.log(magnitudeOf(mode)));
  return Math.abs(first - second) < STABILITY.sameGrowth * second;
}

function isLatch({ frequency, growth }: Pole): boolean {
  return growth >= 2 * Math.PI * frequency;
}

export function instabilityOfPole(pole: Pole): Instability {
  return { kind: pole.frequency > 0 ? 'parasitic' : 'jump', ...pole };
}

/** For a mode that is too fast to be integrated over a period. */
function fromPole(pole: Pole): Stability {
  return { verdict: 'unstable', multipliers: [], instability: instabilityOfPole(pole) };
}

/** The fastest-growing pole above the frequencies that the steps resolve, with each derivative at its mean. */
function* fastestUnstablePole(
  { equations }: Circuit,
  { grid, period }: Trajectory,
  derivatives: Float64Array,
): Task<Pole | undefined> {
  const means = new Float64Array(equations.nonlinear.derivativeInput.length);
  for (let step = 0, at = 0; step + 1 < grid.length; step++) {
    const fraction = (grid[step + 1] - grid[step]) / period;
    for (let k = 0; k < means.length; k++)
      for (let s = 0; s < STAGES; s++) means[k] += fraction * WEIGHTS[s] * derivatives[at++];
  }
  const lowest = STABILITY.wellResolved / period;
  const { poles } = yield* new Poles(equations, means).unstable(false, lowest);
  const latch = poles.findLast(isLatch);
  // A switch in transition also gives the averaged circuit a real pole. A true latch has that pole at several instants,
  // and it is too fast for the steps there.
  let unseen = 0;
  for (let instant = 0.37; latch && instant < STABILITY.frozenInstants; instant++) {
    const step = floorIndex(grid, (instant * period) / STABILITY.frozenInstants);
    const frozen = new Poles(
      equations,
      means.map((_, k) => derivatives[STAGES * (step * means.length + k) + 1]),
    );
    const beyondStep = 2 / (grid[step + 1] - grid[step]) / (2 * Math.PI);
    if ((yield* frozen.unstable(false, beyondStep)).poles.some(isLatch) && ++unseen === 2) return latch;
  }
  const ringing = poles.filter((pole) => pole.frequency > lowest && !isLatch(pole));
  return ringing.length > 0 ? ringing.reduce((a, b) => (b.growth > a.growth ? b : a)) : undefined;
}
