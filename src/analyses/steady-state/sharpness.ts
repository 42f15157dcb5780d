// How many harmonics a waveform from the time domain needs.
import type { Cycle } from '../../../hb/problem.js';
import { magnitudeAt } from '../../../numeric/fourier/spectrum-change.js';
import { HAND_OVER } from '../../../numeric/steady-constants.js';
import type { Circuit } from '../../circuit/circuit.js';
import type { Orbit } from '../periodic/orbit.js';

/** Whether its edges are so short that shooting is the only practical method. */
export function isTooSharp(circuit: Circuit, orbit: Orbit): boolean {
  const limit = Math.min(HAND_OVER.sharpestEdge, HAND_OVER.mostEdges / circuit.equations.size);
  return sharpnessOf(circuit, orbit, 'node') > limit || sharpnessOf(circuit, orbit, 'state') > HAND_OVER.sharpestEdge;
}

/** Whether even this many harmonics would leave its edges far from resolved. */
export function needsMoreHarmonicsThan(circuit: Circuit, orbit: Orbit, harmonicCount: number): boolean {
  return sharpnessOf(circuit, orbit, 'node') > HAND_OVER.edgesPerHarmonic * harmonicCount;
}

/** The count to start from. A front that crosses a mesh is far sharper in a device's states than at its terminals. */
export function harmonicsOfWaveform(circuit: Circuit, orbit: Orbit, cycle: Cycle): number {
  const { unknowns } = circuit;
  const states = unknowns.flatMap(({ kind }, i) => (kind === 'state' ? [i] : []));
  const sizes = Array.from({ length: cycle.harmonicCount + 1 }, (_, k) =>
    states.reduce((most, i) => Math.max(most, k && magnitudeAt(cycle, i, k) / unknowns[i].nominal), 0),
  );
  const largest = Math.max(...sizes);
  const inner = sizes.findLastIndex((size) => size > HAND_OVER.faintTail * largest);
  return Math.max(inner, Math.min(HAND_OVER.sharpestEdge, sharpnessOf(circuit, orbit, 'node')) / 2);
}

/** The period over the shortest time in which an unknown of one kind would cover its range at its peak slew rate. */
function sharpnessOf({ unknowns }: Circuit, orbit: Orbit, kind: 'node' | 'state'): number {
  const trajectory = orbit.trajectory(Infinity, 1);
  const { values, width, pointCount, period } = trajectory;
  const signals = unknowns.flatMap((unknown, i) => {
    if (unknown.kind !== kind) return [];
    let [low, high, slew] = [Infinity, -Infinity, 0];
    for (let point = 1; point < pointCount; point++) {
      const value = values[point * width + i];
      const time = trajectory.timeOf(point) - trajectory.timeOf(point - 1);
      [low, high] = [Math.min(low, value), Math.max(high, value)];
      slew = Math.max(slew, Math.abs(value - values[(point - 1) * width + i]) / time);
    }
    return [{ range: (high - low) / unknown.nominal, slew: slew / unknown.nominal }];
  });
  const floor = 0.01 * signals.reduce((most, { range }) => Math.max(most, range), Number.MIN_VALUE);
  return signals.reduce((most, { range, slew }) => Math.max(most, (period * slew) / (range + floor)), 1);
}
