// Running under `ulimit -v`, as clusters set. V8 reserves 10 GB of addresses for a WebAssembly memory, unless Node is
// started with an option that makes it check bounds instead. Then it reserves what the memory may grow to.
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism, constants } from 'node:os';
import { limitHeap } from '../numeric/wasm/heap.js';

const CHECKED_BOUNDS = '--disable-wasm-trap-handler';
const MEGABYTE = 2 ** 20;
/** What Node itself reserves, with room for its own heap; and the same for each worker. */
const NODE_BYTES = 1400 * MEGABYTE;
const WORKER_BYTES = 250 * MEGABYTE;
/** A worker's solvers get at least this much. */
const LEAST_WORKER_HEAP = 250 * MEGABYTE;
const MOST_WORKERS = 64;
const GUARDED_BYTES = 11_000 * MEGABYTE;

export interface MemoryPlan {
  readonly heapBytes: number;
  readonly workers: number;
  readonly workerHeapBytes: number;
}

/** The limit on this process's address space, in bytes, where the system tells it. */
function addressLimit(): number {
  if (process.platform !== 'linux') return Infinity;
  try {
    return Number(/^Max address space\s+(\d+)/m.exec(readFileSync('/proc/self/limits', 'latin1'))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

/** How a limited address space is shared between the threads. Half of what is free goes to the main one. */
export function memoryPlan(limit = addressLimit()): MemoryPlan | undefined {
  if (limit > MOST_WORKERS * GUARDED_BYTES) return undefined;
  const half = Math.max(0, limit - NODE_BYTES) / 2;
  const workers = Math.min(availableParallelism(), Math.floor(half / (WORKER_BYTES + LEAST_WORKER_HEAP)));
  return { heapBytes: half, workers, workerHeapBytes: half / Math.max(1, workers) - WORKER_BYTES };
}

/** Under a limit, runs the command again with the option that it needs, and returns true. Otherwise sizes the heap. */
export function restartsUnderLimit(): boolean {
  const plan = memoryPlan();
  if (!plan) return false;
  limitHeap(plan.heapBytes);
  const given = [...process.execArgv, ...(process.env.NODE_OPTIONS?.split(' ') ?? [])];
  if (given.includes(CHECKED_BOUNDS) || !process.allowedNodeEnvironmentFlags.has(CHECKED_BOUNDS)) return false;
  // Each of glibc's arenas reserves 64 MB, and there would be one for each thread.
  const env = { MALLOC_ARENA_MAX: '2', ...process.env };
  const child = spawn(process.execPath, [CHECKED_BOUNDS, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: 'inherit',
    env,
  });
  // A terminal's Ctrl-C reaches the child by itself, and a second one would end it before it has written its results.
  process.on(
    'SIGINT',
    () => [process.stdin, process.stdout, process.stderr].some(({ isTTY }) => isTTY) || child.kill('SIGINT'),
  );
  process.on('SIGTERM', () => child.kill('SIGTERM'));
  child.on('exit', (code, signal) => (process.exitCode = code ?? 128 + constants.signals[signal ?? 'SIGKILL']));
  return true;
}
