// Complex Fourier transforms along the further axes of a grid of several tones. See numeric/fourier/tone-fft.ts.
import { product } from './entries';
import { at, double, int } from './memory';

/**
 * In place along the middle axis of complex numbers [outer][count][inner]. To time, it goes from bit-reversed order to
 * natural with a positive exponent; otherwise it goes back. `turns` holds exp(2πjk/count) for k below count/2, and then
 * their conjugates.
 */
export function transformAxis(data: usize, outer: i32, count: i32, inner: i32, turns: usize, isToTime: bool): void {
  const row = (<usize>inner) << 4;
  const end = data + row * <usize>(outer * count);
  for (let stage = 1; stage < count; stage <<= 1) {
    const half = isToTime ? stage : count / (2 * stage);
    const span = row * <usize>half;
    for (let first = data; first < end; first += 2 * span) {
      for (let k = 0, p = first; k < half; k++) {
        const turn = at(turns, (k * count) / half + (isToTime ? 0 : count));
        if (isToTime)
          for (const last = p + row; p < last; p += 16) {
            const turned = product(p + span, turn);
            v128.store(p + span, f64x2.sub(v128.load(p), turned));
            v128.store(p, f64x2.add(v128.load(p), turned));
          }
        else
          for (const last = p + row; p < last; p += 16) {
            const other = v128.load(p + span);
            v128.store(p + span, f64x2.sub(v128.load(p), other));
            v128.store(p, f64x2.add(v128.load(p), other));
            v128.store(p + span, product(p + span, turn));
          }
      }
    }
  }
}

/** Copies phasor k to the bin bins[k] of a grid, or back. Its real and imaginary parts are each multiplied by a factor. */
export function moveBins(count: i32, bins: usize, factors: usize, phasors: usize, grid: usize, isToGrid: bool): void {
  for (let k = 0; k < count; k++) {
    const bin = at(grid, 2 * int(bins, k));
    const phasor = at(phasors, 2 * k);
    v128.store(isToGrid ? bin : phasor, f64x2.mul(v128.load(at(factors, 2 * k)), v128.load(isToGrid ? phasor : bin)));
  }
}

/** Transposes `rows` by `columns` real numbers. The rows of the source and of the target are their strides apart. */
export function transpose(
  rows: i32,
  columns: i32,
  source: usize,
  sourceStride: i32,
  target: usize,
  targetStride: i32,
): void {
  // Eight at a time each way, so that whole cache lines are used.
  for (let top = 0; top < rows; top += 8)
    for (let left = 0; left < columns; left += 8)
      for (let row = top, bottom = min(rows, top + 8); row < bottom; row++)
        for (let column = left, right = min(columns, left + 8); column < right; column++)
          store<f64>(at(target, column * targetStride + row), double(source, row * sourceStride + column));
}
