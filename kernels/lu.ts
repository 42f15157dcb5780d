// Sparse LU with pivots that are already chosen. numeric/linear/lu-schedule.ts describes the plan.
import { apply, applyTransposed, BLOCK, invert, isWithin, REAL } from './entries';
import { clear, double, int } from './memory';

@unmanaged
export class Plan {
  /** REAL or BLOCK. A run of frequencies uses a REAL plan. */
  kind!: i32;
  size!: i32;
  lowerCount!: i32;
  pivots!: i32;
  valueCount!: i32;
  valuePlaces!: usize;
  rows!: usize;
  sources!: usize;
  lowerEnd!: usize;
  upperEnd!: usize;
  /** Zero if there are too many to list. */
  updates!: usize;
  updateEnd!: usize;
  pivotRow!: usize;
  columnOrder!: usize;
  rowScale!: usize;
  /** Scratch space: one integer for each row. */
  placeOfRow!: usize;
}

/** The factors of one matrix. */
@unmanaged
export class Factors {
  plan!: Plan;
  entries!: usize;
  /** The numbers that there is room for. */
  capacity!: i32;
}

// @inline
function entryAt(array: usize, bytes: usize, index: i32): usize {
  return array + bytes * <usize>index;
}

/** The updates of column k, for a plan that does not list them. */
// @inline
function updateColumn(kind: i32, bytes: usize, plan: Plan, entries: usize, k: i32): void {
  const rows = plan.rows;
  const places = plan.placeOfRow;
  const firstUpper = k > 0 ? int(plan.upperEnd, k - 1) : plan.lowerCount;
  const lastUpper = int(plan.upperEnd, k);
  store<i32>(entryAt(places, 4, int(plan.pivotRow, k)), plan.pivots + k);
  for (let p = k > 0 ? int(plan.lowerEnd, k - 1) : 0; p < int(plan.lowerEnd, k); p++)
    store<i32>(entryAt(places, 4, int(rows, p)), p);
  for (let p = firstUpper; p < lastUpper; p++) store<i32>(entryAt(places, 4, int(rows, p)), p);
  for (let p = firstUpper; p < lastUpper; p++) {
    const j = stepOf(plan, int(rows, p));
    for (let q = j > 0 ? int(plan.lowerEnd, j - 1) : 0, end = int(plan.lowerEnd, j); q < end; q++) {
      const target = entryAt(entries, bytes, int(places, int(rows, q)));
      apply(kind, true, true, bytes, target, entryAt(entries, bytes, q), entryAt(entries, bytes, p));
    }
  }
}

/** The step at which a row is the pivot. That list follows the list of pivot rows. */
// @inline
function stepOf(plan: Plan, row: i32): i32 {
  return int(plan.pivotRow, plan.size + row);
}

/**
 * Factors in place. Each pivot is stored inverted, and each column of L and U is multiplied by that inverse. Returns the
 * first step whose pivot is singular or gives a row-scaled multiplier above `largest`, or else −1.
 */
// @inline
export function eliminate(kind: i32, bytes: usize, plan: Plan, entries: usize, largest: f64): i32 {
  const rows = plan.rows;
  const rowScale = plan.rowScale;
  const updates = plan.updates;
  let update = updates;
  let lower = 0;
  let upper = plan.lowerCount;
  for (let k = 0, size = plan.size; k < size; k++) {
    if (updates === 0) updateColumn(kind, bytes, plan, entries, k);
    else
      for (const end = entryAt(updates, 4, int(plan.updateEnd, k)); update < end; update += 12) {
        const target = entryAt(entries, bytes, int(update, 0));
        apply(
          kind,
          true,
          true,
          bytes,
          target,
          entryAt(entries, bytes, int(update, 1)),
          entryAt(entries, bytes, int(update, 2)),
        );
      }
    const pivot = entryAt(entries, bytes, plan.pivots + k);
    invert(kind, bytes, pivot);
    if (!isWithin(kind, bytes, pivot, f64.MAX_VALUE)) return k;
    for (const end = int(plan.upperEnd, k); upper < end; upper++) {
      const entry = entryAt(entries, bytes, upper);
      apply(kind, false, true, bytes, entry, entry, pivot);
    }
    const bound = largest * double(rowScale, int(plan.pivotRow, k));
    for (const end = int(plan.lowerEnd, k); lower < end; lower++) {
      const entry = entryAt(entries, bytes, lower);
      apply(kind, false, true, bytes, entry, entry, pivot);
      // The reciprocals of the scales follow the scales.
      if (!isWithin(kind, bytes, entry, bound * double(rowScale, size + int(rows, lower)))) return k;
    }
  }
  return -1;
}

