// How the noise of each source is reported.
import type { Circuit } from '../../circuit/circuit.js';
import type { Warn } from '../../errors.js';
import type { NoiseContribution, Signal } from '../../results.js';
import { requestsFor } from '../../circuit/outputs.js';
import type { NoiseLabel } from './sampled-noise.js';

/** A part that is under this fraction of the noise at every point is not listed. */
export const NEGLIGIBLE = 1e-4;

export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let k = 0; k < values.length; k++) sum += values[k];
  return sum;
}

/** The floor and the ceiling keep the figure finite, as JSON needs. */
export function powerDecibels(ratio: number): number {
  return 10 * Math.log10(Math.min(Math.max(ratio, 1e-40), 1e40));
}

/** The places of the labels that share a key. */
function groupsOf(labels: readonly NoiseLabel[], keyOf: (label: NoiseLabel) => string): number[][] {
  const groups = new Map<string, number[]>();
  labels.forEach((label, k) => groups.get(keyOf(label))?.push(k) ?? groups.set(keyOf(label), [k]));
  return [...groups.values()];
}

/**
 * The contributions by element and kind, with the largest mean fraction first. `powers` has the power of each source at
 * each point. `more` may add to a contribution, given the places of its sources.
 */
export function contributionsOf(
  labels: readonly NoiseLabel[],
  powers: readonly (readonly number[])[],
  more?: (members: readonly number[]) => Partial<NoiseContribution>,
): NoiseContribution[] {
  const totals = powers.map(sumOf);
  return groupsOf(labels, ({ name, kind }) => `${kind} ${name}`)
    .flatMap((members) => {
      const { name: element, kind } = labels[members[0]];
      const shares = powers.map((own, point) => totals[point] && sumOf(members.map((k) => own[k])) / totals[point]);
      return shares.some((fraction) => fraction >= NEGLIGIBLE) ? [{ element, kind, shares, ...more?.(members) }] : [];
    })
    .sort((a, b) => sumOf(b.shares) - sumOf(a.shares));
}

/** A density per root hertz, from its power. A file's noise data may be unphysical, and give a power just below zero. */
export function densitySignal(powers: readonly number[], unit = 'V'): Signal {
  return { unit: `${unit}/√Hz`, re: powers.map((power) => Math.sqrt(Math.max(0, power))) };
}

/** `onoise(ELEMENT)`: for each element or subcircuit that is asked for, and unless `.save` chooses, each noisy element. */
export function elementSignals(
  { netlist }: Circuit,
  analysis: string,
  labels: readonly NoiseLabel[],
  powers: readonly (readonly number[])[],
): Record<string, Signal> {
  const listed = netlist.savesAll ? groupsOf(labels, ({ name }) => name) : [];
  const groups = new Map(listed.map((members) => [labels[members[0]].name, members]));
  for (const { kind, targets } of requestsFor(netlist, analysis)) {
    const isPart = ({ name }: NoiseLabel): boolean => name === targets[0] || name.startsWith(`${targets[0]}.`);
    if (kind === 'noise' && targets.length > 0)
      groups.set(
        targets[0],
        labels.flatMap((label, k) => (isPart(label) ? [k] : [])),
      );
  }
  return Object.fromEntries(
    [...groups].map(([name, members]) => [
      `onoise(${name})`,
      densitySignal(powers.map((own) => sumOf(members.map((k) => own[k])))),
    ]),
  );
}

/** Warns of each block whose noise is not well known at a frequency that counts. */
export function warnOfBlockNoise(
  blocks: Circuit['noisyBlocks'],
  frequenciesOf: (block: number) => readonly number[],
  warn: Warn,
): void {
  blocks.forEach(({ name, where, caveat }, k) => {
    const text = caveat && frequenciesOf(k).map(caveat).find(Boolean);
    if (text) warn(where, `${name}: ${text}`);
  });
}
