import { GROUND } from '../../numeric/equations.js';
import { FREQUENCY, type Spectra, type SpectrumChange } from '../../numeric/spectrum-change.js';
import { advanced } from '../../numeric/spectrum-shift.js';
import type { Circuit, Source } from '../circuit/circuit.js';
import { outputsFor } from '../circuit/outputs.js';

import { percent } from '../units.js';
import { Recorder, type Findings } from './analysis.js';
import { fitsOf } from './band-warnings.js';
import { carrierOf } from './carrier.js';
import { absorbedPowers, suppliedWatts, type Lines } from './load-power.js';
import { meansOf } from './periodic-drive.js';
import type { PeriodicSolution } from './periodic-solution.js';

/** The shape of result that `.hb` and `.pss` share. An oscillation begins at the peak of its output's carrier. */
export function periodicFindings({
  circuit,
  drive,
  orbit,
  spectra,
  info,
  stability,
  free,
}: PeriodicSolution): Findings {
  const { fundamental } = orbit;
  const { harmonicCount } = spectra;
  const carrier = free && carrierOf(spectra, { plus: free.output, minus: GROUND });
  const angle = carrier ? -carrier.phase / carrier.harmonic : 0;
  const frequencies = Array.from({ length: harmonicCount + 1 }, (_, k) => k * fundamental);
  const lines = {
    frequencies,
    spectra: carrier ? advanced(spectra, angle) : spectra,
    excitation: drive.spectra(harmonicCount),
  };
  const found = spectralFindings(circuit, lines, meansOf(drive));
  const samples = orbit.samples(angle / (2 * Math.PI * fundamental));
  const waveforms = new Recorder(outputsFor(circuit, 'hb'));
  samples.times.forEach((_, point) => waveforms.record(samples.values, samples.unknownStride, samples.offsetOf(point)));
  return {
    ...found,
    waveforms: { axis: { name: 'time', unit: 's', values: [...samples.times] }, signals: waveforms.signals },

    ...fitsOf(circuit),
    ...(stability && { stability }),
    ...(free && { oscillation: free.oscillation }),
    info: { fundamental, harmonics: harmonicCount, ...found.info, ...info },
  };
}

/** What a spectrum gives, with one tone or several. */
export function spectralFindings(circuit: Circuit, lines: Lines, meanOf: (source: Source) => number): Findings {
  const signals = phasorSignals(circuit, lines.spectra);
  return {
    axis: { name: 'frequency', unit: 'Hz', values: [...lines.frequencies] },
    signals,
    powers: absorbedPowers(circuit, lines, signals),
    info: { dcPower: suppliedWatts(circuit, lines.spectra, meanOf) },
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
