import type { SidebandGrid } from '../../../hb/conversion/sideband-grid.js';
import { addScaled } from '../../../numeric/linear/vector.js';
import type { SidebandContribution } from '../../results.js';
import { NEGLIGIBLE, sumOf } from '../noise/contributions.js';

/** Collects the fraction of the output noise that each source brings from each sideband. A negligible one counts as 0. */
export class SidebandShares {
  /** Those of each source, and then those of all of them together. */
  private readonly shares: Map<number, number[]>[] = [];
  private point = 0;

  constructor(private readonly pointCount: number) {}

  /** `powers` has each source's power in each bin, at the next frequency. */
  record(powers: readonly Float64Array[], grid: SidebandGrid): void {
    const whole = new Float64Array(grid.count);
    for (const own of powers) addScaled(whole, 1, own);
    const total = sumOf(whole);
    [...powers, whole].forEach((own, source) => {
      const bySideband = (this.shares[source] ??= new Map());
      for (let bin = 0; bin < own.length; bin++) {
        if (!(own[bin] > NEGLIGIBLE * total)) continue;
        const sideband = grid.sidebandOf(bin);
        const shares = bySideband.get(sideband) ?? new Array<number>(this.pointCount).fill(0);
        shares[this.point] = own[bin] / total;
        bySideband.set(sideband, shares);
      }
    });
    this.point++;
  }

  /** Summed over some sources, or else for all. The largest comes first. */
  of(sources: readonly number[] = [this.shares.length - 1]): SidebandContribution[] {
    const sums = new Map<number, number[]>();
    for (const [sideband, shares] of sources.flatMap((source) => [...this.shares[source]]))
      sums.set(sideband, sums.get(sideband)?.map((share, point) => share + shares[point]) ?? shares);
    return [...sums]
      .map(([sideband, shares]) => ({ sideband, shares }))
      .sort((a, b) => sumOf(b.shares) - sumOf(a.shares));
  }
}
