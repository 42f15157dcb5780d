import { largestEigenvalues, type RitzValue } from '../../../numeric/arnoldi.js';
import type { Task } from '../../../numeric/task.js';
import { addScaled, dot, norm, scale } from '../../../numeric/vector.js';
import type { Multiplier } from '../../results.js';
import type { LinearisedOrbit } from './linearised-orbit.js';

/** A multiplier with the disturbance that it belongs to. */
export interface FloquetMode extends Multiplier {
  disturbance(): { re: Float64Array; im: Float64Array };
}

const LEADING = 4;
/** The steps' own error moves a multiplier on the unit circle by up to this. A slow mode's is in proportion to its rate. */
function neutralMargin({ re, im }: Pick<Multiplier, 're' | 'im'>): number {
  return Math.min(1e-6, 1e-9 + 0.01 * Math.hypot(re - 1, im));
}

export function magnitudeOf({ re, im }: Pick<Multiplier, 're' | 'im'>): number {
  return Math.hypot(re, im);
}

export function grows(multiplier: Multiplier): boolean {
  return magnitudeOf(multiplier) > 1 + neutralMargin(multiplier) + multiplier.error;
}

/**
 * The largest Floquet multipliers, or undefined if a disturbance overflows within a period.
 *
 * A free oscillation has a multiplier of one, for a shift in time. That direction is projected out, since at a high Q
 * the amplitude's multiplier is too close to it to be told apart otherwise. Behind a long delay, Arnoldi's method
 * is given many periods at a time.
 */
export function* floquetModes(
  orbit: LinearisedOrbit,
  isFree: boolean,

  mostSteps: number,
): Task<FloquetMode[] | undefined> {
  const { periods } = orbit;
  const flow = isFree ? orbit.flow() : undefined;
  if (flow) scale(flow, 1 / norm(flow));
  /** Takes the flow out of a vector, and returns how much that was. */
  const project = (vector: Float64Array): number => {
    const along = flow ? dot(flow, vector) : 0;
    if (flow) addScaled(vector, -along, flow);
    return along;
  };
  const advance = (input: Float64Array, output: Float64Array): void => {
    output.set(input);
    for (let period = 0; period < periods; period++) {
      orbit.apply(output, output);
      project(output);
    }
  };
  // One that is plainly inside the circle need only be near.
  const isSettled = (value: RitzValue): boolean =>
    value.residual <= Math.min(0.01, 0.1 * Math.abs(1 - magnitudeOf(value)) + neutralMargin(value));
  const start = new Float64Array(orbit.length).map((_, k) => Math.cos(k * k + k));
  project(start);
  const values = yield* largestEigenvalues(
    advance,
    start,
    Math.min(mostSteps, orbit.length - Number(isFree)),
    (found) => isSettled(found[0]) && found.slice(1, LEADING).every(({ residual }) => residual < 0.03),
  );

  return values?.slice(0, LEADING).map((value): FloquetMode => {
    /** One more period shows the multiplier itself, and the part along the flow that the projection took. */
    const refine = (): Multiplier & { vector: ReturnType<RitzValue['vector']> } => {
      const { re: a, im: b } = value.vector();
      const [nextA, nextB] = [a.slice(), b.slice()];
      const [alongA, alongB] = [nextA, nextB].map((next) => (orbit.apply(next, next), project(next)));
      const square = dot(a, a) + dot(b, b);
      const angle = Math.atan2(dot(a, nextB) - dot(b, nextA), dot(a, nextA) + dot(b, nextB));
      const radius = magnitudeOf(value) ** (1 / periods);
      const [re, im] = [radius * Math.cos(angle), value.im === 0 ? 0 : radius * Math.sin(angle)];
      const gap = (re - 1) ** 2 + im ** 2;
      if (flow && gap > 0 && square > 0) {
        addScaled(a, (alongA * (re - 1) + alongB * im) / gap, flow);
        addScaled(b, (alongB * (re - 1) - alongA * im) / gap, flow);
      }
      if (im < 0) scale(b, -1);
      return { re, im: Math.abs(im), error: value.residual / periods, vector: { re: a, im: b } };
    };
    const { re, im } = periods === 1 ? value : refine();
    return { re, im, error: value.residual / periods, disturbance: () => refine().vector };
  });
}
