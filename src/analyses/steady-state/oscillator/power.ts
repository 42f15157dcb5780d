import { magnitudeAt, type Spectra } from '../../../../numeric/fourier/spectrum-change.js';
import type { Circuit, Load, Pair } from '../../../circuit/circuit.js';
import type { Oscillation } from '../../../results.js';
import { carrierOf } from '../../periodic/carrier.js';
import { absorbedWatts, suppliedWatts } from '../../periodic/load-power.js';
import { isNamedLoad } from '../../periodic/watch.js';

/** The power in an oscillator's load at one harmonic, and what its supplies give. */
export function powerBudget(
  circuit: Circuit,
  spectra: Spectra,
  { plus: output, minus: reference }: Pair,
  harmonic: number,
): Pick<Oscillation, 'load' | 'outputPower' | 'dcPower' | 'efficiency'> {
  const { loads } = circuit;
  const dcPower = suppliedWatts(circuit, spectra, ({ stimulus }) => stimulus.dc);
  const watts = (load: Load): number => absorbedWatts(load, spectra, harmonic);
  const swingAt = (node: number): number => (node < 0 ? 0 : magnitudeAt(spectra, node, harmonic));
  // A load's other end has no swing, or is the other half of a balanced output.
  const isAcross = (load: Load, other: number): boolean =>
    (other === reference && other >= 0) ||
    swingAt(other) < 0.01 * swingAt(output) ||
    carrierOf(spectra, load, harmonic).magnitude > 1.9 * Math.max(swingAt(output), swingAt(other));
  const attached = loads.filter(
    (load) =>
      (load.plus === output && isAcross(load, load.minus)) || (load.minus === output && isAcross(load, load.plus)),
  );
  const choices = [
    attached.filter(({ port }) => port),
    attached.filter(isNamedLoad),
    loads.filter(({ port }) => port),
    loads.filter(isNamedLoad),
    attached,
  ];
  const load = choices
    .find(({ length }) => length > 0)
    ?.reduce((best, other) => (watts(other) > watts(best) ? other : best));
  if (!load) return { dcPower };
  const outputPower = watts(load);
  // A behavioural source brings power of its own, and then the ratio means nothing.
  return { load: load.name, outputPower, dcPower, ...(dcPower > outputPower && { efficiency: outputPower / dcPower }) };
}
