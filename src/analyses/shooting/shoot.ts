import type { Cycle } from '../../../hb/problem.js';
import {
  cycleChange,
  strongestSignal,
  type Spectra,
  type SpectrumChange,
} from '../../../numeric/fourier/spectrum-change.js';
import { alignedOn } from '../../../numeric/fourier/spectrum-shift.js';
import { SHOOTING } from '../../../numeric/steady-constants.js';
import type { Task } from '../../../numeric/task.js';
import { Region } from '../../../numeric/wasm/region.js';
import { orbitOfTrajectory, type Orbit } from '../periodic/orbit.js';
import type { PeriodicDrive } from '../periodic/periodic-drive.js';
import { Trajectory } from '../periodic/trajectory.js';
import { watchOf, watchOfOutputs } from '../periodic/watch.js';
import { OrbitFinder } from './orbit-finder.js';
import { PeriodMap, type IntegratedPeriod } from './period-map.js';

export type ShootingOutcome =
  | {
      readonly converged: true;
      readonly trajectory: Trajectory;
      readonly orbit: Orbit;
      readonly spectra: Spectra;
      /** How far the spectra moved when the steps were last halved. */
      readonly change: SpectrumChange;
      readonly iterations: number;
      readonly linearIterations: number;
    }
  | { readonly converged: false; readonly worstUnknown: number };

export interface ShootingOptions {
  /** The harmonics of the result, which must meet the tolerance. */
  readonly harmonicCount: number;
  readonly tolerance: number;
  /** Whether every signal is held to the accuracy of an output. */
  readonly watchesAll?: boolean;
  /** For an autonomous circuit's first grid. */
  readonly longestStep?: number;
}

