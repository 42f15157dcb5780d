import { TIME, type Equations } from '../../../numeric/system/equations.js';
import type { Trajectory } from '../periodic/trajectory.js';

/** The nonlinear part at some times, as `Nonlinearity.evaluate` lays it out. */
export interface DeviceSamples {
  readonly count: number;
  readonly inputs: Float64Array;
  readonly outputs: Float64Array;
  readonly derivatives: Float64Array;
}

export function evaluateDevices({ nonlinear }: Equations, count: number, inputs: Float64Array): DeviceSamples {
  const outputs = new Float64Array(count * nonlinear.outputPlus.length);
  const derivatives = new Float64Array(count * nonlinear.derivativeInput.length);
  nonlinear.evaluate(count, inputs, outputs, derivatives);
  return { count, inputs, outputs, derivatives };
}

/** The trajectory may be of the circuit's time form, whose first unknowns are those of its frequency form. */
export function devicesAlong(equations: Equations, trajectory: Trajectory, times: Float64Array): DeviceSamples {
  const { size, taps, nonlinear } = equations;
  const read = (index: number, time: number): number => {
    if (index < 0) return index === TIME ? trajectory.wrap(time) : 0;
    const { unknown, delay } = index < size ? { unknown: index, delay: 0 } : taps[index - size];
    return trajectory.valueAt(trajectory.wrap(time - delay), unknown);
  };
  const inputs = new Float64Array(times.length * nonlinear.inputPlus.length).map((_, at) => {
    const [input, time] = [Math.floor(at / times.length), times[at % times.length]];
    return read(nonlinear.inputPlus[input], time) - read(nonlinear.inputMinus[input], time);
  });
  return evaluateDevices(equations, times.length, inputs);
}
