/**
 * The integral of a positive curve that is a straight line between its points on logarithmic axes, as a noise density
 * nearly is. A piece that touches zero is taken as a trapezoid.
 */
export function powerLawIntegral(
  xs: readonly number[],
  ys: readonly number[],
  from = -Infinity,
  to = Infinity,
): number {
  let sum = 0;
  for (let k = 1; k < xs.length; k++) {
    const [x0, x1, y0, y1] = [xs[k - 1], xs[k], ys[k - 1], ys[k]];
    const [low, high] = [Math.max(x0, from), Math.min(x1, to)];
    if (!(low < high)) continue;
    if (x0 > 0 && y0 > 0 && y1 > 0) {
      const exponent = Math.log(y1 / y0) / Math.log(x1 / x0);
      const span = Math.log(high / low);
      const growth = (exponent + 1) * span;
      sum += y0 * (low / x0) ** exponent * low * span * (growth === 0 ? 1 : Math.expm1(growth) / growth);
    } else sum += (high - low) * (y0 + ((y1 - y0) * ((low + high) / 2 - x0)) / (x1 - x0));
  }
  return sum;
}
