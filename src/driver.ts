import type { Task } from '../numeric/task.js';
import type { Progress, SimulateOptions } from './results.js';

/** How long a task may hold the thread, in milliseconds. */
const SLICE = 30;
/** When the event loop last ran. A series of short tasks must yield to it too. */
let lastPause = 0;

/**
 * Runs a task to its end, and returns its result with the seconds of work that it took. Between slices it reports
 * progress and yields to the event loop, so that an abort can arrive.
 */
export async function drive<Result>(
  task: Task<Result>,
  place: Omit<Progress, 'stage'>,
  { onProgress, signal }: SimulateOptions,
): Promise<[Result, number]> {
  onProgress?.({ ...place, stage: 'starting', fraction: 0 });
  if (place.points && performance.now() - lastPause > SLICE) await pause();
  let worked = 0;
  for (let sliceStart = performance.now(); ;) {
    // Throwing into the task lets it free its memory.
    if (signal?.aborted) task.throw(signal.reason);
    signal?.throwIfAborted();
    const step = task.next();
    const elapsed = performance.now() - sliceStart;
    if (step.done) return [step.value, (worked + elapsed) / 1000];
    if (elapsed < SLICE) continue;
    worked += elapsed;
    onProgress?.({ ...place, ...step.value });
    await pause();
    sliceStart = performance.now();
  }
}

async function pause(): Promise<void> {
  await new Promise((resume) => setTimeout(resume));
  lastPause = performance.now();
}
