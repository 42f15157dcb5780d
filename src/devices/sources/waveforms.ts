import { interpolate } from '../../../numeric/linear/vector.js';
import { Fault } from '../../errors.js';
import { RADIANS_PER_DEGREE } from '../../units.js';
import type { SourceValue } from '../../netlist/flat/netlist.js';
import { amplitudeModulated, frequencyModulated } from './modulated-waveforms.js';
import { piecewiseLinear, pulse } from './piecewise-waveforms.js';
import type { Stimulus, Waveform } from '../common/stimulus.js';

export function stimulusOf({ dc, ac, waveform: written, phaseNoise }: SourceValue = {}): Stimulus {
  const waveform = written && waveformOf(written);
  const { magnitude = 0, degrees = 0 } = ac ?? {};
  const angle = degrees * RADIANS_PER_DEGREE;
  return {
    dc: dc ?? waveform?.initial ?? 0,
    ac: [magnitude * Math.cos(angle), magnitude * Math.sin(angle)],
    waveform,
    ...(phaseNoise && { phaseNoise: phaseNoiseOf(phaseNoise) }),
  };
}

/** Straight lines on logarithmic axes. The end values hold outside them. */
function phaseNoiseOf({ offsets, decibels }: NonNullable<SourceValue['phaseNoise']>): (offset: number) => number {
  const logarithms = offsets.map(Math.log);
  return (offset) => 10 ** (interpolate(logarithms, decibels, Math.log(offset)) / 10);
}

function waveformOf({ shape, values, repeatFrom, delay }: NonNullable<SourceValue['waveform']>): Waveform {
  switch (shape) {
    case 'sin':
      return sine(values);
    case 'pulse':
      return pulse(values);
    case 'pwl':
      return piecewiseLinear(values, repeatFrom, delay);
    case 'exp':
      return exponential(values);
    case 'sffm':
      return frequencyModulated(values);
    case 'am':
      return amplitudeModulated(values);
  }
}

/**
 * A port's drive. It is switched on just after time zero, so that a transient starts from the bias point and not with
 * its blocking capacitors charged to the peak.
 */
export function switchedCosine(offset: number, amplitude: number, frequency: number, degrees: number): Waveform {
  const steady = sine([offset, amplitude, frequency, 0, 0, degrees + 90]);
  return {
    ...steady,
    initial: offset,
    transient(step, stop) {
      const signal = steady.transient(step, stop);
      return { ...signal, at: (time) => (time > 0 ? signal.at(time) : offset) };
    },
  };
}

/** A frequency of zero is one cycle in the length of a transient, as in SPICE. LTspice adds a count of cycles. */
function sine([
  offset,
  amplitude = 0,
  frequency = 0,
  delay = 0,
  damping = 0,
  degrees = 0,
  cycles = 0,
]: readonly number[]): Waveform {
  if (frequency < 0 || cycles < 0) throw new Fault('the frequency and the cycles of sin cannot be negative');
  const phase = degrees * RADIANS_PER_DEGREE;
  const valueAt = (hertz: number, time: number): number => {
    const elapsed = Math.min(Math.max(0, time - delay), cycles / hertz || Infinity);
    const envelope = damping === 0 ? amplitude : amplitude * Math.exp(-damping * elapsed);
    return offset + envelope * Math.sin(2 * Math.PI * hertz * elapsed + phase);
  };
  return {
    initial: valueAt(frequency, 0),
    final: cycles > 0 ? valueAt(frequency || 1, Infinity) : damping > 0 || amplitude === 0 ? offset : undefined,
    frequency() {
      if (damping !== 0) throw new Fault('a damped sine is not periodic');
      if (cycles > 0) throw new Fault('a sine with a count of cycles is not periodic');
      if (frequency === 0) throw new Fault('its sine has no frequency; write sin(offset amplitude frequency)');
      return frequency;
    },
    transient(_, stop) {
      const hertz = frequency || 1 / stop;
      const end = delay + (cycles / hertz || Infinity);
      return {
        at: (time) => valueAt(hertz, time),
        nextBreakpoint: (time) => (time < delay ? delay : time < end ? end : Infinity),
        maxStep: 0.1 / hertz,
      };
    },
    periodic(fundamental, harmonic) {
      const omega = 2 * Math.PI * fundamental * harmonic;
      const start = phase - omega * delay;
      return {
        at: (time) => offset + amplitude * Math.sin(omega * time + start),
        breakpoints: [],
        variance: amplitude ** 2 / 2,
        spectrum(harmonicCount) {
          const spectrum = new Float64Array(2 * (harmonicCount + 1));
          spectrum[0] = offset;
          if (harmonic <= harmonicCount)
            spectrum.set([amplitude * Math.sin(start), -amplitude * Math.cos(start)], 2 * harmonic);
          return spectrum;
        },
      };
    },
  };
}

function exponential([
  first,
  second,
  riseDelay = 0,
  riseTime = 0,
  fallDelay = 0,
  fallTime = 0,
]: readonly number[]): Waveform {
  if (Math.min(riseDelay, riseTime, fallDelay, fallTime) < 0) throw new Fault('the times of exp cannot be negative');
  const refuse = (): never => {
    throw new Fault('exp is not periodic');
  };
  return {
    initial: first,
    final: first,
    frequency: refuse,
    periodic: refuse,
    transient(step) {
      const fallStart = fallDelay || riseDelay + step;
      const approach = (elapsed: number, constant: number): number =>
        elapsed > 0 ? -Math.expm1(-elapsed / (constant || step)) : 0;
      return {
        at: (time) =>
          first + (second - first) * (approach(time - riseDelay, riseTime) - approach(time - fallStart, fallTime)),
        nextBreakpoint: (time) =>
          Math.min(time < riseDelay ? riseDelay : Infinity, time < fallStart ? fallStart : Infinity),
        maxStep: Infinity,
      };
    },
  };
}
