import { Piscina } from 'piscina';
import type { MessagePort } from 'node:worker_threads';
import { limitHeap } from '../numeric/wasm/heap.js';
import { InputError } from '../src/errors.js';
import { loadDeck } from '../src/load.js';
import type { Deck } from '../src/netlist/reading/deck.js';
import { prepareFor } from '../src/netlist/text/verilog-files.js';
import { descend, type Descended, type StartJob } from '../src/optimize/starts.js';
import type { SimulateOptions } from '../src/results.js';
import { SweepRunner, type PointOutcome } from '../src/sweep/runner.js';

/** A range of sweep points. Each result is posted to the message port as soon as it is done. */
export interface Job {
  readonly deck: Deck;
  readonly parameters: SimulateOptions['parameters'];
  readonly from: number;
  /** The end of the range, in shared memory. The main thread may lower it while the job runs. */
  readonly to: Int32Array;
  readonly port: MessagePort;
}

/** One descent of the optimiser. The main thread sets `stop` to 1 to end it. */
export interface DescentJob extends Pick<Job, 'deck' | 'parameters'> {
  readonly job: StartJob;
  readonly stop: Int32Array;
}

if (typeof Piscina.workerData === 'number') limitHeap(Piscina.workerData);

export type Report =
  | { readonly outcome: PointOutcome; readonly warnings: readonly string[] }
  | Pick<InputError, 'file' | 'line' | 'reason'>;

export async function sweep({ deck, parameters, from, to, port }: Job): Promise<void> {
  const send = (report: Report): void => port.postMessage(report);
  try {
    await prepareFor(deck.cards);
    const loaded = loadDeck(deck, parameters);
    const runner = new SweepRunner(loaded, {});
    for (let index = from; index < Atomics.load(to, 0); index++)
      send({ outcome: await runner.solve(index), warnings: [...loaded.warnings] });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    send({ file: error.file, line: error.line, reason: error.reason });
  }
}

export async function descent({ deck, parameters, job, stop }: DescentJob): Promise<Descended> {
  const flag = {
    get aborted(): boolean {
      return Atomics.load(stop, 0) === 1;
    },
  };
  await prepareFor(deck.cards);
  return descend(loadDeck(deck, parameters), job, { stop: flag });
}
