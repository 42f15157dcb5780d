import { FACTORS } from '../wasm/kernels.generated.js';
import type { Address, Kernels, Region } from '../wasm/region.js';
import { LARGEST_MULTIPLIER, planLu, type LuPlan } from './lu-plan.js';
import { layOutPlan } from './lu-schedule.js';
import { SparsePattern } from './sparse-pattern.js';

const [PLAN, ENTRIES, CAPACITY] = [0, 1, 2];
/** A table with one slot forgets the plans that it has laid out once it has this many. */
const MOST_LAID_OUT = 24;

/**
 * The LU factors of many real matrices of one pattern, each in a numbered slot, for the kernels. Pivots are reused from
 * earlier matrices for as long as they are safe.
 *
 * With three stages, each entry is a 3 × 3 block, column after column, and whole blocks are the pivots. That takes a
 * third of the time. Where no choice of blocks is safe, the pivots are chosen among the single numbers.
 */
export class LuTable {
  /** After a failed `factor`, the column that has no pivot. */
  singularColumn = -1;
  private readonly kernels: Kernels;
  private records: Int32Array;
  private slotCount = 0;
  private readonly planRegion: Region;
  private readonly laidOut = new Map<LuPlan, Address>();
  private expanded?: SparsePattern;

  constructor(
    private readonly region: Region,
    readonly pattern: SparsePattern,
    private readonly stages: 1 | 3 = 1,
  ) {
    this.kernels = region.kernels;
    this.records = region.integers(new Int32Array(FACTORS.length));
    this.planRegion = region.child();
  }

  /** The slots lie one after another. They move when one is added. */
  addressOf(slot: number): Address {
    return this.records.byteOffset + 4 * FACTORS.length * slot;
  }

  /** Makes room for this many slots. */
  reserve(count: number): void {
    this.slotCount = count;
    if (this.records.length >= FACTORS.length * count) return;
    const larger = new Int32Array(2 * FACTORS.length * count);
    larger.set(this.records);
    this.records = this.region.integers(larger);
  }

  /** Returns false if the matrix is singular. */
  factor(slot: number, values: Address): boolean {
    const { pattern, stages } = this;
    if (slot >= this.slotCount) this.reserve(slot + 1);
    const own = this.records[FACTORS.length * slot + PLAN];
    if (own !== 0 && this.kernels.factor(this.addressOf(slot), values, LARGEST_MULTIPLIER) < 0) return true;
    for (const plan of pattern.plans) if (this.tryPlan(slot, values, pattern, plan, LARGEST_MULTIPLIER)) return true;
    const numbers = this.region.view(values, stages * stages * pattern.entryCount);
    if (stages === 1) return this.planAfresh(slot, values, pattern, numbers, Infinity);
    // One number on the diagonal stands for each block: that of the last stage, or else of the first.
    for (const within of [8, 0]) {
      const diagonals = new Float64Array(pattern.entryCount).map((_, k) => numbers[9 * k + within]);
      if (this.planAfresh(slot, values, pattern, diagonals, LARGEST_MULTIPLIER)) return true;
    }
    const expanded = (this.expanded ??= expand(pattern));
    for (const plan of expanded.plans) if (this.tryPlan(slot, values, expanded, plan, LARGEST_MULTIPLIER)) return true;
    const sorted = new Float64Array(numbers.length);
    expanded.slots.forEach((place, k) => (sorted[place] = numbers[k]));
    if (this.planAfresh(slot, values, expanded, sorted, Infinity)) return true;
    this.singularColumn = Math.floor(this.singularColumn / stages);
    return false;
  }

  /** Writes the solution for a right-hand side, which is destroyed. Both arrays must be in the kernels' memory. */
  solve(slot: number, given: Float64Array, solution: Float64Array): void {
    this.kernels.solve(this.addressOf(slot), given.byteOffset, solution.byteOffset);
  }

  private planAfresh(
    slot: number,
    values: Address,
    pattern: SparsePattern,
    numbers: Float64Array,
    largest: number,
  ): boolean {
    const plan = planLu(pattern, numbers, 1);
    if (typeof plan !== 'number') return this.tryPlan(slot, values, pattern, plan, largest);
    this.singularColumn = plan;
    return false;
  }

  private tryPlan(slot: number, values: Address, pattern: SparsePattern, plan: LuPlan, largest: number): boolean {
    const { records, laidOut, planRegion } = this;
    const isExpanded = pattern === this.expanded;
    const isBlock = this.stages > 1 && !isExpanded;
    let address = laidOut.get(plan);
    if (address === undefined) {
      if (this.slotCount === 1 && laidOut.size === MOST_LAID_OUT) {
        laidOut.clear();
        planRegion.free();
      }
      address = layOutPlan(planRegion, pattern, plan, isBlock, isExpanded ? pattern.slots : undefined);
      laidOut.set(plan, address);
    }
    const at = FACTORS.length * slot;
    const length = (isBlock ? 9 : 1) * plan.index.length;
    records[at + PLAN] = address;
    if (records[at + CAPACITY] < length) {
      records[at + ENTRIES] = this.region.allocate(length);
      records[at + CAPACITY] = length;
    }
    const failed = this.kernels.factor(this.addressOf(slot), values, largest);
    if (failed < 0) pattern.prefer(plan);
    else this.singularColumn = pattern.columnOrder[failed];
    return failed < 0;
  }
}

/** The pattern of the single numbers in the blocks. */
function expand({ size, columnStart, rowIndex }: SparsePattern): SparsePattern {
  const [rows, columns]: number[][] = [[], []];
  for (let column = 0; column < size; column++) {
    for (let k = 9 * columnStart[column]; k < 9 * columnStart[column + 1]; k++) {
      rows.push(3 * rowIndex[Math.floor(k / 9)] + (k % 3));
      columns.push(3 * column + Math.floor((k % 9) / 3));
    }
  }
  return new SparsePattern(3 * size, rows, columns);
}
