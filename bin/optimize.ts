import { dirname, resolve } from 'node:path';
import { load } from '../src/load.js';
import { optimizeLoaded } from '../src/optimize/optimize.js';
import type { Descended, Helpers } from '../src/optimize/starts.js';
import { withParameters } from '../src/optimize/tuned-netlist.js';
import { figure } from '../src/report/columns.js';
import { formatJson } from '../src/report/json.js';
import { formatOptimization } from '../src/report/optimization-table.js';
import { decodeText } from '../touchstone/decode-text.js';
import { openInput, type InputChoices } from './input.js';
import { checkOutputs, writeOutputs } from './output-files.js';
import { Pool, WORKER_START_SECONDS } from './pool.js';
import { complain, EXIT, onInterrupt, print, showStatus, UsageError } from './terminal.js';
import type { DescentJob } from './worker.js';

export interface OptimizeChoices extends InputChoices {
  readonly json?: boolean;
  readonly output?: string;
  readonly starts?: number;
  readonly iterations?: number;
  readonly jobs?: number;
}

export async function runOptimizer(
  file: string,
  { json, output: given, starts, iterations, jobs, ...input }: OptimizeChoices,
): Promise<void> {
  if (file === '-' && given === undefined) throw new UsageError('name the tuned netlist with --output FILE');
  const output = given ?? file.replace(/(\.[^./\\]*)?$/, (extension) => `.tuned${extension || '.cir'}`);
  const { netlist, options, paths } = await openInput(file, input);
  const loaded = await load(netlist, options);
  checkOutputs([output], paths);

  const { signal: stop, release } = onInterrupt();
  const pool = new Pool(jobs);
  const found = await optimizeLoaded(
    loaded,
    {
      parameters: options.parameters,
      starts,
      iterations,
      stop,
      onTrial: ({ start, trials, goals }) =>
        showStatus(
          `start ${start + 1}, trial ${trials}: ${goals.map(({ measure, value = NaN }) => `${measure} ${figure(value)}`).join(', ')}`,
        ),
    },
    helpersIn(pool, { deck: loaded.deck, parameters: options.parameters }),
  ).finally(() => (release(), pool.close()));

  const values = {
    ...options.parameters,
    ...Object.fromEntries(found.variables.map(({ name, value }) => [name, value])),
  };
  writeOutputs([{ path: output, content: [withParameters(decodeText(netlist), loaded.deck, values)] }]);
  await (json ? print(formatJson(found), '\n') : print(formatOptimization(found), `The tuned netlist is ${output}.\n`));
  for (const warning of found.simulation.warnings) complain(warning, 'warning');
  if (paths.length > 1 && dirname(resolve(output)) !== dirname(resolve(file)))
    complain(`${output} is in another folder, so the relative paths in it need changing`, 'warning');
  if (stop.aborted) complain('interrupted: this is the best design so far', 'warning');
  process.exitCode = stop.aborted
    ? EXIT.interrupted
    : found.met && found.stability !== 'unstable'
      ? EXIT.done
      : EXIT.noConvergence;
}

/** How often a worker's descent is told whether it is still wanted, in milliseconds. */
const POLL = 50;

function helpersIn(pool: Pool, netlist: Pick<DescentJob, 'deck' | 'parameters'>): Helpers {
  return {
    count: pool.size,
    delay: 2 * WORKER_START_SECONDS,
    descend(job, wanted) {
      const stop = new Int32Array(new SharedArrayBuffer(4));
      const timer = setInterval(() => Atomics.store(stop, 0, Number(wanted.aborted)), POLL);
      return pool
        .run<Descended>('descent', { ...netlist, job, stop } satisfies DescentJob)
        .finally(() => clearInterval(timer));
    },
  };
}
