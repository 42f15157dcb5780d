import type { Cycle } from '../../../hb/problem.js';
import {
  cycleChange,
  strongestSignal,
  type Spectra,
  type SpectrumChange,
  type Watch,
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

export interface ShootingSolution {
  readonly trajectory: Trajectory;
  readonly orbit: Orbit;
  readonly spectra: Spectra;
  /** How far the spectra moved when the steps were last halved. */
  readonly change: SpectrumChange;
  readonly iterations: number;
  readonly linearIterations: number;
}

export interface ShootingOptions {
  /** The harmonics of the result, which must meet the tolerance. */
  readonly harmonicCount: number;
  readonly tolerance: number;
  /** Whether every signal is held to the accuracy of an output. */
  readonly watchesAll?: boolean;
  /** For an autonomous circuit's first grid. */
  readonly longestStep?: number;
}

/** Finds the periodic solution by shooting. Each method returns undefined if it fails. */
export class Shooting {
  private readonly map: PeriodMap;
  private readonly finder: OrbitFinder;
  private readonly first: Trajectory;
  private readonly isAtRest: boolean;
  private readonly maxSteps: number;
  private readonly watch: Watch;
  /** For an oscillator: the signal whose phase aligns its spectra, and its swing in the guess. */
  private readonly pivot?: number;
  private readonly firstSwing: number;
  private localError: number;

  constructor(
    region: Region,
    { drive, isAutonomous }: { drive: PeriodicDrive; isAutonomous: boolean },
    /** A rough cycle, or for a driven circuit its operating point. */
    from: Orbit | Float64Array,
    private readonly options: ShootingOptions,
  ) {
    const { harmonicCount, tolerance, watchesAll, longestStep = Infinity } = options;
    const { equations } = drive.circuit;
    const count = Math.max(SHOOTING.firstSteps, (SHOOTING.firstSteps / 2) * drive.order);
    this.isAtRest = from instanceof Float64Array;
    const cycle =
      from instanceof Float64Array
        ? undefined
        : from.trajectory(Math.min(longestStep, 1 / (count * from.fundamental)), 1);
    // A driven cycle needs a step at each breakpoint of a source, and its guess may have had another period.
    const first = (this.first =
      isAutonomous && cycle
        ? cycle
        : Trajectory.sampling(equations.size, firstGrid(drive, count), (time, values, offset) =>
            from instanceof Float64Array
              ? values.set(from, offset)
              : cycle?.sample((time * cycle.period) / drive.period, values, 1, offset),
          ));
    this.maxSteps = Math.max(
      4 * first.grid.length,
      Math.min(SHOOTING.mostSteps, SHOOTING.storage / equations.terms.row.length),
    );
    this.map = new PeriodMap(
      region,
      drive,
      isAutonomous ? Infinity : (1.25 * drive.period) / count,
      this.maxSteps,
      isAutonomous,
    );
    this.finder = new OrbitFinder(this.map);
    this.watch = (watchesAll ? watchOf : watchOfOutputs)(drive.circuit, harmonicCount);
    this.localError = Math.min(3e-3, 0.2 * tolerance ** 0.6);
    if (isAutonomous) {
      this.pivot = strongestSignal(first.spectra(1), this.watch, 1);
      this.finder.measure({ trajectory: first });
    }
    this.firstSwing = this.swing;
  }

  /** The unknown that stopped it. */
  get worstUnknown(): number {
    return this.map.stuckOn ?? this.finder.worstUnknown;
  }

  /** A solution on one grid, with no measure of its error. It serves to start another solver. */
  *solveOnce(): Task<Orbit | undefined> {
    const integration = yield* this.settleFirst(0.1 * this.options.tolerance);
    return integration && !this.hasDiedAway ? this.orbitOf(integration) : undefined;
  }

  /** A solution on a grid that is refined until the spectra meet the tolerance. */
  *solve(): Task<ShootingSolution | undefined> {
    const { map, finder } = this;
    const { harmonicCount, tolerance } = this.options;
    const accuracy = 0.01 * tolerance;
    let integration = yield* this.settleFirst(accuracy);
    let known: { integration: IntegratedPeriod; spectra: Spectra } | undefined;
    for (let longest = Infinity; integration;) {
      const coarse = this.comparable(
        known?.integration === integration ? known.spectra : integration.trajectory.spectra(harmonicCount),
        integration,
      );
      const start = { ...integration.start, history: integration.start.history.divided(longest, 2) };
      const halved: IntegratedPeriod | undefined = yield* map.integrate(start, finder.swings, integration.trajectory);
      integration = halved && (yield* finder.converge(halved, accuracy, this.localError));
      if (!integration || this.hasDiedAway) break;
      const { trajectory } = integration;
      const spectra = trajectory.spectra(harmonicCount);
      const change = cycleChange(coarse, this.comparable(spectra, integration), this.watch);
      if (change.error <= tolerance || 2 * trajectory.stepCount > this.maxSteps) {
        const { iterations, linearIterations } = finder;
        return { trajectory, orbit: this.orbitOf(integration), spectra, change, iterations, linearIterations };
      }
      // A long step damps a fast mode that should be growing, and holds an edge back. That shows only in the period.
      if (Math.abs(coarse.fundamental * trajectory.period - 1) > SHOOTING.periodDrift)
        longest = trajectory.longestStep / 4;
      this.localError /= 4;
      known = { integration, spectra };
      if (map.isAutonomous || integration.localError > this.localError)
        integration = yield* this.settle(integration, accuracy);
    }
    return undefined;
  }

  private get swing(): number {
    return this.pivot === undefined ? 0 : this.finder.swings[this.pivot];
  }

  /** DC repeats with any period. */
  private get hasDiedAway(): boolean {
    return this.swing < 1e-3 * this.firstSwing;
  }

  private *settleFirst(accuracy: number): Task<IntegratedPeriod | undefined> {
    const { map, first } = this;
    // Uniform steps would miss the edges that follow from a good start, and Newton on them would lose that start.
    const localError = this.isAtRest ? Infinity : this.localError;
    const start = yield* map.integrate(
      map.startOf(first),
      this.finder.swings,
      map.isAutonomous ? first : undefined,
      localError,
    );
    return yield* this.settle(start, accuracy);
  }

  /** Converges on the grid of `start`, splitting steps with a large local error until few are left. */
  private *settle(start: IntegratedPeriod | undefined, accuracy: number): Task<IntegratedPeriod | undefined> {
    const { map, finder, localError } = this;
    let integration = start;
    for (let pass = 0; integration && pass < 10; pass++) {
      const steps = integration.trajectory.stepCount;
      // A grid that is too coarse for the edges may have no periodic solution, so it is refined even then.
      const solved: IntegratedPeriod | undefined = yield* finder.converge(
        integration,
        Math.max(1e-3, this.options.tolerance),
        localError,
      );
      if (map.isAutonomous && !solved) return undefined;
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
    return integration && (yield* finder.converge(integration, accuracy, 4 * localError));
  }

  private orbitOf({ trajectory }: IntegratedPeriod): Orbit {
    return orbitOfTrajectory(trajectory, this.map.isAutonomous ? undefined : this.map.drive.fundamental);
  }

  private comparable(spectra: Spectra, { trajectory }: IntegratedPeriod): Cycle {
    return {
      ...(this.pivot === undefined ? spectra : alignedOn(spectra, this.pivot)),
      fundamental: 1 / trajectory.period,
    };
  }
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
