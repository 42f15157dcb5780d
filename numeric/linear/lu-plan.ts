/** What planning needs to know of a sparse pattern. */
interface Columns {
  readonly size: number;
  readonly columnStart: Int32Array;
  readonly rowIndex: Int32Array;
  readonly columnOrder: Int32Array;
}

/** A choice of pivots and the pattern of the factors that follows from it. Indices count elimination steps. */
export interface LuPlan {
  /** The row of the matrix that is the pivot of each step. */
  readonly pivotRow: Int32Array;
  /** The sign of that permutation. */
  readonly sign: number;
  /** The step at which each entry's row becomes the pivot. */
  readonly entryStep: Int32Array;
  /** Column k of the factors is: U in start[k]..diagonal[k]-1, ascending, then the pivot, then L up to start[k+1]-1. */
  readonly start: Int32Array;
  readonly diagonal: Int32Array;
  readonly index: Int32Array;
  /** Scratch space of three numbers per row. */
  readonly work: Float64Array;
}

/**
 * Old pivots are kept until a row-scaled multiplier of L exceeds this, or an entry of U its square. Along a ladder,
 * modest multipliers can compound without bound.
 */
export const LARGEST_MULTIPLIER = 1e4;
/** A pivot may be this much smaller than its column's largest entry if that keeps the factors sparse. */
const PIVOT_THRESHOLD = 0.02;

/**
 * Chooses pivots by a trial factorisation: left-looking LU with threshold pivoting (Gilbert and Peierls, 1988).
 * `width` is 1 for real values and 2 for interleaved complex ones. A singular matrix gives the column without a pivot.
 */
export function planLu(matrix: Columns, values: Float64Array, width: 1 | 2): LuPlan | number {
  const { size, columnStart, rowIndex, columnOrder } = matrix;
  const scale = new Float64Array(size);
  const rowCount = new Int32Array(size);
  rowIndex.forEach((row, p) => {
    const magnitude = Math.abs(values[width * p]) + (width === 2 ? Math.abs(values[2 * p + 1]) : 0);
    scale[row] = Math.max(scale[row], magnitude);
    rowCount[row]++;
  });
  for (let row = 0; row < size; row++) scale[row] = scale[row] > 1e-300 ? 1 / scale[row] : 1;

  const stepOfRow = new Int32Array(size).fill(-1);
  const pivotRow = new Int32Array(size);
  const start = new Int32Array(size + 1);
  const diagonal = new Int32Array(size);
  let rows = new Int32Array(2 * rowIndex.length + size);
  let factors = new Float64Array(2 * rows.length);
  const work = new Float64Array(3 * size);
  const visited = new Int32Array(size).fill(-1);
  const reached = new Int32Array(size);
  const upper = new Int32Array(size);

  for (let k = 0; k < size; k++) {
    const column = columnOrder[k];
    let count = 0;
    for (let p = columnStart[column]; p < columnStart[column + 1]; p++) {
      const row = (reached[count++] = rowIndex[p]);
      visited[row] = k;
      work[2 * row] = values[width * p];
      work[2 * row + 1] = width === 2 ? values[2 * p + 1] : 0;
    }
    let upperCount = 0;
    for (let i = 0; i < count; i++) {
      const step = stepOfRow[reached[i]];
      if (step < 0) continue;
      upper[upperCount++] = step;
      for (let p = diagonal[step] + 1; p < start[step + 1]; p++) {
        const row = rows[p];
        if (visited[row] === k) continue;
        visited[(reached[count++] = row)] = k;
        work[2 * row] = work[2 * row + 1] = 0;
      }
    }
    if (start[k] + count > rows.length) {
      rows = grown(rows, new Int32Array(2 * rows.length + count));
      factors = grown(factors, new Float64Array(2 * rows.length));
    }

    let end = start[k];
    for (const step of upper.subarray(0, upperCount).sort()) {
      const row = (rows[end++] = pivotRow[step]);
      const re = work[2 * row];
      const im = work[2 * row + 1];
      for (let p = diagonal[step] + 1; p < start[step + 1]; p++) {
        work[2 * rows[p]] -= factors[2 * p] * re - factors[2 * p + 1] * im;
        work[2 * rows[p] + 1] -= factors[2 * p] * im + factors[2 * p + 1] * re;
      }
    }

    const candidates = reached.subarray(0, count).filter((row) => stepOfRow[row] < 0);
    const pivot = choosePivot(candidates, column, work, scale, rowCount);
    if (pivot < 0) return column;
    stepOfRow[(pivotRow[k] = pivot)] = k;
    rows[(diagonal[k] = end++)] = pivot;
    const modulus = Math.hypot(work[2 * pivot], work[2 * pivot + 1]);
    const re = work[2 * pivot] / modulus / modulus;
    const im = -work[2 * pivot + 1] / modulus / modulus;
    for (const row of candidates) {
      if (row === pivot) continue;
      factors[2 * end] = work[2 * row] * re - work[2 * row + 1] * im;
      factors[2 * end + 1] = work[2 * row] * im + work[2 * row + 1] * re;
      rows[end++] = row;
    }
    start[k + 1] = end;
  }

  return {
    pivotRow,
    sign: signOf(pivotRow),
    entryStep: rowIndex.map((row) => stepOfRow[row]),
    start,
    diagonal,
    index: rows.subarray(0, start[size]).map((row) => stepOfRow[row]),
    work,
  };
}

/**
 * Prefers the diagonal if it is large enough, since the column ordering assumes it. Otherwise takes a large entry of a
 * short row.
 */
function choosePivot(
  candidates: Int32Array,
  diagonalRow: number,

  work: Float64Array,
  scale: Float64Array,
  rowCount: Int32Array,
): number {
  const magnitude = (row: number): number => (Math.abs(work[2 * row]) + Math.abs(work[2 * row + 1])) * scale[row];
  let largest = 0;
  for (const row of candidates) largest = Math.max(largest, magnitude(row));
  if (!(largest > 1e-300 && largest < Infinity)) return -1;
  let best = -1;
  for (const row of candidates) {
    if (row === diagonalRow && magnitude(row) >= PIVOT_THRESHOLD * largest) return row;
    if (magnitude(row) >= 0.1 * largest && (best < 0 || rowCount[row] < rowCount[best])) best = row;
  }
  return best;
}

/** A cycle of length n is n − 1 swaps. */
function signOf(permutation: Int32Array): number {
  const seen = new Uint8Array(permutation.length);
  let sign = 1;
  for (let k = 0; k < seen.length; k++) {
    if (seen[k]) sign = -sign;
    for (let row = k; !seen[row]; row = permutation[row]) seen[row] = 1;
  }
  return sign;
}

function grown<Values extends Int32Array | Float64Array>(old: Values, larger: Values): Values {
  larger.set(old);
  return larger;
}
