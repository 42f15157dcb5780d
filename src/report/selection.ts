import { splitSideband } from '../netlist/flat/sidebands.js';
import type { AbsorbedPower, Result } from '../results.js';

/** A sideband under this fraction of the strongest is the solver's rounding. */
const NO_SIDEBAND = 1e-6;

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

/**
 * The same for `.pac` and `.psp`: the strongest sidebands of the likely output, or those that come from port 1, with the
 * reflections of the first and the last port after them.
 */
export function sidebandsToShow(
  { signals, printed = [] }: Pick<Result, 'signals' | 'printed'>,
  most: number,
): string[] {
  if (printed.length > 0) return printed;
  const baseOf = (name: string): string => splitSideband(name)?.[0] ?? '';
  const all = Object.keys(signals).filter(baseOf);
  const reflections = all.filter((name) => /^s\((\d+),\1\)\[0\]$/.test(name));
  const output = signalsToShow({ signals: Object.fromEntries(all.map((name) => [baseOf(name), signals[name]])) }, 1)[0];
  const sizeOf = (name: string): number =>
    signals[name].re.reduce((peak, re, k) => Math.max(peak, Math.hypot(re, signals[name].im?.[k] ?? 0)), 0);
  // What leaves port 1 at other sidebands is of interest only if there is no other port.
  const isWanted = (base: string): boolean =>
    reflections.length > 0 ? base.endsWith(',1)') && (base !== 's(1,1)' || reflections.length === 1) : base === output;
  const ranked = all
    .filter((name) => isWanted(baseOf(name)) && !reflections.includes(name))
    .map((name) => ({ name, size: sizeOf(name) }))
    .sort((a, b) => b.size - a.size);
  const strong = ranked.filter(({ size }, k) => k === 0 || size > NO_SIDEBAND * ranked[0].size).map(({ name }) => name);
  const ends = [...new Set([...reflections.slice(0, 1), ...reflections.slice(-1)])];
  return [...strong.slice(0, Math.max(1, most - ends.length)), ...ends].slice(0, most);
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
