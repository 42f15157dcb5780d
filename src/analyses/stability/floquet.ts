import { largestEigenvalues, type RitzValue } from '../../../numeric/linear/arnoldi.js';
import { addScaled, dot, norm, scale } from '../../../numeric/linear/vector.js';
import { STABILITY } from '../../../numeric/steady-constants.js';
import type { Task } from '../../../numeric/task.js';
import type { Multiplier } from '../../results.js';
import type { LinearisedOrbit } from './linearised-orbit.js';
import { grows, magnitudeOf, neutralMargin } from './verdicts.js';

export { magnitudeOf };

/** A multiplier with its eigenvector. */
export interface FloquetMode extends Multiplier {
  perturbation(): { re: Float64Array; im: Float64Array };
}

/**
 * The Floquet multipliers that are worth listing, with the growing ones first, or undefined if a perturbation
 * overflows within a period.
 *
 * An autonomous circuit has a multiplier of one, for a shift in time. That direction is projected out, since at a high
 * Q the amplitude's multiplier is too close to it to be told apart otherwise. Behind a long delay, Arnoldi's method
 * is given many periods at a time.
 */
export function* floquetModes(
  orbit: LinearisedOrbit,
  isAutonomous: boolean,
  mostSteps: number,
): Task<FloquetMode[] | undefined> {
  const { periods } = orbit;
  const shift = isAutonomous ? unit(orbit.tangent()) : undefined;
  /** Removes the time shift from a vector, and returns its size. */
  const project = (vector: Float64Array): number => {
    const along = shift ? dot(shift, vector) : 0;
    if (shift) addScaled(vector, -along, shift);
    return along;
  };
  const advance = (input: Float64Array, output: Float64Array): void => {
    output.set(input);
    for (let period = 0; period < periods; period++) {
      orbit.apply(output, output);
      project(output);
    }
  };
  const start = new Float64Array(orbit.length).map((_, k) => Math.cos(k * k + k));
  project(start);
  if (isAutonomous) {
    const swing = orbit.swing();
    project(swing);
    if (norm(swing) > 0) addScaled(start, norm(start) / STABILITY.broadStart, unit(swing));
  }
  const amplitudeOf = (found: readonly RitzValue[]): RitzValue | undefined =>
    isAutonomous ? amplitudeMode(found) : undefined;
  const values = yield* largestEigenvalues(
    orbit.region,
    advance,
    start,
    mostSteps,
    (found) =>
      [found[0], amplitudeOf(found) ?? found[0]].every(isSettled) &&
      found.slice(1, STABILITY.listed).every(({ residual }) => residual < STABILITY.listedResidual),
  );
  if (!values) return undefined;
  const amplitude = amplitudeOf(values);

  const modes = toList(values, amplitude).map((value): FloquetMode => {
    /** One more period gives the multiplier's angle, and the part of its eigenvector that was projected out. */
    const refine = (): Multiplier & { vector: ReturnType<RitzValue['vector']> } => {
      const { re: a, im: b } = value.vector();
      const [nextA, nextB] = [a.slice(), b.slice()];
      const [alongA, alongB] = [nextA, nextB].map((next) => (orbit.apply(next, next), project(next)));
      const square = dot(a, a) + dot(b, b);
      const angle = Math.atan2(dot(a, nextB) - dot(b, nextA), dot(a, nextA) + dot(b, nextB));
      const radius = magnitudeOf(value) ** (1 / periods);
      const [re, im] = [radius * Math.cos(angle), value.im === 0 ? 0 : radius * Math.sin(angle)];
      const gap = (re - 1) ** 2 + im ** 2;
      if (shift && gap > 0 && square > 0) {
        addScaled(a, (alongA * (re - 1) + alongB * im) / gap, shift);
        addScaled(b, (alongB * (re - 1) - alongA * im) / gap, shift);
      }
      if (im < 0) scale(b, -1);
      return { re, im: Math.abs(im), error: value.residual / periods, vector: { re: a, im: b } };
    };
    const { re, im } = periods === 1 ? value : refine();
    const mode = value === amplitude && isSettled(value) && { mode: 'amplitude' as const };
    return { re, im, error: value.residual / periods, ...mode, perturbation: () => refine().vector };
  });
  return [...modes.filter(grows), ...modes.filter((mode) => !grows(mode))];
}

function unit(vector: Float64Array): Float64Array {
  scale(vector, 1 / norm(vector));
  return vector;
}

/** A multiplier that is plainly inside the circle need only be approximate. */
function isSettled(value: RitzValue): boolean {
  const allowed = STABILITY.settledFraction * Math.abs(1 - magnitudeOf(value)) + neutralMargin(value);
  return value.residual <= Math.min(STABILITY.leadingResidual, allowed);
}

/** The mode that carries most of a change of amplitude two periods later, when the fast modes have died away. */
function amplitudeMode(values: readonly RitzValue[]): RitzValue | undefined {
  const remainder = (value: RitzValue): number => value.participation * magnitudeOf(value) ** 2;
  return values
    .filter(({ participation }) => participation >= STABILITY.leastParticipation)
    .sort((a, b) => remainder(b) - remainder(a))
    .at(0);
}

/**
 * The multipliers to list: the largest, the growing ones, an oscillator's amplitude mode, and then the next in size.
 * Slow and repeated modes are skipped. An oscillator's real decays that a change of amplitude does not excite come
 * last.
 */
function toList(values: readonly RitzValue[], amplitude?: RitzValue): RitzValue[] {
  const isGrowing = (value: RitzValue): boolean => grows({ re: value.re, im: value.im, error: value.residual });
  const isRepeated = (value: RitzValue, k: number): boolean =>
    k > 0 &&
    Math.hypot(value.re - values[k - 1].re, value.im - values[k - 1].im) < STABILITY.slowMode * magnitudeOf(value);
  const others = values
    .filter((value, k) => !isRepeated(value, k))
    .filter(
      ({ re, im, residual }) => Math.hypot(re - 1, im) > STABILITY.slowMode && residual < STABILITY.listedResidual,
    );
  const isIdle = ({ re, im, participation }: RitzValue): boolean =>
    amplitude !== undefined && im < STABILITY.slowMode && re > 0 && participation < STABILITY.leastParticipation;
  // A locked oscillator of high Q has two slow modes that both matter: its phase, and its much faster amplitude.
  const rateOf = ({ re, im }: RitzValue): number => Math.hypot(re - 1, im);
  const isFasterSlowMode = (value: RitzValue): boolean =>
    rateOf(value) <= STABILITY.slowMode && rateOf(value) > STABILITY.distinctRate * rateOf(values[0]);
  const byPriority = new Set([
    ...values.slice(0, 1),
    // Lower down, Arnoldi's method has not been asked to converge.
    ...values.slice(0, STABILITY.listed).filter(isGrowing),
    ...values.filter((value) => value === amplitude),
    ...others.filter((value) => !isIdle(value) && magnitudeOf(value) > STABILITY.negligible),
    ...values.filter(isFasterSlowMode).slice(-1),
    ...others,
  ]);
  const chosen = [...byPriority].slice(0, STABILITY.listed);
  return values.filter((value) => chosen.includes(value));
}
