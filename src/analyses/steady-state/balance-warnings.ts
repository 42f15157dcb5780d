import type { BalanceSolution } from '../../../hb/solve.js';
import {
  FREQUENCY,
  spectrumChange,
  strongestSignal,
  type Spectra,
  type SpectrumChange,
} from '../../../numeric/fourier/spectrum-change.js';
import { alignedOn } from '../../../numeric/fourier/spectrum-shift.js';
import type { Circuit } from '../../circuit/circuit.js';
import type { PeriodicCard } from '../../netlist/flat/netlist.js';
import { engineering, percent } from '../../units.js';
import { powerAbove } from '../periodic/drive-bandwidth.js';
import type { PeriodicDrive } from '../periodic/periodic-drive.js';
import { watchOf } from '../periodic/watch.js';
import type { PeriodicSolution } from './solution.js';

/** Says so if the harmonics are too few. `hasStalled` means that more were wanted, but did not converge. */
export function truncationWarnings(
  { harmonicCount, tolerance }: PeriodicCard,
  { circuit, driven }: PeriodicDrive,
  { cycle: spectra, truncation }: BalanceSolution,
  hasStalled: boolean,
  parasitic?: number,
): string[] {
  const tooFew = `.hb: ${spectra.harmonicCount} harmonics`;
  const clipped = driven
    .map(({ source, signal }) => ({ source, lost: powerAbove(signal, spectra.harmonicCount)[spectra.harmonicCount] }))
    .find(({ lost }) => lost > 0.1);
  const ofAutomatic = hasStalled ? 'More did not converge; try .pss' : '.pss suits sharp edges better';
  const remedy = parasitic
    ? `A mode near ${engineering(parasitic, 'Hz', 2)} rings among them; try .pss osc, or raise harmonics=`
    : harmonicCount
      ? 'Raise harmonics=, or leave it out'
      : ofAutomatic;
  if (clipped)
    return [
      `${tooFew} are too few: they leave out ${percent(clipped.lost)} of the AC power of ${clipped.source.name}. ${remedy}`,
    ];
  if (!truncation)
    return [`${tooFew} may be too few: the circuit does not converge with more. Check the result with .pss`];
  if (truncation.error <= tolerance) return [];
  return [
    `${tooFew} are too few: the estimated error is ${describeChange(circuit, truncation)}, above tol = ${percent(tolerance)}. ${remedy}`,
  ];
}

/**
 * Why a harmonic-balance solution is in doubt, unless shooting's spectra agree with it. Raising the harmonic count
 * reveals neither the error of an approximated element nor that of a floating node, where truncation swamps the
 * leakage.
 */
export function doubtBeside(
  { circuit, spectra, guess }: PeriodicSolution,
  check: Spectra | undefined,
  tolerance: number,
): string | undefined {
  const watch = watchOf(circuit, Math.min(spectra.harmonicCount, check?.harmonicCount ?? 0));
  const aligned = (own: Spectra): Spectra => (guess.origin ? alignedOn(own, strongestSignal(spectra, watch, 1)) : own);
  const [element] = circuit.approximated;
  const signals = element ? watch.signals : circuit.floatingNodes;
  const change = check && spectrumChange(aligned(spectra), aligned(check), { ...watch, signals }, 0.01);
  if (change && change.error <= 5 * tolerance) return undefined;
  const { name } = circuit.unknowns[change?.signal ?? signals[0]];
  const cause = element
    ? `harmonic balance only approximates ${element}`
    : `only leakage holds ${name} for part of the period, which harmonics cannot resolve`;
  return `.hb: ${cause}: ${change ? `shooting differs by ${describeChange(circuit, change)}` : 'it may be wrong'}`;
}

/** Such as "0.4 % in harmonic 3 of v(out)". */
export function describeChange({ unknowns }: Circuit, { error, signal, harmonic }: SpectrumChange): string {
  if (harmonic === FREQUENCY) return `${percent(error)} in the phase of harmonic 10, from the frequency`;
  return `${percent(error)} in ${harmonic === 0 ? 'the DC value' : `harmonic ${harmonic}`} of ${unknowns[signal].name}`;
}
