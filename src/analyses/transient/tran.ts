import type { Task } from '../../../numeric/task.js';
import { refuseTuners, type Circuit } from '../../circuit/circuit.js';

import { outputsFor } from '../../circuit/outputs.js';
import { atLine, ConvergenceError, Fault } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { Located, TransientCard } from '../../netlist/netlist.js';
import { engineering } from '../../units.js';
import { checkResultSize, Recorder, type Analysis, type AnalysisContext } from '../analysis.js';
import { fitsOf, WaveMeter } from '../band-warnings.js';
import { BiasPoint, requireDcSolution } from '../bias-point.js';
import { givenState, nudged } from './from-rest.js';
import { Integrator, type StartingState } from './integrator.js';

/** The number of steps over which the pace of a run is judged. */
const PACE_STEPS = 2 ** 19;

export function transient(card: Located<TransientCard>, { inTime, warn }: AnalysisContext): Analysis {
  const circuit = inTime();
  refuseTuners(circuit);
  const { where, step, start, stop, useInitialConditions } = card;
  if (!useInitialConditions) requireDcSolution(circuit);
  if (!useInitialConditions && circuit.initialValues.size + circuit.initialVoltages.length > 0) {
    warn(where, '.tran: ic= on an element has no effect without uic');
  }
  const maxStep = card.maxStep ?? Math.min(step, (stop - start) / 50);
  const outputs = outputsFor(circuit, 'tran');
  const varying = circuit.sources.flatMap((source) =>
    source.stimulus.waveform ? [{ source, signal: source.stimulus.waveform.transient(step, stop) }] : [],
  );
  varying.push(...circuit.clocked.map(({ source, clock }) => ({ source, signal: clock.transient(stop) })));
  const longest = varying.reduce((least, { signal }) => Math.min(least, signal.maxStep), maxStep);
  if (stop / longest > LIMITS.timeSteps) {
    throw new Fault(
      `${engineering(stop, 's')} in steps of ${engineering(longest, 's')} passes the limit of ${LIMITS.timeSteps} steps`,
    );
  }
  checkResultSize(Math.ceil((stop - start) / longest), outputs.length + 1);

  return (function* () {
    const state = useInitialConditions ? givenState(circuit) : yield* biasState(card, circuit);
    const integrator = new Integrator(
      circuit,
      { where, varying, maxStep, reltol: circuit.netlist.options.reltol },
      state,
    );
    // Initial conditions need not fit together. Two tiny steps let the rest of the circuit take them up.
    while (useInitialConditions && integrator.steps < 2) integrator.advance(stop);
    const recorder = new Recorder(outputs);
    const meter = new WaveMeter(circuit, integrator.x);
    const times: number[] = [];
    const record = (time: number): void => {
      times.push(time);
      recorder.record(integrator.x);
    };
    if (integrator.time >= start) record(start);
    for (let pacedFrom = 0; integrator.time < stop;) {
      integrator.advance(integrator.time < start ? start : stop);
      meter.record(integrator.time, integrator.x);
      if (integrator.time >= start) record(integrator.time);
      if (integrator.steps % 256 > 0) continue;
      atLine(where, '.tran', () => checkResultSize(times.length, outputs.length + 1));
      if (integrator.steps % PACE_STEPS === 0) {
        checkPace(card, circuit, integrator, integrator.time - pacedFrom);
        pacedFrom = integrator.time;
      }
      yield { stage: 'stepping in time', fraction: integrator.time / stop };
    }
    meter.report(warn);
    const info = { steps: integrator.steps, iterations: integrator.iterations };
    return [{ axis: { name: 'time', unit: 's', values: times }, signals: recorder.signals, ...fitsOf(circuit), info }];
  })();
}

/** Gives up on a run that has used up its steps, or whose latest steps are so short that it surely will. */
function checkPace(
  { where, stop }: Located<TransientCard>,
  { unknowns }: Circuit,
  integrator: Integrator,
  covered: number,
): void {
  const { steps, time, worstUnknown } = integrator;
  if (steps < LIMITS.timeSteps && (PACE_STEPS * (stop - time)) / covered < 10 * LIMITS.timeSteps) return;
  const { name } = unknowns[worstUnknown];
  const cause = `${name} holds the steps to ${engineering(covered / PACE_STEPS, 's', 2)}, too short to reach the stop time`;
  throw new ConvergenceError(
    where,
    `the transient stopped at ${engineering(time, 's')}: ${cause}. Look for a formula that chatters there, or a very fast oscillation`,
    name,
  );
}

function* biasState({ where }: Located<TransientCard>, circuit: Circuit): Task<StartingState> {
  const bias = new BiasPoint(circuit);
  yield* bias.solve(
    where,
    ({ stimulus }) => stimulus.waveform?.initial ?? stimulus.dc,
    circuit.netlist.initialConditions,
  );
  return { x: nudged(circuit, bias.x) };
}
