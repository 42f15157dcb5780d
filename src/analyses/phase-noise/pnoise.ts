import { noiseLevel } from '../../../numeric/fourier/spectrum-change.js';
import { GROUND } from '../../../numeric/system/equations.js';
import { findNode } from '../../circuit/builder.js';
import { ConvergenceError, Fault, InputError } from '../../errors.js';
import type { Located, PhaseNoiseCard } from '../../netlist/flat/netlist.js';
import { engineering } from '../../units.js';
import { checkResultSize, type Analysis } from '../common/analysis.js';
import { contributionsOf, powerDecibels, sumOf, warnOfBlockNoise } from '../noise/contributions.js';
import { noiseCountOf } from '../noise/sampled-noise.js';
import { carrierOf } from '../periodic/carrier.js';
import { watchOf } from '../periodic/watch.js';
import type { SteadyContext } from '../steady-state/continuation-state.js';
import { underlyingSolution } from '../steady-state/underlying.js';
import { noiseBySidebands } from './by-sidebands.js';
import { noiseByTimeSteps } from './by-time-steps.js';

/** `.pnoise`: the phase noise and the amplitude noise of a periodic solution. */
export function phaseNoise(card: Located<PhaseNoiseCard>, context: SteadyContext): Analysis {
  const { where, nodes, offsets } = card;
  const { circuit, warn } = context;
  const { periodic, solving } = underlyingSolution(card, context, `.hb osc node=${nodes[0]}`);
  const noiseCount = noiseCountOf(circuit);
  if (noiseCount === 0) throw new Fault('no element makes noise; only lossy parts, ports and semiconductors do');
  const [plus, minus = GROUND] = nodes.map((name) => findNode(circuit.nodes, name));
  const signal = `v(${nodes.join()})`;
  checkResultSize(offsets.length, noiseCount + 2);

  return (function* () {
    const solution = yield* solving;
    const { fundamental } = solution.orbit;
    const carrier = carrierOf(solution.spectra, { plus, minus }, card.harmonic);
    if (carrier.magnitude <= 100 * noiseLevel(solution.spectra, watchOf(solution.circuit, 0)))
      throw new InputError(
        where,
        `.pnoise: ${signal} has no carrier${card.harmonic ? ` at harmonic ${card.harmonic}` : ''}`,
      );
    if (offsets[offsets.length - 1] > fundamental / 2) {
      const limit = `half the fundamental, ${engineering(fundamental / 2, 'Hz')}`;
      throw new InputError(
        where,
        `.pnoise: the offsets must stay below ${limit}, where the next carrier's noise begins`,
      );
    }
    const problem = { card, solution, output: { plus, minus }, carrier, isTrial: context.state?.effort === 'solve' };
    // An oscillator may have been solved in a form that was made for its own frequency.
    const found = yield* periodic.oscillator || circuit.equations.taps.length === 0
      ? noiseByTimeSteps(problem, periodic.oscillator ? solution.circuit : context.inTime(), warn)
      : noiseBySidebands(problem, context);
    if (found === 'singular')
      throw new ConvergenceError(
        where,
        `.pnoise: the response of ${signal} to noise cannot be solved; look for a second mode with no loss`,
        signal,
      );
    if (found === 'abrupt') {
      const cause = 'the circuit switches too abruptly for its derivatives to show how noise moves an edge';
      const advice =
        'Give each comparator a finite gain, as tanh() does, and some capacitance; for sharp edges, use .pss';
      throw new ConvergenceError(where, `.pnoise: ${cause}. ${advice}`, signal);
    }

    const { labels, parts, amplitudes, error } = found;
    const totals = parts.map(sumOf);
    warnOfBlockNoise(circuit.noisyBlocks, () => [carrier.harmonic * fundamental], warn);
    const wandering = offsets.findLast((offset, k) => totals[k] * offset > 0.5);
    if (wandering)
      warn(
        where,
        `.pnoise: up to ${engineering(wandering, 'Hz', 3)} the phase wanders by over a radian, so there the figure is half its spectral density, and not a sideband's power`,
      );
    return [
      {
        axis: { name: 'offset', unit: 'Hz', values: [...offsets] },
        signals: {
          phasenoise: { unit: 'dBc/Hz', re: totals.map(powerDecibels) },
          amplitudenoise: { unit: 'dBc/Hz', re: amplitudes.map(powerDecibels) },
        },
        contributions: contributionsOf(labels, parts),
        info: { fundamental, carrier: carrier.harmonic * fundamental, estimatedError: error },
      },
    ];
  })();
}
