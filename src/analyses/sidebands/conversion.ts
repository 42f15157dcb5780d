// `.pac` and `.psp`: the sidebands that a small signal makes on top of a periodic solution.
import type { SidebandGrid } from '../../../hb/conversion/sideband-grid.js';
import { GROUND } from '../../../numeric/system/equations.js';
import { across, refuseTuners, type Output } from '../../circuit/circuit.js';
import { outputsFor } from '../../circuit/outputs.js';
import { sidebandName, sidebandsUpTo } from '../../netlist/flat/sidebands.js';
import type { Located, SidebandCard } from '../../netlist/flat/netlist.js';
import type { Signal } from '../../results.js';
import { checkResultSize, type Analysis } from '../common/analysis.js';
import { acDrive, portDrive } from '../small-signal/excitations.js';
import { numberedPorts } from '../small-signal/small-signal.js';
import type { SteadyContext } from '../steady-state/continuation-state.js';
import type { Reading, SidebandProblem } from './refinement.js';
import { drivenSolution, sweepSidebands } from './sideband-sweep.js';

/** A signal's error is measured against its own largest sideband, or against this fraction of the largest signal's. */
const FAINT = 1e-4;

/** An output of the solution for one of the drives, less what the drive itself adds to it. */
interface Response extends Output {
  readonly drive: number;
  readonly incident: number;
}

export function periodicAc(card: Located<SidebandCard>, context: SteadyContext): Analysis {
  const { circuit, warn } = context;
  const responses = outputsFor(circuit, 'pac').map((output) => ({ ...output, drive: 0, incident: 0 }));
  return convert(card, context, [acDrive(circuit, card, warn)], responses);
}

export function periodicS(card: Located<SidebandCard>, context: SteadyContext): Analysis {
  const { circuit } = context;
  const ports = numberedPorts(circuit);
  refuseTuners(circuit, 'S-parameters are taken against z0');
  const responses = ports.flatMap(({ plus, minus, ohms }, i) =>
    ports.map((from, j) => {
      const gain = Math.sqrt(from.ohms / ohms);
      return { name: `s(${i + 1},${j + 1})`, unit: '', plus, minus, gain, drive: j, incident: Number(i === j) };
    }),
  );
  const drives = ports.map((port) => portDrive(circuit, port));
  return convert(card, context, drives, responses, { references: ports.map(({ ohms }) => ohms) });
}

function convert(
  card: Located<SidebandCard>,
  context: SteadyContext,
  drives: readonly Float64Array[],
  responses: readonly Response[],
  more: { references?: number[] } = {},
): Analysis {
  const { size, nominal } = context.circuit.equations;
  const solving = drivenSolution(card, context);
  const sidebands = sidebandsUpTo(card.sidebands);
  checkResultSize(card.frequencies.length, 2 * responses.length * sidebands.length);
  const columns = responses.map(({ unit }) =>
    sidebands.map((): Required<Pick<Signal, 'unit' | 're' | 'im'>> => ({ unit, re: [], im: [] })),
  );
  const usualSizes = responses.map(({ plus, minus, gain }) => Math.abs(gain) * (nominal[Math.max(plus, minus)] ?? 1));

  const read = (grid: SidebandGrid, solutions: readonly Float64Array[]): Reading => {
    const phasors = responses.map((response) =>
      sidebands.flatMap((k) =>
        [0, 1].map((part) => {
          const value = across(solutions[response.drive], response, 2, 2 * size * grid.binOf(k) + part);
          return response.gain * value - (k === 0 && part === 0 ? response.incident : 0) + 0;
        }),
      ),
    );
    const largest = phasors.reduce(
      (most, values, k) => values.reduce((own, value) => Math.max(own, Math.abs(value) / usualSizes[k]), most),
      0,
    );
    return { checked: phasors.map((values, k) => ({ values, floor: FAINT * largest * usualSizes[k] })) };
  };

  const problem: SidebandProblem<Reading> = {
    isAdjoint: false,
    drives: drives.map((phasors) => ({ sideband: 0, phasors })),
    entries: drives.flatMap((drive) =>
      [...drive.keys()].filter((at) => drive[at] !== 0).map((at) => ({ plus: at >> 1, minus: GROUND })),
    ),
    reach: card.sidebands,
    readerFor: (grid) => (solutions) => read(grid, solutions),
  };

  return (function* () {
    const { axis, info } = yield* sweepSidebands(card, context, yield* solving, problem, ({ reading }) =>
      reading.checked.forEach(({ values }, k) =>
        columns[k].forEach(({ re, im }, at) => (re.push(values[2 * at]), im.push(values[2 * at + 1]))),
      ),
    );
    const signals = responses.flatMap(({ name }, k) =>
      sidebands.map((sideband, at) => [sidebandName(name, sideband), columns[k][at]] as const),
    );
    return [{ axis, signals: Object.fromEntries(signals), info: { ...info, ...more } }];
  })();
}
