import { addScaled, dot } from '../../../numeric/linear/vector.js';
import type { Task } from '../../../numeric/task.js';
import type { Pair } from '../../circuit/circuit.js';
import type { Response } from './modulated-noise.js';
import { PhaseResponse } from './phase-response.js';

/** The leakage of phase is measured at this fraction of the lowest offset, where it is all that the detector sees. */
const CLOSE_IN = 1e-4;

/** The response of a carrier's relative amplitude to a current at each pair, given that of its phase at the offset. */
export type AmplitudeResponse = (offset: number, ofPhase: readonly Response[]) => Task<Response[] | undefined>;

/**
 * An amplitude detector is the phase detector with its carrier turned by 90°.
 *
 * Close to an oscillator's carrier, the phase noise may be 200 dB above the amplitude noise, so the slightest error in
 * that angle would swamp it. The fraction of the phase's response that leaks in is therefore measured, and taken out.
 */
export function* amplitudeResponse(
  phase: PhaseResponse,
  pairs: readonly Pair[],
  /** For an oscillator. */
  lowestOffset?: number,
): Task<AmplitudeResponse | undefined> {
  const detector = phase.ofCarrier({ ...phase.carrier, phase: phase.carrier.phase - Math.PI / 2 });
  let leakage = 0;
  if (lowestOffset !== undefined) {
    const offset = CLOSE_IN * lowestOffset;
    const own = yield* detector.at(offset, pairs);
    const ofPhase = own && (yield* phase.at(offset, pairs));
    if (!own || !ofPhase) return undefined;
    const alongPhase = (responses: readonly Response[]): number =>
      responses.reduce((sum, { re, im }, k) => sum + dot(re, ofPhase[k].re) + dot(im, ofPhase[k].im), 0);
    leakage = alongPhase(own) / alongPhase(ofPhase) || 0;
  }
  return function* (offset, ofPhase) {
    const responses = yield* detector.at(offset, pairs);
    responses?.forEach(({ re, im }, k) => {
      addScaled(re, -leakage, ofPhase[k].re);
      addScaled(im, -leakage, ofPhase[k].im);
    });
    return responses;
  };
}