/** Finds the periodic solution by shooting, on a time grid that is refined until the spectra meet the tolerance. */
export function* shoot(
  region: Region,
  { drive, isAutonomous }: { drive: PeriodicDrive; isAutonomous: boolean },
  /** A rough cycle, or for a driven circuit its operating point. */
  from: Orbit | Float64Array,
  { harmonicCount, tolerance, watchesAll, longestStep = Infinity }: ShootingOptions,
): Task<ShootingOutcome> {
  const { equations } = drive.circuit;
  const count = Math.max(SHOOTING.firstSteps, (SHOOTING.firstSteps / 2) * drive.order);
  const isAtRest = from instanceof Float64Array;
  const cycle = isAtRest ? undefined : from.trajectory(Math.min(longestStep, 1 / (count * from.fundamental)), 1);
  // A driven cycle needs a step at each breakpoint of a source, and its guess may have had another period.
  const first =
    isAutonomous && cycle
      ? cycle
      : Trajectory.sampling(equations.size, firstGrid(drive, count), (time, values, offset) =>
          isAtRest ? values.set(from, offset) : cycle?.sample((time * cycle.period) / drive.period, values, 1, offset),
        );
  const maxSteps = Math.max(
    4 * first.grid.length,
    Math.min(SHOOTING.mostSteps, SHOOTING.storage / equations.terms.row.length),
  );
  const map = new PeriodMap(
    region,
    drive,
    isAutonomous ? Infinity : (1.25 * drive.period) / count,
    maxSteps,
    isAutonomous,
  );
  const finder = new OrbitFinder(map);
  const watch = (watchesAll ? watchOf : watchOfOutputs)(drive.circuit, harmonicCount);
  let localError = Math.min(3e-3, 0.2 * tolerance ** 0.6);

  /** Converges on the grid of `start`, splitting steps with a large local error until few are left. */
  function* settle(start: IntegratedPeriod | undefined): Task<IntegratedPeriod | undefined> {
    let integration = start;
    for (let pass = 0; integration && pass < 10; pass++) {
      const steps = integration.trajectory.stepCount;
      // A grid that is too coarse for the edges may have no periodic solution, so it is refined even then.
      const solved: IntegratedPeriod | undefined = yield* finder.converge(
        integration,
        Math.max(1e-3, tolerance),
        localError,
      );
      if (isAutonomous && !solved) return undefined;
      // The last period of a Newton solve had its local error measured against the final swings.
      if (solved && solved !== integration && solved.localError <= localError) {
        integration = solved;
        break;
      }
      const rough: IntegratedPeriod = solved ?? integration;
      integration = yield* map.integrate(rough.start, finder.swings, rough.trajectory, localError);
      // With no step split, this integration has only repeated the last.
      if (integration && !integration.refined && solved) integration = solved;
      if (integration && integration.trajectory.stepCount < 1.05 * steps) break;
    }
    return integration && (yield* finder.converge(integration, 0.01 * tolerance, 4 * localError));
  }

  const pivot = isAutonomous ? strongestSignal(first.spectra(1), watch, 1) : undefined;
  const orbitOf = ({ trajectory }: IntegratedPeriod): Orbit =>
    orbitOfTrajectory(trajectory, isAutonomous ? undefined : drive.fundamental);
  const comparable = (spectra: Spectra, { trajectory }: IntegratedPeriod): Cycle => ({
    ...(pivot === undefined ? spectra : alignedOn(spectra, pivot)),
    fundamental: 1 / trajectory.period,
  });

  if (isAutonomous) finder.measure({ trajectory: first });
  // DC repeats with any period.
  const swingOf = (): number => (pivot === undefined ? 0 : finder.swings[pivot]);
  const firstSwing = swingOf();
  // Uniform steps would miss the edges that follow from a good start, and Newton on them would lose that start.
  const guess = isAutonomous ? first : undefined;
  let integration = yield* settle(
    yield* map.integrate(map.startOf(first), finder.swings, guess, isAtRest ? Infinity : localError),
  );
  let known: { integration: IntegratedPeriod; spectra: Spectra } | undefined;
  for (let longest = Infinity; integration;) {
    const coarse = comparable(
      known?.integration === integration ? known.spectra : integration.trajectory.spectra(harmonicCount),
      integration,
    );
    const start = { ...integration.start, history: integration.start.history.divided(longest, 2) };
    const halved: IntegratedPeriod | undefined = yield* map.integrate(start, finder.swings, integration.trajectory);
    integration = halved && (yield* finder.converge(halved, 0.01 * tolerance, localError));
    if (!integration || swingOf() < 1e-3 * firstSwing) break;
    const { trajectory } = integration;
    const spectra = trajectory.spectra(harmonicCount);
    const change = cycleChange(coarse, comparable(spectra, integration), watch);
    if (change.error <= tolerance || 2 * trajectory.stepCount > maxSteps) {
      const { iterations, linearIterations } = finder;
      return {
        converged: true,
        trajectory,
        orbit: orbitOf(integration),
        spectra,
        change,
        iterations,
        linearIterations,
      };
    }
    // A long step damps a fast mode that should be growing, and holds an edge back. That shows only in the period.
    if (Math.abs(coarse.fundamental * trajectory.period - 1) > SHOOTING.periodDrift)
      longest = trajectory.longestStep / 4;
    localError /= 4;
    known = { integration, spectra };
    if (isAutonomous || integration.localError > localError) integration = yield* settle(integration);
  }
  return { converged: false, worstUnknown: map.stuckOn ?? finder.worstUnknown };
}

/** Even steps, with a boundary on every breakpoint of a source. */
function firstGrid({ period, driven }: PeriodicDrive, count: number): number[] {
  const breakpoints = [0, ...driven.flatMap(({ signal }) => signal.breakpoints).sort((a, b) => a - b), period];
  const grid = [0];
  for (const breakpoint of breakpoints) {
    const from = grid[grid.length - 1];
    if (breakpoint - from < 1e-9 * period) continue;
    const steps = Math.max(1, Math.ceil(((breakpoint - from) * count) / period - 0.2));
    for (let k = 1; k <= steps; k++) grid.push(from + ((breakpoint - from) * k) / steps);
  }
  grid[grid.length - 1] = period;
  return grid;
}
