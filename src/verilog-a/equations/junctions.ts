// Finds the inputs that drive an exponential current, by trying each on the compiled code. That serves `limexp`,
// `$limit` and a model's own guarded exponentials alike, and with self-heating, where the exponent has two inputs.
import { InputError } from '../../errors.js';
import { evaluateInstance } from '../../expression/kernel/batch.js';
import type { KernelInstance } from '../../expression/kernel/kernel.js';

export interface Direction {
  readonly input: number;
  readonly sign: number;
}

/** Near the knee of its I-V curve, the current is `saturationCurrent` · exp((u − origin) / scale). */
export interface Junction extends Direction {
  readonly saturationCurrent: number;
  readonly scale: number;
  readonly origin: number;
}

/** The voltages that are tried rise by this ratio, from 0.1 V to 1 kV. */
const [LOWEST, RATIO, RUNGS] = [0.1, 1.3, 36];
/** In siemens: the conductance at the knee, which is where SPICE starts to limit. */
const KNEE = Math.SQRT1_2;
/** A conductance that grows by this factor from one voltage to the next is exponential. No power below the ninth does. */
const EXPONENTIAL_GROWTH = 8;
/** The growth must go on to this conductance, as a MOSFET's in weak inversion does not. */
const LEAST_REACHED = 10;
/** An exponent at the knee beyond this belongs to a breakdown, and is counted from a voltage nearer to it. */
const LARGEST_EXPONENT = 40;

/** `isCurrent` says which outputs count. The other inputs are held at zero. */
export function findJunctions(
  instance: KernelInstance<unknown>,
  directions: readonly Direction[],
  isCurrent: (output: number) => boolean,
): Junction[] {
  return directions.flatMap((direction) => {
    try {
      return junctionAlong(direction, instance, isCurrent) ?? [];
    } catch (error) {
      // A loop of the model has not ended, at a voltage that the circuit may never reach.
      if (error instanceof InputError) return [];
      throw error;
    }
  });
}

function junctionAlong(
  { input, sign }: Direction,
  instance: KernelInstance<unknown>,
  isCurrent: (output: number) => boolean,
): Junction | undefined {
  const { inputCount, derivatives: entries } = instance.kernel.code;
  const own = [...entries.keys()].filter((k) => entries[k].input === input && isCurrent(entries[k].output));
  const conductances = (volts: readonly number[]): number[][] => {
    const inputs = new Float64Array(inputCount * volts.length);
    inputs.set(
      volts.map((u) => sign * u),
      input * volts.length,
    );
    const { derivatives } = evaluateInstance(instance, volts.length, inputs);
    return own.map((k) => volts.map((_, n) => Math.abs(derivatives[k * volts.length + n])));
  };
  const ladder = Array.from({ length: RUNGS }, (_, n) => LOWEST * RATIO ** n);
  const coarse = own.length > 0 ? conductances(ladder) : [];
  const knees = coarse.map((g) => {
    const steep = g.findIndex((next, n) => next > LEAST_REACHED && next > EXPONENTIAL_GROWTH * g[n - 1]);
    return steep < 0 ? Infinity : Math.max(1, g.findLastIndex((next, n) => n < steep && next < KNEE) + 1);
  });
  const rung = Math.min(...knees);
  if (rung === Infinity) return undefined;

  // Halve the interval round the knee until the conductance is a plain exponential across it.
  const entry = knees.indexOf(rung);
  let [low, high, atLow, atHigh] = [ladder[rung - 1], ladder[rung], coarse[entry][rung - 1], coarse[entry][rung]];
  for (let pass = 0; pass < 30 && atHigh > 100 * atLow; pass++) {
    const middle = (low + high) / 2;
    const [g] = conductances([middle])[entry];
    if (g < KNEE) [low, atLow] = [middle, g];
    else [high, atHigh] = [middle, g];
  }
  const scale = (high - low) / Math.log(atHigh / atLow);
  if (!(scale > 1e-4 && scale < high / 4)) return undefined;
  const origin = Math.max(0, high - LARGEST_EXPONENT * scale);
  const saturationCurrent = atHigh * scale * Math.exp((origin - high) / scale);
  return { input, sign, saturationCurrent, scale: sign * scale, origin: sign * origin };
}
