// What can be checked of a solution with several tones. It has no period, and so no Floquet multipliers of its own.
import { portsOf } from '../../../hb/ports.js';
import { SpectralSpace } from '../../../hb/spectral-space.js';
import type { ToneGrid } from '../../../hb/tone-grid.js';
import type { ToneCycle } from '../../../hb/tones.js';
import type { Spectra } from '../../../numeric/fourier/spectrum-change.js';
import { STABILITY } from '../../../numeric/steady-constants.js';
import { isLinear, type Equations } from '../../../numeric/system/equations.js';
import { Poles, type Pole } from '../../../numeric/system/poles.js';
import { SampledNonlinearity } from '../../../numeric/system/sampled-nonlinearity.js';
import type { Task } from '../../../numeric/task.js';
import { withRegion } from '../../../numeric/wasm/region.js';
import type { Circuit } from '../../circuit/circuit.js';
import type { Stability } from '../../results.js';
import { engineering } from '../../units.js';
import { orbitOfCycle } from '../periodic/orbit.js';
import { restingState, type SteadyDrive } from '../periodic/periodic-drive.js';
import { instabilityOfPole, onCausalForm, stabilityOf } from './stability.js';
import { notChecked } from './verdicts.js';

/**
 * Only a linear circuit can be found stable. Where one tone dominates, its harmonics are checked as a periodic
 * solution. Otherwise the poles are searched, with each derivative at its mean and at the operating point.
 */
export function* stabilityOfTones(drive: SteadyDrive, cycle: ToneCycle, inTime: () => Circuit): Task<Stability> {
  const { circuit } = drive;
  const { tones } = cycle.grid;
  const { tone, others } = strongestTone(circuit.equations, cycle);
  const isDominated = others < STABILITY.smallTones;
  if (!isDominated && !circuit.mayAmplify)
    return notChecked('several tones are strong, and the circuit has no gain whose poles could be searched');
  return yield* onCausalForm(circuit, inTime, undefined, function* (causal) {
    if (!isDominated) return yield* checkPoles(causal.equations, cycle, yield* restingState(drive));
    const alone = yield* stabilityOf(
      causal,
      orbitOfCycle({ ...harmonicsOf(cycle, tone), fundamental: tones[tone] }),
      false,
    );
    if (isLinear(circuit.equations) || alone.verdict === 'unknown') return alone;
    const scope = `with the strongest tone, ${engineering(tones[tone], 'Hz', 9)}, alone`;
    return alone.instability
      ? { ...alone, note: scope }
      : { ...alone, verdict: 'unknown', note: `not checked in full: no mode grows ${scope}` };
  });
}

/** A mode that grows both on average and with no drive is an instability. One that does only one of those is suspect. */
function* checkPoles(equations: Equations, cycle: ToneCycle, rest: Float64Array | undefined): Task<Stability> {
  const atRest = rest && { harmonicCount: 0, values: Float64Array.from([...rest].flatMap((value) => [value, 0])) };
  const averaged = yield* new Poles(equations, meanDerivatives(equations, cycle, cycle.grid)).unstable(false);
  const resting = atRest && (yield* new Poles(equations, meanDerivatives(equations, atRest)).unstable(false));
  const byGrowth = (poles: readonly Pole[] = []): Pole[] => poles.toSorted((a, b) => b.growth - a.growth);
  const isAtRestToo = ({ frequency: own }: Pole): boolean =>
    byGrowth(resting?.poles).some(
      ({ frequency }) => Math.max(own, frequency) <= STABILITY.samePole * Math.min(own, frequency),
    );
  const both = byGrowth(averaged.poles).find(isAtRestToo);
  if (both) {
    const note = 'by the poles of the time-averaged circuit and of the operating point';
    return { verdict: 'unstable', multipliers: [], instability: instabilityOfPole(both), note };
  }
  const [suspect] = [...byGrowth(averaged.poles), ...byGrowth(resting?.poles)];
  const stoppedAt = Math.min(averaged.stoppedAt ?? Infinity, resting?.stoppedAt ?? Infinity);
  const finding = suspect
    ? `the ${averaged.poles.length > 0 ? 'time-averaged circuit' : 'operating point'} has a growing pole`
    : `no pole grows in the time-averaged circuit${resting ? ' or at the operating point' : ''}${stoppedAt < Infinity ? ` up to ${engineering(stoppedAt, 'Hz', 2)}` : ''}`;
  return {
    verdict: 'unknown',
    multipliers: [],
    note: `not checked in full: there are several tones; ${finding}`,
    ...(suspect && { suspected: instabilityOfPole(suspect) }),
  };
}

/** The tone whose harmonics drive the nonlinear part hardest, and the rms of all other products relative to them. */
function strongestTone(
  { size, taps, nominal, nonlinear }: Equations,
  { grid: { mixes, tones }, values }: ToneCycle,
): { tone: number; others: number } {
  const unknownOf = (index: number): number => (index >= size ? taps[index - size].unknown : index);
  const at = (unknown: number, place: number): number =>
    unknown < 0 ? 0 : values[2 * unknown * mixes.length + place] / nominal[unknown];
  const powers = tones.map(() => 0);
  let total = 0;
  for (let k = 1; k < mixes.length; k++) {
    let power = 0;
    for (let input = 0; input < nonlinear.inputPlus.length; input++) {
      const [plus, minus] = [unknownOf(nonlinear.inputPlus[input]), unknownOf(nonlinear.inputMinus[input])];
      power += (at(plus, 2 * k) - at(minus, 2 * k)) ** 2 + (at(plus, 2 * k + 1) - at(minus, 2 * k + 1)) ** 2;
    }
    total += power;
    if (mixes[k].filter(Boolean).length === 1) powers[mixes[k].findIndex(Boolean)] += power;
  }
  const most = Math.max(...powers);
  return { tone: powers.indexOf(most), others: total > most ? Math.sqrt(total / most - 1) : 0 };
}

/** DC and the harmonics of one tone. */
function harmonicsOf({ grid, values }: ToneCycle, tone: number): Spectra {
  const harmonicCount = Math.min(grid.truncation.harmonics[tone], grid.truncation.order);
  const size = values.length / (2 * grid.mixes.length);
  const own = new Float64Array(2 * size * (harmonicCount + 1));
  for (let k = 0; k <= harmonicCount; k++) {
    const from = grid.mixes.findIndex((mix) => mix.every((multiple, other) => multiple === (other === tone ? k : 0)));
    for (let i = 0; i < size; i++) {
      const at = 2 * (i * grid.mixes.length + from);
      own.set(values.subarray(at, at + 2), 2 * (i * (harmonicCount + 1) + k));
    }
  }
  return { harmonicCount, values: own };
}

/** Each derivative of the nonlinear part, averaged over the phases of all tones. The spectra may lack the last unknowns. */
function meanDerivatives(equations: Equations, spectra: Spectra, grid?: ToneGrid): Float64Array {
  return withRegion((region) => {
    const space = new SpectralSpace(
      region,
      equations,
      portsOf(equations),
      grid?.tones[0] ?? 1,
      spectra.harmonicCount,
      grid,
    );
    const { sampleCount } = space;
    const devices = new SampledNonlinearity(region, equations.nonlinear, sampleCount);
    space.sampleInputs(space.fromSpectra(spectra), devices.evaluatedAt.byteOffset);
    devices.evaluateLimited();
    return Float64Array.from(equations.nonlinear.derivativeInput, (_, k) =>
      region.kernels.mean(devices.derivatives.byteOffset + 8 * k * sampleCount, sampleCount),
    );
  });
}
