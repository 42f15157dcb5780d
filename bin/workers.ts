import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { InputError } from '../src/errors.js';
import type { Loaded } from '../src/load.js';
import type { SimulateOptions } from '../src/results.js';
import { SweepRunner, type PointOutcome } from '../src/sweep/runner.js';
import { Pool, WORKER_START_SECONDS } from './pool.js';
import type { Job, Report } from './worker.js';

/** A worker that is already running needs about this many seconds to reach a starting point in mid-sweep. */
const RESTART_SECONDS = 0.2;
/** The solve rate is first estimated this many seconds after the first point, which is a cold start. */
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

/** The points that one thread has yet to solve. The end is in shared memory, so the range can shrink while it runs. */
class PointRange {
  readonly end = new Int32Array(new SharedArrayBuffer(4));
  private lastAt = 0;
  private seconds = 0;
  private points = 0;

  constructor(
    public next: number,
    end: number,
  ) {
    this.end[0] = end;
  }

  get left(): number {
    return this.end[0] - this.next;
  }

  /** Estimated from the solve rate of about the last second. Zero until that rate is known. */
  get secondsLeft(): number {
    return this.seconds > TRIAL_TIME ? (this.left * this.seconds) / this.points : 0;
  }

  notePoint(): void {
    const now = performance.now() / 1000;
    const kept = this.seconds > 1 ? 0.5 : 1;
    if (this.lastAt > 0)
      [this.seconds, this.points] = [kept * this.seconds + now - this.lastAt, kept * this.points + 1];
    this.lastAt = now;
    this.next++;
  }

  /**
   * Splits off the end of the range for one of `helpers` idle threads, each of which takes `delay` seconds to start.
   */
  split(helpers: number, delay: number, rowLength: number): PointRange | undefined {
    const { left, secondsLeft } = this;
    const [end] = this.end;
    const useful = Math.min(helpers, Math.floor(secondsLeft / delay) - 1);
    const portion = Math.floor((left * (1 - delay / 2 / secondsLeft)) / (useful + 1));
    if (useful < 1 || portion < 1) return undefined;
    const cut = portion >= 2 * rowLength ? rowLength * Math.ceil((end - portion) / rowLength) : end - portion;
    Atomics.store(this.end, 0, cut);
    return new PointRange(cut, end);
  }
}

/**
 * Solves part of a sweep, with work stealing. This thread begins at the first point. An idle thread takes the end of a
 * busy thread's range if enough is left, so that each thread has a long run of warm starts.
 */
export async function solveSweep({ loaded, options, from, to, jobs: wanted, onPoint }: SweepWork): Promise<void> {
  const runner = new SweepRunner(loaded, options);
  const running = new Set<PointRange>();
  let own = new PointRange(from, to);
  const pool = new Pool(wanted);
  const jobs = 1 + pool.size;
  let failure: Error | undefined;
  let idleWorkers = 0;
  let wake = (): void => undefined;

  async function delegate(range: PointRange): Promise<void> {
    const { port1, port2 } = new MessageChannel();
    const receive = (report: Report): void => {
      if (!('outcome' in report)) failure ??= new InputError(report, report.reason);
      // A worker may have solved points past its new end before it saw that the end was lowered.
      else if (range.left > 0) {
        range.notePoint();
        onPoint(report.outcome, report.warnings);
      }
      wake();
    };
    port1.on('message', receive);
    try {
      const job: Job = {
        deck: loaded.deck,
        parameters: options.parameters,
        from: range.next,
        to: range.end,
        port: port2,
      };
      await pool.run('sweep', job, [port2]);
    } finally {
      for (let last; (last = receiveMessageOnPort(port1));) receive(last.message as Report);
      port1.close();
    }
  }

  const take = (helpers: number, delay: number): PointRange | undefined =>
    [...running]
      .reduce((a, b) => (b.secondsLeft > a.secondsLeft ? b : a), own)
      .split(helpers, delay, runner.layout.rowLength);

  function employWorkers(): void {
    while (running.size < jobs - 1) {
      const range = take(jobs - 1 - running.size, idleWorkers > 0 ? RESTART_SECONDS : WORKER_START_SECONDS);
      if (!range) return;
      idleWorkers = Math.max(0, idleWorkers - 1);
      void delegate(range)
        .catch((error: Error) => void (failure ??= error))
        .finally(() => {
          running.delete(range);
          idleWorkers++;
          wake();
        });
      running.add(range);
    }
  }

  try {
    options.signal?.addEventListener('abort', () => wake(), { once: true });
    while (!failure && !options.signal?.aborted && (own.left > 0 || running.size > 0)) {
      if (own.left > 0) {
        onPoint(await runner.solve(own.next));
        own.notePoint();
      } else {
        await new Promise<void>((resolve) => (wake = resolve));
        own = take(1, RESTART_SECONDS) ?? own;
      }
      employWorkers();
    }
    options.signal?.throwIfAborted();
    if (failure) throw failure;
  } finally {
    await pool.close();
  }
}
