// The right-hand sides of small-signal solutions, with a complex number for each row.
import type { Complex } from 'complex.js';
import { addSource, type Circuit, type Load, type Pair } from '../../circuit/circuit.js';
import type { Location, Warn } from '../../errors.js';

/** The `ac` values of the sources. */
export function acDrive(circuit: Circuit, card: { kind: string; where: Location }, warn: Warn): Float64Array {
  const drive = new Float64Array(2 * circuit.equations.size);
  for (const source of circuit.sources)
    source.stimulus.ac.forEach((part, offset) => addSource(drive, source, -part, 2, offset));
  if (drive.every((value) => value === 0))
    warn(card.where, `.${card.kind}: no source has an ac value, so every signal is zero`);
  return drive;
}

/** An EMF of 2 V behind z0, which sends in a wave of 1 V. The rest of each port's voltage is the wave that leaves it. */
export function portDrive({ equations }: Circuit, { port }: Required<Load>): Float64Array {
  const drive = new Float64Array(2 * equations.size);
  drive[2 * port.branch] = 2;
  return drive;
}

/** For the adjoint equations: the voltage that is the output. */
export function voltageProbe({ equations }: Circuit, { plus, minus }: Pair): Float64Array {
  const probe = new Float64Array(2 * equations.size);
  if (plus >= 0) probe[2 * plus] += 1;
  if (minus >= 0) probe[2 * minus] -= 1;
  return probe;
}

/** base + factor · other, for complex vectors. */
export function combined(base: Float64Array | undefined, { re, im }: Complex, other: Float64Array): Float64Array {
  return other.map((part, at) => (base?.[at] ?? 0) + re * part + im * (at % 2 ? other[at - 1] : -other[at + 1]));
}
