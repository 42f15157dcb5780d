import { Region } from '../wasm/region.js';
import { addScaled, dot, norm, scale } from './vector.js';

/** The vectors of a Krylov method. */
export interface KrylovBasis {
  /** The most vectors that it holds. */
  readonly capacity: number;
  vector(index: number): Float64Array;
  /** Makes a vector orthonormal to those before it. Returns the projections, and then the remaining norm. */
  orthonormalize(index: number): number[];
  /** Adds a multiple of one of its vectors to another. */
  add(target: number, factor: number, source: number): void;
}

/** The most numbers that a basis may hold: 400 MB. */
const BUDGET = 5e7;

function capacityFor(length: number): number {
  return 1 + Math.min(length, Math.max(20, Math.floor(BUDGET / length)));
}

/** A basis in its own arrays, so that a task can yield while it holds one. */
export class PlainBasis implements KrylovBasis {
  readonly capacity: number;
  private readonly vectors: Float64Array[] = [];

  constructor(private readonly length: number) {
    this.capacity = capacityFor(length);
  }

  vector(index: number): Float64Array {
    return (this.vectors[index] ??= new Float64Array(this.length));
  }

  orthonormalize(index: number): number[] {
    const next = this.vectors[index];
    const column = this.vectors.slice(0, index).map((other) => {
      const part = dot(next, other);
      addScaled(next, -part, other);
      return part;
    });
    const length = norm(next);
    if (length > 0) scale(next, 1 / length);
    return [...column, length];
  }

  add(target: number, factor: number, source: number): void {
    addScaled(this.vectors[target], factor, this.vectors[source]);
  }
}

/** A basis for the kernels. */
export class RegionBasis implements KrylovBasis {
  readonly capacity: number;
  /** The kernels take the vectors two numbers at a time, so an odd one has a zero after it. */
  private readonly evenLength: number;
  private readonly vectors: Float64Array[] = [];
  private readonly addresses: Int32Array;
  private readonly column: Float64Array;

  /** A second pass of Gram-Schmidt restores the orthogonality that cancellation lost. */
  constructor(
    private readonly region: Region,
    private readonly length: number,
    mostIterations: number,
    private readonly passes: 1 | 2 = 1,
  ) {
    this.capacity = Math.min(mostIterations + 1, capacityFor(length));
    this.evenLength = length + (length % 2);
    this.column = region.scratch(this.capacity);
    this.addresses = region.integers(new Int32Array(this.capacity));
  }

  vector(index: number): Float64Array {
    const { vectors, region, evenLength } = this;
    while (vectors.length <= index) {
      const address = (this.addresses[vectors.length] = region.allocate(evenLength));
      region.kernels.clear(address + 8 * this.length, evenLength - this.length);
      vectors.push(region.view(address, this.length));
    }
    return vectors[index];
  }

  orthonormalize(index: number): number[] {
    const { kernels } = this.region;
    const { column, evenLength, addresses } = this;
    let rest = 0;
    kernels.clear(column.byteOffset, index);
    for (let pass = 0; pass < this.passes; pass++)
      rest = kernels.orthogonalize(addresses.byteOffset, evenLength, index, column.byteOffset);
    if (rest > 0) kernels.scaleInto(addresses[index], 1 / rest, addresses[index], 0, evenLength);
    const parts: number[] = [];
    for (let j = 0; j < index; j++) parts.push(column[j]);
    parts.push(rest);
    return parts;
  }

  add(target: number, factor: number, source: number): void {
    this.region.kernels.addScaled(this.addresses[target], factor, this.addresses[source], this.length);
  }
}
