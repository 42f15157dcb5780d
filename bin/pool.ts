import { availableParallelism } from 'node:os';
import type { TransferListItem } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import { MemoryError } from '../numeric/wasm/heap.js';
import { memoryPlan } from './address-space.js';

/** A worker takes about this many seconds to start and to warm up, so it is given only work that lasts longer. */
export const WORKER_START_SECONDS = 1;

/** The worker threads, which start when they are first given work. Their tasks are the exports of worker.ts. */
export class Pool {
  /** The most workers. Under a limit on the address space, it may be fewer than were asked for. */
  readonly size: number;
  private readonly heapBytes?: number;
  private threads?: Promise<Piscina>;

  /** `jobs` counts this thread too. */
  constructor(jobs = availableParallelism()) {
    const plan = memoryPlan();
    this.size = Math.min(jobs - 1, plan?.workers ?? Infinity);
    this.heapBytes = plan?.workerHeapBytes;
  }

  async run<Result>(name: 'sweep' | 'descent', job: object, transferList: TransferListItem[] = []): Promise<Result> {
    this.threads ??= import('piscina').then(
      ({ Piscina }) =>
        new Piscina({
          filename: new URL('worker.bundle.cjs', import.meta.url).href,
          minThreads: 0,
          maxThreads: this.size,
          idleTimeout: 60_000,
          workerData: this.heapBytes,
          // V8 would reserve many times this for each thread's compiled code.
          resourceLimits: this.heapBytes ? { codeRangeSizeMb: 32 } : undefined,
        }),
    );
    return (await this.threads).run(job, { name, transferList }).catch((error: NodeJS.ErrnoException) => {
      // An error loses its class on the way between threads.
      if (error.message.startsWith('out of memory')) throw new MemoryError(error.message);
      throw error.code === 'ERR_WORKER_OUT_OF_MEMORY'
        ? new MemoryError('out of memory in a worker; use fewer --jobs')
        : error;
    });
  }

  /** Ends the workers, and whatever they are doing. */
  async close(): Promise<void> {
    await (await this.threads)?.destroy();
  }
}
