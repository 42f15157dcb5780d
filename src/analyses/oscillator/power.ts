import type { Spectra } from '../../../numeric/spectrum-change.js';
import { across, type Circuit, type Load } from '../../circuit/circuit.js';
import type { Oscillation } from '../../results.js';
import { absorbedWatts } from '../periodic-findings.js';

/** The power in an oscillator's load at one harmonic, and what its supplies give. */
export function powerBudget(
  { loads, sources, currents }: Circuit,
  spectra: Spectra,
  output: number,
  harmonic: number,
): Pick<Oscillation, 'load' | 'outputPower' | 'dcPower' | 'efficiency'> {
  const width = 2 * (spectra.harmonicCount + 1);
  // A source's rows are those of the unknown that it works against: a branch current, or a voltage.
  const dcPower = sources.reduce((sum, source) => {
    const copies = source.unit === 'V' ? (currents.get(source.name)?.gain ?? 1) : -source.gain;
    return sum + copies * source.stimulus.dc * across(spectra.values, source, width);
  }, 0);
  const watts = (load: Load): number => absorbedWatts(load, spectra, harmonic);
  const attached = loads.filter(({ plus, minus }) => plus === output || minus === output);
  const choices = [
    attached.filter(({ port }) => port),
    attached.filter(isNamedLoad),
    loads.filter(({ port }) => port),
    attached,
    loads.filter(isNamedLoad),
  ];
  const load = choices
    .find(({ length }) => length > 0)
    ?.reduce((best, other) => (watts(other) > watts(best) ? other : best));
  if (!load) return { dcPower };
  const outputPower = watts(load);
  // A behavioural source brings power of its own, and then the ratio means nothing.
  return { load: load.name, outputPower, dcPower, ...(dcPower > outputPower && { efficiency: outputPower / dcPower }) };
}

function isNamedLoad({ name }: Load): boolean {
  return /(^|\.)r(l|load|out)\d*$/.test(name);
}
