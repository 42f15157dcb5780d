/**
 * A small signal on the control of a switch moves its edges. The derivatives show that only if the samples resolve the
 * edge, and for an ideal switch never. It does no harm where the control is clean, as an ideal LO source is.
 */
import { ComplexLu } from '../../../numeric/linear/sparse-lu.js';
import type { Equations } from '../../../numeric/system/equations.js';
import { FrequencyMatrix, operatorResponses } from '../../../numeric/system/frequency-matrix.js';
import { across, type Pair } from '../../circuit/circuit.js';
import { evaluateDevices, type DeviceSamples } from './device-samples.js';

/** An output has an unseen edge if its derivatives miss this fraction of its travel over the cycle. */
const UNSEEN = 0.3;
/** A change under this fraction of the values themselves is rounding. */
const ROUNDING = 1e-9;
/** In amperes or coulombs: an output that travels less than this over the cycle does not matter. */
const FAINT = 1e-18;
const MOST_EDGES = 16;

/** The unknown that moves such an edge, if a small signal at any of the `entries` reaches one. */
export function unseenControl(
  equations: Equations,
  samples: DeviceSamples,
  entries: readonly Pair[],
  frequency: number,
): number | undefined {
  const { size, taps, nonlinear } = equations;
  const controls = unseenEdges(equations, samples)
    .slice(0, MOST_EDGES)
    .flatMap(({ output, sample }) => controlsOf(equations, samples, output, sample));
  if (controls.length === 0) return undefined;
  const response = responseTo(equations, samples, entries, frequency);
  const largest = response.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const unknownOf = (index: number): number => (index < size ? index : taps[index - size].unknown);
  const reached = controls
    .map((input) => ({ plus: unknownOf(nonlinear.inputPlus[input]), minus: unknownOf(nonlinear.inputMinus[input]) }))
    .find((pair) => Math.hypot(across(response, pair, 2, 0), across(response, pair, 2, 1)) > 1e-14 * largest);
  return reached && (reached.plus >= 0 ? reached.plus : reached.minus);
}

/** The outputs with such an edge, each with the sample after which its largest one lies. */
function unseenEdges({ nonlinear }: Equations, samples: DeviceSamples): { output: number; sample: number }[] {
  const { count, inputs, outputs, derivatives } = samples;
  const next = (at: number): number => at - (at % count) + ((at + 1) % count);
  const missed = outputs.map((value, at) => outputs[next(at)] - value);
  const travels = new Float64Array(nonlinear.outputPlus.length);
  missed.forEach((rise, at) => (travels[Math.floor(at / count)] += Math.abs(rise) + ROUNDING * Math.abs(outputs[at])));
  nonlinear.derivativeInput.forEach((input, k) => {
    for (let n = 0; n < count; n++) {
      const slope = (derivatives[k * count + n] + derivatives[next(k * count + n)]) / 2;
      missed[nonlinear.derivativeOutput[k] * count + n] -=
        slope * (inputs[next(input * count + n)] - inputs[input * count + n]);
    }
  });
  return [...travels].flatMap((travel, output) => {
    const own = missed.subarray(output * count, (output + 1) * count).map(Math.abs);
    if (own.reduce((sum, value) => sum + value) <= UNSEEN * travel + FAINT) return [];
    return [{ output, sample: own.indexOf(own.reduce((most, value) => Math.max(most, value))) }];
  });
}

/** The inputs whose own step to the next sample changes an output in a way that their derivatives do not explain. */
function controlsOf(equations: Equations, samples: DeviceSamples, output: number, sample: number): number[] {
  const { inputPlus, derivativeInput, derivativeOutput } = equations.nonlinear;
  const { length } = inputPlus;
  const inputAt = (input: number, n: number): number => samples.inputs[input * samples.count + (n % samples.count)];
  // In trial i, input i alone takes its step. In the last trial none does.
  const trials = length + 1;
  const moved = new Float64Array(length * trials).map((_, at) => {
    const input = Math.floor(at / trials);
    return inputAt(input, sample + Number(at % trials === input));
  });
  const { outputs, derivatives } = evaluateDevices(equations, trials, moved);
  const rises = Array.from(
    inputPlus,
    (_, input) => outputs[output * trials + input] - outputs[output * trials + length],
  );
  const missed = rises.slice();
  derivativeInput.forEach((input, k) => {
    if (derivativeOutput[k] !== output) return;
    const slope = (derivatives[k * trials + input] + derivatives[k * trials + length]) / 2;
    missed[input] -= slope * (inputAt(input, sample + 1) - inputAt(input, sample));
  });
  const largest = rises.reduce((most, rise) => Math.max(most, Math.abs(rise)), 0);
  return missed.flatMap((value, input) => (Math.abs(value) > UNSEEN * largest ? [input] : []));
}

/** The averaged circuit's response to currents of unequal sizes at all the entries. It is all ones if there is none. */
function responseTo(
  equations: Equations,
  { count, derivatives }: DeviceSamples,
  entries: readonly Pair[],
  frequency: number,
): Float64Array {
  const means = new Float64Array(derivatives.length / count);
  derivatives.forEach((value, at) => (means[Math.floor(at / count)] += Math.abs(value) / count));
  const matrix = new FrequencyMatrix(equations);
  const lu = new ComplexLu(matrix.pattern);
  const response = new Float64Array(2 * equations.size);
  if (!lu.factor(matrix.assemble(means, operatorResponses(equations, frequency)))) return response.fill(1);
  entries.forEach(({ plus, minus }, k) => {
    if (plus >= 0) response[2 * plus] += 2 + Math.sin(k);
    if (minus >= 0) response[2 * minus] -= 2 + Math.sin(k);
  });
  lu.solve(response);
  return response;
}
