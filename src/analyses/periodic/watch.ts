// Which signals decide whether a periodic solution is accurate.
import type { Watch } from '../../../numeric/fourier/spectrum-change.js';
import type { Circuit, Load } from '../../circuit/circuit.js';
import { outputsFor, requestsFor } from '../../circuit/outputs.js';

/** The resistances, in ohms, that mark a grounded resistor as a termination. */
const TERMINATIONS = [50, 75];

/** Every node voltage and branch current, each to the full accuracy. */
export function watchOf({ unknowns, equations }: Circuit, harmonicCount: number): Watch {
  const signals = unknowns.flatMap(({ kind }, unknown) => (kind === 'node' || kind === 'branch' ? [unknown] : []));
  return { signals, harmonicCount, nominal: equations.nominal };
}

export function isNamedLoad({ name }: Load): boolean {
  return /(^|\.)r_?(l|load|out|term)\d*$/.test(name);
}

/**
 * The same signals, with the full accuracy only for those that the user reads: ports, loads, output nodes, and whatever
 * a card names. If the netlist shows none of those, the user may read any.
 */
export function watchOfOutputs(circuit: Circuit, harmonicCount: number): Watch {
  const { netlist, loads, nodes } = circuit;
  const named = new Set(requestsFor(netlist, 'hb').map(({ name }) => name));
  const oscillating = netlist.analyses.flatMap((card) => ('oscillator' in card && card.oscillator?.nodes) || []);
  const isTermination = ({ plus, minus, ohms }: Load): boolean =>
    Math.min(plus, minus) < 0 && TERMINATIONS.includes(ohms);
  const pairs = [
    ...loads.filter((load) => load.port || isNamedLoad(load) || isTermination(load)),
    ...outputsFor(circuit, 'hb').filter(({ name }) => named.has(name)),
  ];
  const outputs = new Set([
    ...pairs.flatMap(({ plus, minus }) => [plus, minus]),
    ...loads.flatMap(({ port }) => port?.branch ?? []),
    ...[...nodes]
      .filter(([name]) => /^[^.]*out[^.]*$/.test(name) || oscillating.includes(name))
      .map(([, node]) => node),
  ]);
  const watch = watchOf(circuit, harmonicCount);
  return watch.signals.some((signal) => outputs.has(signal)) ? { ...watch, outputs } : watch;
}
