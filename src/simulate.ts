import { drive } from './driver.js';
import { load, requireAnalysis, type Loaded } from './load.js';
import type { SimulateOptions, Simulation } from './results.js';
import { assemble, planOf } from './sweep/assemble.js';
import { runPoint } from './sweep/point.js';
import { SweepRunner, type PointOutcome } from './sweep/runner.js';

/** Runs every analysis of a loaded netlist, at every point of its sweeps. */
export async function runAnalyses(loaded: Loaded, options: SimulateOptions): Promise<Simulation> {
  requireAnalysis(loaded);
  const { deck, context, warnings } = loaded;
  const { netlist } = context.circuit;
  if (netlist.sweeps.length === 0) {
    const { analyses } = netlist;
    const found = await runPoint(context, { step: {} }, (task, index) =>
      drive(task, { analysis: analyses[index].kind, index, count: analyses.length }, options),
    );
    return { format: 1, title: deck.title, warnings: [...warnings], results: found.map(({ result }) => result) };
  }
  const runner = new SweepRunner(loaded, options);
  const outcomes: PointOutcome[] = [];
  while (outcomes.length < runner.layout.count) outcomes.push(await runner.solve(outcomes.length));
  return assemble(planOf(deck.title, netlist), outcomes, warnings);
}

/**
 * Runs the analyses of a SPICE-style netlist, given as text or as the bytes of its file.
 * Rejects with an InputError for bad input, and with a ConvergenceError if an analysis finds no solution. In a sweep,
 * a point that fails is marked instead.
 */
export async function simulate(netlist: string | Uint8Array, options: SimulateOptions = {}): Promise<Simulation> {
  return runAnalyses(await load(netlist, options), options);
}
