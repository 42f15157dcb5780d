import type { LuPlan } from './lu-plan.js';
import { minimumDegreeOrder } from './minimum-degree.js';

const SLAB = 8192;
const MOST_PLANS = 6;

/** The positions of a square sparse matrix, by columns, with the symbolic work that matrices of that shape share. */
export class SparsePattern {
  readonly columnStart: Int32Array;
  readonly rowIndex: Int32Array;
  /** Where each of the given entries lives in the values. Entries at one position share a slot. */
  readonly slots: Int32Array;
  readonly columnOrder: Int32Array;
  /** The pivots that have served lately, the latest first. The next matrix tries them before it chooses its own. */
  readonly plans: LuPlan[] = [];
  private spare = new Float64Array(0);
  private handedOut = 0;

  constructor(
    readonly size: number,
    rows: ArrayLike<number>,
    columns: ArrayLike<number>,
  ) {
    const count = rows.length;
    const first = new Int32Array(size).fill(-1);
    const next = new Int32Array(count);
    for (let entry = count - 1; entry >= 0; entry--) {
      next[entry] = first[columns[entry]];
      first[columns[entry]] = entry;
    }

    this.columnStart = new Int32Array(size + 1);
    this.slots = new Int32Array(count);
    const rowIndex = new Int32Array(count);
    const slotOfRow = new Int32Array(size).fill(-1);
    let used = 0;
    for (let column = 0; column < size; column++) {
      for (let entry = first[column]; entry >= 0; entry = next[entry]) {
        const row = rows[entry];
        if (slotOfRow[row] < this.columnStart[column]) rowIndex[(slotOfRow[row] = used++)] = row;
        this.slots[entry] = slotOfRow[row];
      }
      this.columnStart[column + 1] = used;
    }
    this.rowIndex = rowIndex.slice(0, used);
    this.columnOrder = minimumDegreeOrder(size, this.columnStart, this.rowIndex);
  }

  /**
   * Allocates storage for one matrix's factors. Small arrays cost more to create than to fill, so they are sliced from
   * larger ones.
   */
  allocate(length: number): Float64Array {
    if (this.spare.length < length)
      this.spare = new Float64Array(length * Math.max(1, Math.min(4 * this.handedOut, Math.floor(SLAB / length))));
    const own = this.spare.subarray(0, length);
    this.spare = this.spare.subarray(length);
    this.handedOut++;
    return own;
  }

  /** Puts a plan first among those to try. */
  prefer(plan: LuPlan): void {
    const { plans } = this;
    if (plans[0] === plan) return;
    const place = plans.indexOf(plan);
    plans.splice(place < 0 ? MOST_PLANS - 1 : place, 1);
    plans.unshift(plan);
  }

  get entryCount(): number {
    return this.rowIndex.length;
  }
}
