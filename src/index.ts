export { ConvergenceError, InputError } from './errors.js';
export type {
  AbsorbedPower,
  Axis,
  Instability,
  Multiplier,
  NoiseContribution,
  Oscillation,
  Progress,
  Result,
  ResultInfo,
  Signal,
  SimulateOptions,
  Simulation,
  Stability,
  UnstablePole,
} from './results.js';
export { simulate } from './simulate.js';
