import type { SidebandGrid } from '../../../hb/conversion/sideband-grid.js';
import type { Circuit } from '../../circuit/circuit.js';
import type { Warn } from '../../errors.js';
import { warnOfBands } from '../common/band-warnings.js';

/** Warns of the blocks that carry a significant sideband outside their bands, once each along a sweep. */
export class BandWatch {
  private bands: Circuit['bands'];

  constructor(
    private readonly circuit: Circuit,
    private readonly warn: Warn,
  ) {
    this.bands = circuit.bands;
  }

  check({ frequencies, equations }: SidebandGrid, solutions: readonly Float64Array[]): void {
    if (this.bands.length === 0) return;
    const bins = [...frequencies.keys()].sort((a, b) => Math.abs(frequencies[a]) - Math.abs(frequencies[b]));
    const hertz = bins.map((bin) => Math.abs(frequencies[bin]));
    const sizeAt = (wave: number, k: number): number => {
      const at = 2 * (bins[k] * equations.size + wave);
      return Math.max(...solutions.map((x) => Math.hypot(x[at], x[at + 1])));
    };
    this.bands = this.bands.filter((band) => {
      let isSound = true;
      warnOfBands({ ...this.circuit, bands: [band] }, hertz, sizeAt, (where, text) => {
        isSound = false;
        this.warn(where, text);
      });
      return isSound;
    });
  }
}