/** Writes the solution for a right-hand side, which is destroyed. The entries of both are `stride` bytes apart. */
// @inline
export function substitute(
  kind: i32,
  bytes: usize,
  stride: usize,
  plan: Plan,
  entries: usize,
  given: usize,
  solution: usize,
): void {
  const rows = plan.rows;
  const sources = plan.sources;
  const lowerCount = plan.lowerCount;
  const pivots = plan.pivots;
  for (let p = 0; p < lowerCount; p++)
    apply(
      kind,
      true,
      false,
      bytes,
      entryAt(given, stride, int(rows, p)),
      entryAt(entries, bytes, p),
      entryAt(given, stride, int(sources, p)),
    );
  for (let p = pivots - 1; p >= lowerCount; p--)
    apply(
      kind,
      true,
      false,
      bytes,
      entryAt(given, stride, int(rows, p)),
      entryAt(entries, bytes, p),
      entryAt(given, stride, int(sources, p)),
    );
  const columnOrder = plan.columnOrder;
  const pivotRow = plan.pivotRow;
  for (let k = 0, size = plan.size; k < size; k++) {
    const target = entryAt(solution, stride, int(columnOrder, k));
    apply(
      kind,
      false,
      false,
      bytes,
      target,
      entryAt(entries, bytes, pivots + k),
      entryAt(given, stride, int(pivotRow, k)),
    );
  }
}

// @inline
function substituteTransposed(
  kind: i32,
  bytes: usize,
  stride: usize,
  plan: Plan,
  entries: usize,
  given: usize,
  solution: usize,
): void {
  for (let k = 0; k < plan.size; k++) {
    const target = entryAt(solution, stride, int(plan.pivotRow, k));
    applyTransposed(
      kind,
      false,
      target,
      entryAt(entries, bytes, plan.pivots + k),
      entryAt(given, stride, int(plan.columnOrder, k)),
    );
  }
  const rows = plan.rows;
  const sources = plan.sources;
  const lowerCount = plan.lowerCount;
  // U is taken forwards and then L backwards.
  for (let k = 0, pivots = plan.pivots; k < pivots; k++) {
    const p = k < pivots - lowerCount ? lowerCount + k : pivots - 1 - k;
    applyTransposed(
      kind,
      true,
      entryAt(solution, stride, int(sources, p)),
      entryAt(entries, bytes, p),
      entryAt(solution, stride, int(rows, p)),
    );
  }
}

/** Factors a matrix of real numbers or of blocks. Returns what `eliminate` does. */
export function factor(factors: Factors, values: usize, largest: f64): i32 {
  const plan = factors.plan;
  const entries = factors.entries;
  const places = plan.valuePlaces;
  if (plan.kind === REAL) {
    clear(entries, plan.pivots + plan.size);
    for (let p = 0, end = plan.valueCount; p < end; p++)
      store<f64>(entryAt(entries, 8, int(places, p)), double(values, p));
    return eliminate(REAL, 8, plan, entries, largest);
  }
  clear(entries, 9 * (plan.pivots + plan.size));
  for (let p = 0, end = plan.valueCount; p < end; p++)
    copyBlock(entryAt(entries, 72, int(places, p)), entryAt(values, 72, p));
  return eliminate(BLOCK, 72, plan, entries, largest);
}

// @inline
function copyBlock(target: usize, source: usize): void {
  v128.store(target, v128.load(source));
  v128.store(target, v128.load(source, 16), 16);
  v128.store(target, v128.load(source, 32), 32);
  v128.store(target, v128.load(source, 48), 48);
  store<f64>(target, load<f64>(source, 64), 64);
}

/** Writes the solution for a right-hand side, which is destroyed. */
export function solve(factors: Factors, given: usize, solution: usize): void {
  if (factors.plan.kind === REAL) substitute(REAL, 8, 8, factors.plan, factors.entries, given, solution);
  else substitute(BLOCK, 72, 24, factors.plan, factors.entries, given, solution);
}

export function solveTransposed(factors: Factors, given: usize, solution: usize): void {
  if (factors.plan.kind === REAL) substituteTransposed(REAL, 8, 8, factors.plan, factors.entries, given, solution);
  else substituteTransposed(BLOCK, 72, 24, factors.plan, factors.entries, given, solution);
}
