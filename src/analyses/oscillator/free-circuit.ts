import { GROUND } from '../../../numeric/equations.js';
import { refuseTuners, type Circuit } from '../../circuit/circuit.js';
import { findNode } from '../../circuit/draft.js';
import { Fault, InputError } from '../../errors.js';
import { requireDcSolution } from '../bias-point.js';

/** The circuit with each source where it comes to rest, so that a supply's ramp or an old kick does no harm. */
export function runningFree(circuit: Circuit): Circuit {
  requireDcSolution(circuit);
  refuseTuners(circuit);
  const advice = 'but an oscillator must run free. For one that is locked to a drive, leave out osc';
  for (const { source } of circuit.clocked) throw new InputError(source.where, `${source.name} reads time, ${advice}`);
  const sources = circuit.sources.map((source) => {
    const { waveform, dc, ac } = source.stimulus;
    if (waveform && waveform.final === undefined)
      throw new InputError(source.where, `${source.name} repeats for ever, ${advice}`);
    return { ...source, stimulus: { dc: waveform?.final ?? dc, ac } };
  });
  return { ...circuit, sources };
}

export function outputNode({ nodes }: Circuit, name: string): number {
  const node = findNode(nodes, name);
  if (node === GROUND) throw new Fault('the output node cannot be ground');
  return node;
}
