import { availableParallelism } from 'node:os';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import { InputError } from '../src/errors.js';
import type { Loaded } from '../src/load.js';
import type { SimulateOptions } from '../src/results.js';
import { SweepRunner, type PointOutcome } from '../src/sweep/runner.js';
import type { Job, Report } from './worker.js';

/** A worker takes about this many seconds to start and to warm up, so it is given only work that lasts longer. */
const WORTH_A_WORKER = 1.5;
/** The pace is judged once the first, cold point and this many seconds after it are over. */
const TRIAL_TIME = 0.3;

export interface SweepWork {
  readonly loaded: Loaded;
  readonly options: SimulateOptions;
  readonly from: number;
  readonly to: number;
  /** The most threads, this one included. */
  readonly jobs?: number;
  /** Each point as it is finished, in any order. A warning about the netlist may come with it. */
  onPoint(outcome: PointOutcome, warnings?: readonly string[]): void;
}

/**
 * Solves a stretch of a sweep. This thread works up from its start. Whenever a worker is idle and enough is left, it
 * takes its share from the far end, so that each thread has a long run of warm starts.
 */
export async function solveSweep({
  loaded,
  options,
  from,
  to,
  jobs = availableParallelism(),
  onPoint,
}: SweepWork): Promise<void> {
  const runner = new SweepRunner(loaded, options);
  const { rowLength } = runner.layout;
  const running = new Set<Promise<void>>();
  let pool: Piscina | undefined;
  let failure: Error | undefined;
  let end = to;

  async function delegate(first: number, last: number): Promise<void> {
    const { Piscina } = await import('piscina');
    pool ??= new Piscina({
      filename: new URL('worker.bundle.cjs', import.meta.url).href,
      minThreads: 0,
      maxThreads: jobs - 1,
      idleTimeout: 60_000,
    });
    const { port1, port2 } = new MessageChannel();
    const receive = (report: Report): void => {
      if ('outcome' in report) onPoint(report.outcome, report.warnings);
      else failure ??= new InputError(report, report.reason);
    };
    port1.on('message', receive);
    try {
      const job: Job = { deck: loaded.deck, parameters: options.parameters, from: first, to: last, port: port2 };
      await pool.run(job, { transferList: [port2], signal: options.signal });
    } finally {
      for (let last; (last = receiveMessageOnPort(port1));) receive(last.message as Report);
      port1.close();
    }
  }

  try {
    for (let index = from, warmSince = 0; index < end && !failure; index++) {
      onPoint(await runner.solve(index));
      warmSince ||= performance.now();
      const elapsed = (performance.now() - warmSince) / 1000;
      const pace = elapsed / Math.max(1, index - from);
      for (let idle = jobs - 1 - running.size; idle > 0 && elapsed > TRIAL_TIME; idle--) {
        const left = end - index - 1;
        const helpers = Math.min(idle, Math.floor((left * pace) / WORTH_A_WORKER) - 1);
        // A worker begins late, so its share is a little smaller.
        const share = Math.floor((left - WORTH_A_WORKER / 2 / pace) / (helpers + 1));
        if (helpers < 1 || share < 1) break;
        const cut = share >= 2 * rowLength ? rowLength * Math.ceil((end - share) / rowLength) : end - share;
        const task: Promise<void> = delegate(cut, end)
          .catch((error: Error) => void (failure ??= error))
          .finally(() => running.delete(task));
        running.add(task);
        end = cut;
      }
    }
    if (!failure) await Promise.all(running);
    options.signal?.throwIfAborted();
    if (failure) throw failure;
  } finally {
    await pool?.destroy();
  }
}
