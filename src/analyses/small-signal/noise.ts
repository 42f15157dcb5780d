import { powerLawIntegral } from '../../../numeric/fitting/power-law.js';
import { GROUND } from '../../../numeric/system/equations.js';
import { findNode } from '../../circuit/builder.js';
import { across } from '../../circuit/circuit.js';
import { Fault } from '../../errors.js';
import type { Located, NoiseCard } from '../../netlist/flat/netlist.js';
import { engineering } from '../../units.js';
import type { Analysis, AnalysisContext } from '../common/analysis.js';
import { contributionsOf, densitySignal, elementSignals, sumOf } from '../noise/contributions.js';
import { OutputNoise } from '../noise/output-noise.js';
import { followsBias, labelsOf, noiseAtBias, noiseCountOf } from '../noise/sampled-noise.js';
import { voltageProbe } from './excitations.js';
import { LinearSweep } from './linear-sweep.js';

/** The least power gain that the output noise is divided by. */
const LEAST_GAIN = 1e-60;

/** `.noise`: the noise of a voltage, and the same referred to a source. */
export function noiseSweep(card: Located<NoiseCard>, { circuit, warn }: AnalysisContext): Analysis {
  const { where, nodes, frequencies } = card;
  const [plus, minus = GROUND] = nodes.map((name) => findNode(circuit.nodes, name));
  const output = `v(${nodes.join()})`;
  const source = circuit.sources.find(({ name }) => name === card.source);
  if (!source) throw new Fault(`${card.source} drives nothing`);
  const sweep = new LinearSweep(card, circuit, 2 + 2 * noiseCountOf(circuit), followsBias(circuit));
  return (function* () {
    yield* sweep.linearise(warn);
    const noise = new OutputNoise(noiseAtBias(circuit, sweep.bias), 1);
    const probe = voltageProbe(circuit, { plus, minus });
    const powers: number[][] = [];
    const gains: number[] = [];
    yield* sweep.run('adjoint', (solve, frequency) => {
      const adjoint = probe.slice();
      solve(adjoint);
      powers.push(noise.powers(adjoint, [frequency]).map(([power]) => power));
      gains.push(source.gain ** 2 * (across(adjoint, source, 2, 0) ** 2 + across(adjoint, source, 2, 1) ** 2));
    });
    noise.warn(card, () => frequencies, warn);
    if (noiseCountOf(circuit) === 0) warn(where, '.noise: no element makes noise');
    const deaf = gains.findIndex((gain) => gain < LEAST_GAIN);
    if (deaf >= 0)
      warn(
        where,
        `.noise: ${source.name} does not reach ${output} at ${engineering(frequencies[deaf], 'Hz')}, so inoise means nothing there`,
      );

    const labels = labelsOf(noise.sampled);
    const referred = (curve: readonly number[]): number[] =>
      curve.map((power, point) => power / Math.max(gains[point], LEAST_GAIN));
    // Each source is nearer to a power law than their sum is, so each is integrated on its own.
    const curves = labels.map((_, k) => powers.map((own) => own[k]));
    const integrals = curves.map((curve) => powerLawIntegral(frequencies, curve));
    const total = sumOf(integrals);
    const isBand = frequencies.length > 1;
    const totals = powers.map(sumOf);
    return [
      {
        axis: sweep.axis,
        signals: {
          onoise: densitySignal(totals),
          inoise: densitySignal(referred(totals), source.unit),
          ...elementSignals(circuit, 'noise', labels, powers),
        },
        contributions: contributionsOf(labels, powers, (members) =>
          isBand ? { totalShare: total && sumOf(members.map((k) => integrals[k])) / total } : {},
        ),
        ...(isBand && {
          integrated: {
            onoise: Math.sqrt(total),
            inoise: Math.sqrt(sumOf(curves.map((curve) => powerLawIntegral(frequencies, referred(curve))))),
          },
        }),
        info: { conditions: `${output}, referred to ${source.name}` },
      },
    ];
  })();
}
