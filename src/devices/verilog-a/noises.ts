import { lookUp } from '../../expression/graph.js';
import type { Value } from '../../expression/kernel/program.js';
import type { NoiseKind } from '../../results.js';
import type { Noise } from '../../verilog-a/equations/charges.js';
import type { Expr } from '../common/device.js';
import type { Placement } from './placement.js';

/** The biases at which an instance's noises are remembered. */
const MOST_BIASES = 20_000;

/**
 * Declares an instance's noises. A density or a gain that follows the bias is an expression that looks its value up,
 * and one run of the module's noise code serves them all.
 */
export function addNoises(placement: Placement): void {
  const { circuit, fixed, instance } = placement;
  const { equations, parameters } = instance;
  const inputs = equations.noiseInputs.map((input) => placement.read(equations.inputOf(input)));
  const wanted: Value[] = [];
  const known = new Map<string, number[]>();
  const valuesAt = (bias: Float64Array): number[] => {
    const key = bias.join();
    if (known.size === MOST_BIASES) known.clear();
    if (!known.has(key)) known.set(key, wanted.map(equations.noiseValues(parameters, bias)));
    return known.get(key) as number[];
  };
  const expression = (value: Value): Expr | number => {
    if (!equations.followsBias(value)) return fixed(value);
    const place = wanted.push(value) - 1;
    known.clear();
    const evaluate = (slots: Float64Array): void => void (slots[0] = valuesAt(slots.subarray(0, inputs.length))[place]);
    return lookUp({ inputCount: inputs.length, outputCount: 1, evaluate }, ...inputs)[0];
  };
  for (const noise of equations.noises) {
    const paths = noise.paths.map((path) => ({
      ...placement.ends(path),
      isCharge: path.isCharge,
      gain: expression(path.value),
    }));
    const density = expression(noise.density);
    // A negative density of flicker noise is the compact models' way to give the sign of the current that it modulates.
    const shape = noise.signal.isFlicker ? { exponent: fixed(noise.exponent), polarity: density } : {};
    circuit.correlatedNoise(paths, { kind: kindOf(noise), density, ...shape });
  }
}

function kindOf({ signal: { isFlicker, label } }: Noise): NoiseKind {
  return isFlicker ? 'flicker' : /shot/i.test(label) ? 'shot' : /therm/i.test(label) ? 'thermal' : 'white';
}
