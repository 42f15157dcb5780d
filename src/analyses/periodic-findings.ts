import { GROUND } from '../../numeric/equations.js';
import { FREQUENCY, type Spectra, type SpectrumChange } from '../../numeric/spectrum-change.js';
import { advanced } from '../../numeric/spectrum-shift.js';
import { across, type Circuit, type Load } from '../circuit/circuit.js';
import { outputsFor } from '../circuit/outputs.js';
import { GROUND_NAME } from '../netlist/netlist.js';
import type { AbsorbedPower } from '../results.js';
import { percent } from '../units.js';
import { Recorder, type Findings } from './analysis.js';
import { carrierOf } from './carrier.js';
import type { PeriodicSolution } from './periodic-solution.js';

/** The shape of result that `.hb` and `.pss` share. An oscillation begins at the peak of its output's carrier. */
export function periodicFindings({ circuit, orbit, spectra, info, stability, free }: PeriodicSolution): Findings {
  const { fundamental } = orbit;
  const { harmonicCount } = spectra;
  const carrier = free && carrierOf(spectra, { plus: free.output, minus: GROUND });
  const angle = carrier ? -carrier.phase / carrier.harmonic : 0;
  const signals = phasorSignals(circuit, carrier ? advanced(spectra, angle) : spectra);
  const samples = orbit.samples(angle / (2 * Math.PI * fundamental));
  const waveforms = new Recorder(outputsFor(circuit, 'hb'));
  samples.times.forEach((_, point) => waveforms.record(samples.values, samples.unknownStride, samples.offsetOf(point)));
  return {
    axis: {
      name: 'frequency',
      unit: 'Hz',
      values: Array.from({ length: harmonicCount + 1 }, (_, k) => k * fundamental),
    },
    signals,
    waveforms: { axis: { name: 'time', unit: 's', values: [...samples.times] }, signals: waveforms.signals },
    powers: absorbedPowers(circuit, spectra, signals),
    ...(stability && { stability }),
    ...(free && { oscillation: free.oscillation }),
    info: { fundamental, harmonics: harmonicCount, ...info },
  };
}

export function phasorSignals(circuit: Circuit, { harmonicCount, values }: Spectra): Findings['signals'] {
  const phasors = new Recorder(outputsFor(circuit, 'hb'), true);
  for (let k = 0; k <= harmonicCount; k++) phasors.record(values, 2 * (harmonicCount + 1), 2 * k);
  return phasors.signals;
}

/** Such as "0.4 % in harmonic 3 of v(out)". */
export function describeChange({ unknowns }: Circuit, { error, signal, harmonic }: SpectrumChange): string {
  if (harmonic === FREQUENCY) return `${percent(error)} in the phase of harmonic 10, from the frequency`;
  return `${percent(error)} in ${harmonic === 0 ? 'the DC value' : `harmonic ${harmonic}`} of ${unknowns[signal].name}`;
}

export function absorbedWatts(load: Load, { harmonicCount, values }: Spectra, harmonic: number): number {
  const { ohms, multiplier, port } = load;
  const width = 2 * (harmonicCount + 1);
  // A port absorbs the wave that comes towards it, whatever it sends out itself. At DC there are no waves.
  const wave = (at: number): number => {
    const v = across(values, load, width, at);
    const drop = port ? ohms * values[port.branch * width + at] : v;
    return at === 0 ? drop : (v + drop) / 2;
  };
  return (multiplier * (wave(2 * harmonic) ** 2 + wave(2 * harmonic + 1) ** 2)) / (harmonic === 0 ? ohms : 2 * ohms);
}

function absorbedPowers({ loads, unknowns }: Circuit, spectra: Spectra, kept: Findings['signals']): Findings['powers'] {
  const nodeName = (node: number): string => unknowns[node]?.name.slice(2, -1) ?? GROUND_NAME;
  const powers: Record<string, AbsorbedPower> = {};
  for (const load of loads) {
    const { name, plus, minus, ohms, multiplier, port } = load;
    const voltage = minus < 0 ? `v(${nodeName(plus)})` : `v(${nodeName(plus)},${nodeName(minus)})`;
    if (!port && !kept[voltage]) continue;
    const watts = Array.from({ length: spectra.harmonicCount + 1 }, (_, k) => absorbedWatts(load, spectra, k));
    powers[name] = { across: voltage, ohms: ohms / multiplier, ...(port && { port: port.number }), watts };
  }
  return powers;
}
