import type { BalanceOutcome } from '../../hb/solve.js';
import { spectrumChange, strongestSignal, type Spectra } from '../../numeric/spectrum-change.js';
import { alignedOn } from '../../numeric/spectrum-shift.js';
import type { Circuit } from '../circuit/circuit.js';
import type { PeriodicCard } from '../netlist/netlist.js';
import { percent } from '../units.js';
import { powerAbove } from './drive-bandwidth.js';
import { watchOf, type PeriodicDrive } from './periodic-drive.js';
import { describeChange } from './periodic-findings.js';

/** Says so if the harmonics are too few. */
export function truncationWarnings(
  { harmonicCount, tolerance }: PeriodicCard,
  { circuit, driven }: PeriodicDrive,
  { spectra, truncation, stalled }: BalanceOutcome & { converged: true },
  advice?: string,
): string[] {
  const tooFew = `.hb: ${spectra.harmonicCount} harmonics`;
  const clipped = driven
    .map(({ source, signal }) => ({ source, lost: powerAbove(signal, spectra.harmonicCount)[spectra.harmonicCount] }))
    .find(({ lost }) => lost > 0.1);
  const remedy =
    advice ??
    (harmonicCount
      ? 'Raise harmonics=, or leave it out'
      : stalled
        ? 'More did not converge; try .pss'
        : '.pss suits sharp edges better');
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

/** The currents of the harmonics left out swamp a picoampere leakage at any count, so only shooting can check such a node. */
export function looseNodeWarnings(
  circuit: Circuit,
  spectra: Spectra,
  check: Spectra | undefined,
  tolerance: number,
  isFree = false,
): string[] {
  const watch = watchOf(circuit, Math.min(spectra.harmonicCount, check?.harmonicCount ?? 0));
  const aligned = (own: Spectra): Spectra => (isFree ? alignedOn(own, strongestSignal(spectra, watch, 1)) : own);
  const change =
    check && spectrumChange(aligned(spectra), aligned(check), { ...watch, signals: circuit.looseNodes }, 0.01);
  if (change && change.error <= 5 * tolerance) return [];
  const { name } = circuit.unknowns[change?.signal ?? circuit.looseNodes[0]];
  const doubt = change ? `shooting differs by ${describeChange(circuit, change)}` : 'it may be wrong';
  return [
    `.hb: only leakage holds ${name} for part of the period, which harmonics cannot resolve: ${doubt}. Give the junctions their capacitance, or use .pss`,
  ];
}
