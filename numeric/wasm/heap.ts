import { KERNELS, type Address, type Kernels } from './kernels.generated.js';
import { MOST_PAGES, PAGE, wasm, type Memory } from './web-assembly.js';

/** The solvers' memory could not be reserved, or is full. */
export class MemoryError extends Error {
  override readonly name = 'MemoryError';
}

export interface Chunk {
  readonly address: Address;
  readonly bytes: number;
}

/** The kernels' own constants lie below this address. */
const FIRST_ADDRESS = PAGE;
const FIRST_PAGES = 64;
/** A memory cannot shrink, so one that has grown past this many bytes is dropped once it is empty. */
const MOST_KEPT = 5e8;

let compiled: object | undefined;
let current: Heap | undefined;
let mostPages = MOST_PAGES;

/** Bounds the address space that this thread's memory reserves. It must be called before the first solve. */
export function limitHeap(bytes: number): void {
  mostPages = Math.max(FIRST_PAGES, Math.min(MOST_PAGES, Math.floor(bytes / PAGE)));
}

export function currentHeap(): Heap {
  return (current ??= new Heap());
}

/**
 * One thread's WebAssembly memory, with the kernels that work in it and a first-fit allocator.
 *
 * No other thread sees the memory. It is declared shared because such a memory grows in place: its typed arrays stay
 * valid, so JavaScript and the kernels work on the same arrays and nothing is copied.
 */
export class Heap {
  readonly memory: Memory;
  readonly kernels: Kernels;
  /** The whole memory, as far as it has grown. */
  buffer: ArrayBuffer;
  private readonly buffers = new WeakSet<ArrayBufferLike>();
  /** The free chunks below `top`, by address. */
  private readonly holes: Chunk[] = [];
  private top = FIRST_ADDRESS;

  constructor() {
    try {
      this.memory = new wasm.Memory({ initial: FIRST_PAGES, maximum: mostPages, shared: true });
    } catch (cause) {
      const remedy = 'Under ulimit -v, start Node with --disable-wasm-trap-handler';
      throw new MemoryError(`out of memory: the solvers' address space cannot be reserved. ${remedy}`, { cause });
    }
    compiled ??= new wasm.Module(decode(KERNELS));
    this.kernels = new wasm.Instance<Kernels>(compiled, { env: { memory: this.memory } }).exports;
    this.buffers.add((this.buffer = this.memory.buffer));
  }

  /** Whether an array lies in this memory, so that its `byteOffset` is its address. */
  holds({ buffer }: ArrayBufferView): boolean {
    return buffer === this.buffer || this.buffers.has(buffer);
  }

  /** `bytes` must be a multiple of 16. */
  take(bytes: number): Chunk {
    const { holes } = this;
    const k = holes.findIndex((hole) => hole.bytes >= bytes);
    if (k >= 0) {
      const { address, bytes: room } = holes[k];
      if (room === bytes) holes.splice(k, 1);
      else holes[k] = { address: address + bytes, bytes: room - bytes };
      return { address, bytes };
    }
    if (this.top + bytes > this.buffer.byteLength) this.growTo(this.top + bytes);
    return { address: (this.top += bytes) - bytes, bytes };
  }

  give({ address, bytes }: Chunk): void {
    const { holes } = this;
    let k = holes.findIndex((hole) => hole.address > address);
    if (k < 0) k = holes.length;
    if (holes[k]?.address === address + bytes) bytes += holes.splice(k, 1)[0].bytes;
    if (k > 0 && holes[k - 1].address + holes[k - 1].bytes === address) {
      const [before] = holes.splice(--k, 1);
      [address, bytes] = [before.address, bytes + before.bytes];
    }
    if (address + bytes < this.top) holes.splice(k, 0, { address, bytes });
    else this.top = address;
    if (this.top === FIRST_ADDRESS && this.buffer.byteLength > MOST_KEPT && current === this) current = undefined;
  }

  private growTo(bytes: number): void {
    const pages = this.buffer.byteLength / PAGE;
    const needed = Math.ceil(bytes / PAGE);
    try {
      this.memory.grow(Math.max(needed, Math.min(mostPages, Math.ceil(1.25 * needed))) - pages);
    } catch (cause) {
      const remedy = 'Use fewer harmonics or a smaller circuit';
      throw new MemoryError(`out of memory: a solver needs over ${Math.floor(bytes / 2 ** 20)} MB. ${remedy}`, {
        cause,
      });
    }
    this.buffers.add((this.buffer = this.memory.buffer));
  }
}

function decode(base64: string): Uint8Array {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
