import { PLAN } from '../wasm/kernels.generated.js';
import type { Address, Region } from '../wasm/region.js';
import type { LuPlan } from './lu-plan.js';
import type { SparsePattern } from './sparse-pattern.js';

/**
 * A plan written out as flat lists of operations, for the kernels. A circuit's columns have only a few entries each, so
 * loops over them cost more than their arithmetic. The factors are laid out as L, then U, then the pivots, each column
 * after column.
 */
interface LuSchedule {
  readonly lowerCount: number;
  /** The index of the first pivot in the factors. */
  readonly pivots: number;
  /** For each entry of L and U: its row of the matrix, and the row that is its column's pivot. */
  readonly rows: Int32Array;
  readonly sources: Int32Array;
  /** Where each column ends, in L and in U. */
  readonly lowerEnd: Int32Array;
  readonly upperEnd: Int32Array;
  /** The index in the factors of each of the matrix's entries. */
  readonly valuePlaces: Int32Array;
  /** Three indices (a, b, c) for each update a −= b·c. Absent if the list would be too long. */
  readonly updates?: Int32Array;
  readonly updateEnd: Int32Array;
  /** The pivot row of each step, and then the step of each row. */
  readonly pivotRow: Int32Array;
}

const MOST_UPDATES = 2e6;
const schedules = new WeakMap<LuPlan, LuSchedule>();

/** Lays out a plan for entries that are numbers, or blocks. With `order`, value k is the pattern's entry order[k]. */
export function layOutPlan(
  region: Region,
  pattern: SparsePattern,
  plan: LuPlan,
  isBlock = false,
  order?: Int32Array,
): Address {
  const schedule = schedules.get(plan) ?? scheduleOf(pattern, plan);
  schedules.set(plan, schedule);
  const { lowerCount, pivots, valuePlaces, updates } = schedule;
  return region.record(PLAN, {
    kind: Number(isBlock),
    size: pattern.size,
    lowerCount,
    pivots,
    valueCount: valuePlaces.length,
    valuePlaces: region.integers(order?.map((slot) => valuePlaces[slot]) ?? valuePlaces),
    valueRows: region.integers(order?.map((slot) => pattern.rowIndex[slot]) ?? pattern.rowIndex),
    rows: region.integers(schedule.rows),
    sources: region.integers(schedule.sources),
    lowerEnd: region.integers(schedule.lowerEnd),
    upperEnd: region.integers(schedule.upperEnd),
    updates: updates ? region.integers(updates) : 0,
    updateEnd: region.integers(schedule.updateEnd),
    pivotRow: region.integers(schedule.pivotRow),
    columnOrder: region.integers(pattern.columnOrder),
    rowSizes: region.allocate(pattern.size),
    placeOfRow: region.allocate(pattern.size / 2),
  });
}

function scheduleOf({ size, columnStart, columnOrder }: SparsePattern, plan: LuPlan): LuSchedule {
  const { start, diagonal, index, entryStep } = plan;
  const pivots = index.length - size;
  let [lowerCount, updateCount] = [0, 0];
  for (let k = 0; k < size; k++) {
    lowerCount += start[k + 1] - diagonal[k] - 1;
    for (let p = start[k]; p < diagonal[k]; p++) updateCount += start[index[p] + 1] - diagonal[index[p]] - 1;
  }
  const [rows, sources, places, valuePlaces, pivotRow] = [pivots, pivots, index.length, entryStep.length, 2 * size].map(
    (length) => new Int32Array(length),
  );
  const [lowerEnd, upperEnd, updateEnd, placeOfRow] = [0, 1, 2, 3].map(() => new Int32Array(size));
  const updates = updateCount <= MOST_UPDATES ? new Int32Array(3 * updateCount) : undefined;
  for (let k = 0, lower = 0, upper = lowerCount, at = 0; k < size; k++) {
    const row = (pivotRow[k] = plan.pivotRow[k]);
    pivotRow[size + row] = k;
    for (let p = start[k]; p < start[k + 1]; p++) {
      const place = p < diagonal[k] ? upper++ : p > diagonal[k] ? lower++ : pivots + k;
      places[p] = placeOfRow[index[p]] = place;
      if (place >= pivots) continue;
      rows[place] = plan.pivotRow[index[p]];
      sources[place] = row;
    }
    for (let p = columnStart[columnOrder[k]]; p < columnStart[columnOrder[k] + 1]; p++)
      valuePlaces[p] = placeOfRow[entryStep[p]];
    for (let p = start[k]; updates && p < diagonal[k]; p++) {
      for (let q = diagonal[index[p]] + 1; q < start[index[p] + 1]; q++) {
        updates[at++] = placeOfRow[index[q]];
        updates[at++] = places[q];
        updates[at++] = places[p];
      }
    }
    lowerEnd[k] = lower;
    upperEnd[k] = upper;
    updateEnd[k] = at;
  }
  return { lowerCount, pivots, rows, sources, lowerEnd, upperEnd, valuePlaces, updates, updateEnd, pivotRow };
}
