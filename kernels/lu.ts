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
  valueRows!: usize;
  rows!: usize;
  sources!: usize;
  lowerEnd!: usize;
  upperEnd!: usize;
  /** Zero if there are too many to list. */
  updates!: usize;
  updateEnd!: usize;
  pivotRow!: usize;
  columnOrder!: usize;
  /** Scratch space: the largest magnitude in each row of the matrix, and one integer for each row. */
  rowSizes!: usize;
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
 * Factors in place, once the rows' sizes are noted. Each pivot is stored inverted, and each column of L and U is multiplied by that inverse. Returns −1,
 * or else the first step with a singular pivot, a row-scaled multiplier above `largest`, or an entry of U that has grown
 * by more than the square of that.
 */
// @inline
export function eliminate(kind: i32, bytes: usize, plan: Plan, entries: usize, largest: f64): i32 {
  const rows = plan.rows;
  const rowSizes = plan.rowSizes;
  const growth = largest * largest;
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
    const rowSize = double(rowSizes, int(plan.pivotRow, k));
    if (!isWithin(kind, bytes, pivot, growth * rowSize)) return k;
    invert(kind, bytes, pivot);
    if (!isWithin(kind, bytes, pivot, f64.MAX_VALUE)) return k;
    for (const end = int(plan.upperEnd, k); upper < end; upper++) {
      const entry = entryAt(entries, bytes, upper);
      if (!isWithin(kind, bytes, entry, growth * double(rowSizes, int(rows, upper)))) return k;
      apply(kind, false, true, bytes, entry, entry, pivot);
    }
    const bound = largest / rowSize;
    for (const end = int(plan.lowerEnd, k); lower < end; lower++) {
      const entry = entryAt(entries, bytes, lower);
      apply(kind, false, true, bytes, entry, entry, pivot);
      if (!isWithin(kind, bytes, entry, bound * double(rowSizes, int(rows, lower)))) return k;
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
  clearSizes(plan);
  if (plan.kind === REAL) {
    clear(entries, plan.pivots + plan.size);
    for (let p = 0, end = plan.valueCount; p < end; p++) {
      store<f64>(entryAt(entries, 8, int(places, p)), double(values, p));
      noteSize(plan, p, f64x2.abs(v128.load64_zero(entryAt(values, 8, p))));
    }
    return eliminate(REAL, 8, plan, entries, largest);
  }
  clear(entries, 9 * (plan.pivots + plan.size));
  for (let p = 0, end = plan.valueCount; p < end; p++) {
    const target = entryAt(entries, 72, int(places, p));
    const source = entryAt(values, 72, p);
    const first = f64x2.add(copyPair(target, source), copyPair(target + 16, source + 16));
    const second = f64x2.add(copyPair(target + 32, source + 32), copyPair(target + 48, source + 48));
    noteSize(plan, p, f64x2.add(f64x2.add(first, second), copyPair(target + 56, source + 56)));
  }
  return eliminate(BLOCK, 72, plan, entries, largest);
}

/** Returns the magnitudes. */
// @inline
function copyPair(target: usize, source: usize): v128 {
  const pair = v128.load(source);
  v128.store(target, pair);
  return f64x2.abs(pair);
}

/** A row of zeros has a tiny size, so that an infinite bound stays infinite. */
// @inline
export function clearSizes(plan: Plan): void {
  for (let row = 0, sizes = plan.rowSizes, end = plan.size; row < end; row++)
    store<f64>(entryAt(sizes, 8, row), 1e-300);
}

/** Raises the size of a value's row to the sum of two magnitudes. */
// @inline
export function noteSize(plan: Plan, value: i32, magnitudes: v128): void {
  const size = entryAt(plan.rowSizes, 8, int(plan.valueRows, value));
  const sum = f64x2.splat(f64x2.extract_lane(magnitudes, 0) + f64x2.extract_lane(magnitudes, 1));
  store<f64>(size, f64x2.extract_lane(f64x2.pmax(v128.load64_zero(size), sum), 0));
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
