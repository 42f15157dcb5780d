import type { AbsorbedPower, Result } from '../results.js';

/**
 * The signals that a short table should show: those of `.print`; else an oscillator's output; else the ports and the
 * nodes named like an output; else the nodes with a load; else the last nodes of the netlist.
 */
export function signalsToShow(
  { signals, powers = {}, printed = [], oscillation }: Pick<Result, 'signals' | 'powers' | 'printed' | 'oscillation'>,
  most: number,
): string[] {
  if (printed.length > 0) return printed;
  if (oscillation && oscillation.signal in signals) return [oscillation.signal];
  const names = Object.keys(signals);
  const voltages = names.filter((name) => name.startsWith('v(') && !name.includes('.'));
  const loads = Object.values(powers).filter(({ across }) => across in signals);
  const ports = loads
    .filter(({ port }) => port)
    .sort((a, b) => Number(a.port) - Number(b.port))
    .map(({ across }) => across);
  const outputs = [...ports, ...voltages.filter((name) => /out|load/.test(name))];
  const chosen = [outputs, loads.map(({ across }) => across), voltages, names].find(({ length }) => length > 0) ?? [];
  return [...new Set(chosen)].slice(-most);
}

/** The load whose power stands beside a voltage: an oscillator's own, a port, or the lowest resistor. */
export function loadOn(
  { powers = {}, oscillation }: Result,
  signal: string,
): [name: string, load: AbsorbedPower] | undefined {
  const loads = Object.entries(powers)
    .filter(([, { across }]) => across === signal)
    .sort(([, a], [, b]) => a.ohms - b.ohms);
  return loads.find(([name]) => name === oscillation?.load) ?? loads.find(([, { port }]) => port) ?? loads.at(0);
}
