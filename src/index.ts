export { ConvergenceError, InputError } from './errors.js';
export { optimize, type OptimizeOptions } from './optimize/optimize.js';
export type {
  AbsorbedPower,
  Attempt,
  Axis,
  FitSummary,
  Fourier,
  GoalOutcome,
  Instability,
  Locking,
  Multiplier,
  NoiseContribution,
  NoiseKind,
  Optimization,
  Oscillation,
  Progress,
  Result,
  ResultInfo,
  SidebandContribution,
  Signal,
  SimulateOptions,
  Simulation,
  Stability,
  UnstablePole,
} from './results.js';
export { simulate } from './simulate.js';
