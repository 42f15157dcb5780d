// The circuit's noises along a periodic solution, with the phase noise of its sources.
import type { SidebandGrid } from '../../../hb/conversion/sideband-grid.js';
import { TIME } from '../../../numeric/system/equations.js';
import type { Circuit, Pair } from '../../circuit/circuit.js';
import { OutputNoise } from '../noise/output-noise.js';
import { pathsOf, sampleNoise, type SampledNoise, type SampledSource } from '../noise/sampled-noise.js';
import type { PeriodicDrive } from '../periodic/periodic-drive.js';
import type { Trajectory } from '../periodic/trajectory.js';

/** A smooth waveform's slope is taken over this fraction of its period on each side. */
const SLOPE_SPAN = 1e-5;

/** `cellOf` gives the part of the period that an instant stands for. */
export function noiseAlong(
  circuit: Circuit,
  drive: PeriodicDrive,
  trajectory: Trajectory,
  times: Float64Array,
  cellOf: (instant: number) => readonly [from: number, to: number],
): SampledNoise {
  const { sources, blocks } = sampleNoise(circuit, times.length, ({ plus, minus, delay }, instant) => {
    const time = trajectory.wrap(times[instant] - delay);
    const read = (unknown: number): number => (unknown < 0 ? 0 : trajectory.valueAt(time, unknown));
    return plus === TIME ? time : read(plus) - read(minus);
  });
  // A phase φ(t) moves a waveform s(t) by φ/ω in time, and so adds the noise s′(t)·φ(t)/ω.
  const jittered = drive.driven.flatMap(({ source, harmonic, signal }): SampledSource[] => {
    const { name, plus, minus, stimulus } = source;
    const { phaseNoise } = stimulus;
    if (!phaseNoise) return [];
    const frequency = harmonic * drive.fundamental;
    const span = SLOPE_SPAN / frequency;
    const gain = times.map((time, instant) => {
      // An edge may be narrower than a cell, so its slope is averaged over that.
      const [from, to] = signal.breakpoints.length > 0 ? cellOf(instant) : [time - span, time + span];
      const rise = signal.at(trajectory.wrap(to)) - signal.at(trajectory.wrap(from));
      return (source.gain * rise) / (to - from) / (2 * Math.PI * frequency);
    });
    const spectrum = (offset: number): number => (offset <= frequency / 2 ? 2 * phaseNoise(offset) : 0);
    return [{ name, kind: 'phase', paths: [{ plus, minus, gain }], spectrum }];
  });
  return { sources: [...sources, ...jittered], blocks };
}

export function noiseOnGrid(
  circuit: Circuit,
  drive: PeriodicDrive,
  trajectory: Trajectory,
  { times, count }: SidebandGrid,
): OutputNoise {
  const half = trajectory.period / count / 2;
  return new OutputNoise(
    noiseAlong(circuit, drive, trajectory, times, (n) => [times[n] - half, times[n] + half]),
    count,
  );
}

/** Every place where a noise enters. */
export function noiseEntries({ noises, noisyBlocks, sources }: Circuit): Pair[] {
  return [
    ...pathsOf({ sources: noises, blocks: noisyBlocks }),
    ...sources.filter(({ stimulus }) => stimulus.phaseNoise),
  ];
}
