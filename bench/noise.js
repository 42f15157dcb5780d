// The noise figure of a Gilbert mixer at 100 frequencies, with its harmonic balance.
import { text, timeWarm } from './timing.js';

export async function* mixerNoise() {
  const { seconds, warnings } = await timeWarm(text('gilbert-noise.cir'));
  if (warnings.length > 0) throw new Error(warnings[0]);
  yield ['Gilbert mixer, .hb and 100 frequencies of .hbnoise', seconds];
}
