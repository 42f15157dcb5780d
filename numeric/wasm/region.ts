import type { Task } from '../task.js';
import { currentHeap, type Chunk, type Heap } from './heap.js';
import type { Address, Kernels } from './kernels.generated.js';

export type { Address, Kernels };

/** Small arrays are cut from chunks, which double in size between these bounds. */
const FIRST_CHUNK = 8192;
const LAST_CHUNK = 1 << 18;

/** The fields of one of the kernels' records, each a whole number or an array. */
export type Fields<Names extends readonly string[]> = Record<Names[number], number | ArrayBufferView>;

/** Arrays in the WebAssembly memory that are freed together. None may be used after that. */
export class Region {
  readonly kernels: Kernels;
  private readonly chunks: Chunk[] = [];
  private readonly children: Region[] = [];
  private next = 0;
  private end = 0;
  private chunkBytes = FIRST_CHUNK;

  constructor(readonly heap: Heap = currentHeap()) {
    this.kernels = heap.kernels;
  }

  /** A region that is freed with this one, and may also be freed and used again before that. */
  child(): Region {
    const child = new Region(this.heap);
    this.children.push(child);
    return child;
  }

  /** Room for `length` doubles, which is not cleared. */
  allocate(length: number): Address {
    const bytes = 16 * Math.max(1, Math.ceil(length / 2));
    if (this.next + bytes <= this.end) return (this.next += bytes) - bytes;
    const isLarge = 2 * bytes > this.chunkBytes;
    const chunk = this.heap.take(isLarge ? bytes : this.chunkBytes);
    this.chunks.push(chunk);
    if (!isLarge) {
      this.next = chunk.address + bytes;
      this.end = chunk.address + chunk.bytes;
    }
    this.chunkBytes = Math.min(LAST_CHUNK, 2 * this.chunkBytes);
    return chunk.address;
  }

  /** An array of zeros, with `before` more of them ahead of its start, which the kernels reach by negative indices. */
  doubles(length: number, before = 0): Float64Array {
    const address = this.allocate(before + length);
    this.kernels.clear(address, before + length);
    return this.view(address + 8 * before, length);
  }

  /** An array that is not cleared. */
  scratch(length: number): Float64Array {
    return this.view(this.allocate(length), length);
  }

  copy(values: ArrayLike<number>): Float64Array {
    const array = this.scratch(values.length);
    array.set(values);
    return array;
  }

  integers(values: ArrayLike<number>): Int32Array {
    const address = this.allocate(values.length / 2);
    const array = new Int32Array(this.heap.buffer, address, values.length);
    array.set(values);
    return array;
  }

  /** Lays out one of the kernels' records, given the names of its fields. Its arrays must be in the memory. */
  record<Names extends readonly string[]>(names: Names, fields: Fields<Names>): Address {
    const values = names.map((name: Names[number]) => fields[name]);
    return this.integers(values.map((value) => (typeof value === 'number' ? value : value.byteOffset))).byteOffset;
  }

  view(address: Address, length: number): Float64Array {
    return new Float64Array(this.heap.buffer, address, length);
  }

  /** Frees every array. */
  free(): void {
    for (const child of this.children) child.free();
    for (const chunk of this.chunks.splice(0).reverse()) this.heap.give(chunk);
    this.next = this.end = 0;
  }
}

/** Runs a job with a region of its own. The result must hold none of its arrays. */
export function withRegion<Result>(job: (region: Region) => Result): Result {
  const region = new Region();
  try {
    return job(region);
  } finally {
    region.free();
  }
}

/** The same for a task. */
export function* inRegion<Result>(task: (region: Region) => Task<Result>): Task<Result> {
  const region = new Region();
  try {
    return yield* task(region);
  } finally {
    region.free();
  }
}

const orphans = new FinalizationRegistry<Region>((region) => region.free());

/** A region that is freed some time after its owner has been collected. For an owner whose life has no clear end. */
export function regionOf(owner: object): Region {
  const region = new Region();
  orphans.register(owner, region);
  return region;
}

/** A plain copy of an array. `slice` is many times slower on shared memory. */
export function copyOf(values: Float64Array): Float64Array {
  return new Float64Array(values);
}
