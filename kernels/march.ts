// The linearised circuit, stepped round the period by the theta method. See hb/stepping-preconditioner.ts.
import { applyFactor, REAL, WIDE, WIDTH } from './entries';
import { Factors, substitute } from './lu';
import { add, at, clear, copy, double, int } from './memory';

/** Each term adds its weight, times a derivative at the present sample, to a slot. */
@unmanaged
export class Varying {
  slotCount!: i32;
  /** The sum of the linear terms in each slot. */
  constants!: usize;
  termCount!: i32;
  /** For each term: its slot and its derivative. */
  indices!: usize;
  weights!: usize;
}

@unmanaged
export class March {
  size!: i32;
  /** The size, rounded up to an even number. Arrays of samples hold this many numbers for each. */
  stride!: i32;
  /** The samples of one period. With several tones, the periods lie one after another. */
  sampleCount!: i32;
  factors!: usize;
  /** The rows that have charge. A row's companion current is all that the samples before pass on through its charge. */
  chargeCount!: i32;
  chargeRows!: usize;
  /** The charges' entries: a place among the companion currents, and an unknown. */
  chargeEntryCount!: i32;
  chargeEntries!: usize;
  /** The delays' entries: a row, and how many entries back from the present it reads the waves. */
  delayEntryCount!: i32;
  delayEntries!: usize;
  /** For each sample, the values of both lists of entries. */
  entryValues!: usize;
  /** The delayed unknowns. The waves hold them sample by sample, from before the period to its end. */
  width!: i32;
  delayed!: usize;
  given!: usize;
  x!: usize;
}

export function sumVarying(varying: Varying, derivatives: usize, sampleCount: i32, sample: i32, values: usize): void {
  copy(values, varying.constants, varying.slotCount);
  for (let k = 0, term = varying.indices, end = varying.termCount; k < end; k++, term += 8)
    add(
      at(values, int(term, 0)),
      double(varying.weights, k) * double(derivatives, int(term, 1) * sampleCount + sample),
    );
}

// @inline
function marchOf(
  kind: i32,
  lanes: i32,
  own: March,
  first: i32,
  decay: f64,
  companions: usize,
  waves: usize,
  drive: usize,
  solution: usize,
): void {
  const given = own.given;
  const width = own.width;
  let value = at(own.entryValues, first * (own.delayEntryCount + own.chargeEntryCount));
  for (let sample = first, last = first + own.sampleCount; sample < last; sample++) {
    const x = solution === 0 ? own.x : at(solution, own.stride * sample);
    if (drive === 0) clear(given, lanes * own.size);
    else copy(given, at(drive, own.stride * sample), own.size);
    for (let k = 0, end = own.chargeCount; k < end; k++) {
      const companion = at(companions, lanes * k);
      applyFactor(kind, true, at(given, lanes * int(own.chargeRows, k)), -1, companion);
      applyFactor(kind, false, companion, -decay, companion);
    }
    for (let entry = own.delayEntries, end = entry + 8 * own.delayEntryCount; entry < end; entry += 8, value += 8)
      applyFactor(kind, true, at(given, lanes * int(entry, 0)), load<f64>(value), at(waves, -lanes * int(entry, 1)));
    const factors = changetype<Factors>(own.factors + offsetof<Factors>() * sample);
    substitute(kind, 8, 8 * lanes, factors.plan, factors.entries, given, x);
    for (let entry = own.chargeEntries, end = entry + 8 * own.chargeEntryCount; entry < end; entry += 8, value += 8)
      applyFactor(kind, true, at(companions, lanes * int(entry, 0)), load<f64>(value), at(x, lanes * int(entry, 1)));
    for (let j = 0; j < width; j++, waves = at(waves, lanes))
      applyFactor(kind, false, waves, 1, at(x, lanes * int(own.delayed, j)));
  }
}

/**
 * Takes the companion currents through the period that begins at the sample `first`, and fills the waves from the given address on.
 * `solution` is zero if the unknowns are not wanted. At each sample, a companion current keeps −`decay` of itself.
 */
export function march(
  own: March,
  first: i32,
  decay: f64,
  companions: usize,
  waves: usize,
  drive: usize,
  solution: usize,
): void {
  marchOf(REAL, 1, own, first, decay, companions, waves, drive, solution);
}

/** The same with no drive, for eight starts side by side. */
export function marchWide(own: March, first: i32, decay: f64, companions: usize, waves: usize): void {
  marchOf(WIDE, WIDTH, own, first, decay, companions, waves, 0, 0);
}
