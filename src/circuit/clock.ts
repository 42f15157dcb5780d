import { TIME } from '../../numeric/system/equations.js';
import { RealTransform } from '../../numeric/fourier/fft.js';
import type { Expr } from '../devices/common/device.js';
import type { PeriodicSignal, TimeSignal } from '../devices/common/stimulus.js';
import { compile } from '../expression/compile.js';
import { apply, forEachNode, meanings } from '../expression/graph.js';
import { evaluateInstance } from '../expression/kernel/batch.js';
import { JUMPING } from './formula-shape.js';

/**
 * The number of times at which a formula is sampled. A feature must be wider than one interval, or have a breakpoint.
 */
const SAMPLES = 32768;

/** Evaluates an expression at some times, with its other inputs held at arbitrary values. */
function sampler(value: Expr): (times: ArrayLike<number>) => Float64Array {
  const instance = compile([value]);
  const { inputs } = instance;
  return (times) => {
    const count = times.length;
    const given = new Float64Array(inputs.length * count);
    inputs.forEach(({ plus }, k) =>
      plus === TIME ? given.set(times, k * count) : given.fill(0.5 + 0.4 * Math.sin(k + 1), k * count, (k + 1) * count),
    );
    return evaluateInstance(instance, count, given).outputs.map((result) => (Number.isFinite(result) ? result : 0));
  };
}

function evenTimes(span: number, count: number): number[] {
  return Array.from({ length: count }, (_, k) => (span * k) / SAMPLES);
}

/** A formula of time, treated as a source with breakpoints and a spectrum. */
export class Clock {
  constructor(private readonly value: Expr) {}

  repeatsAfter(period: number): boolean {
    const times = Array.from({ length: 256 }, (_, k) => period * ((0.1 + k * 0.618034) % 1));
    const sample = sampler(this.value);
    const now = sample(times);
    const later = sample(times.map((time, k) => time + (k % 4 === 3 ? 10 : 1) * period));
    const largest = Math.max(...now.map(Math.abs));
    return now.every((value, k) => Math.abs(value - later[k]) <= 2e-4 * largest);
  }

  transient(stop: number): TimeSignal {
    const breakpoints = this.breakpointsUpTo(stop);
    let next = 0;
    return {
      at: () => 0,
      maxStep: Infinity,
      nextBreakpoint(time) {
        while (breakpoints[next] <= time) next++;
        return breakpoints[next] ?? Infinity;
      },
    };
  }

  periodic(period: number): PeriodicSignal {
    // A formula may be special at time zero, as an integral is at the operating point, so the period's end is sampled
    // instead.
    const samples = sampler(this.value)(evenTimes(period, SAMPLES).with(0, period));
    const all = new Float64Array(SAMPLES);
    new RealTransform(SAMPLES / 2 - 1, SAMPLES).toSpectra(samples, all);
    return {
      at: () => 0,
      breakpoints: this.breakpointsUpTo(period),
      variance: samples.reduce((sum, value) => sum + (value - all[0]) ** 2, 0) / SAMPLES,
      spectrum: (harmonicCount) => all.slice(0, 2 * (harmonicCount + 1)),
    };
  }

  /** The last moment before each jump of a condition that depends on time alone. */
  private breakpointsUpTo(stop: number): number[] {
    const conditions: Expr[] = [];
    forEachNode(this.value, (node) => {
      if (node.kind !== 'apply' || !(node.operation === 'abs' || JUMPING.includes(node.operation))) return;
      if ([...meanings(node)].every(({ plus }) => plus === TIME))
        conditions.push(node.operation === 'abs' ? apply('sign', node.operands[0]) : node);
    });
    let breakpoints: number[] = [];
    // Inner conditions come first. The breakpoint of abs(time - t0) then lies inside the window that is made from it.
    for (const sample of conditions.map(sampler)) {
      const times = [...evenTimes(stop, SAMPLES + 1), ...breakpoints].sort((a, b) => a - b);
      const values = sample(times);
      const changes = times.flatMap((time, k) =>
        k > 0 && values[k] !== values[k - 1] ? [{ low: times[k - 1], high: time, before: values[k - 1] }] : [],
      );
      for (let halving = 0; halving < 50; halving++) {
        const middles = changes.map(({ low, high }) => (low + high) / 2);
        sample(middles).forEach((value, k) => (changes[k][value === changes[k].before ? 'low' : 'high'] = middles[k]));
      }
      // Each breakpoint is just before its jump, so that rounding cannot carry a time step over the jump.
      breakpoints = [...breakpoints, ...changes.map(({ low }) => low * (1 - 1e-12))];
    }
    return breakpoints.filter((time) => time > 0).sort((a, b) => a - b);
  }
}
