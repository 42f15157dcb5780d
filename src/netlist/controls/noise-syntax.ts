// The cards of noise analyses, and of small signals on top of a periodic solution.
import { Fault } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import type { ConversionNoiseCard, NoiseCard, SidebandCard } from '../flat/netlist.js';
import { voltageNodes } from '../signals/output-syntax.js';
import { splitArguments } from '../text/fields.js';
import { readFrequencies, refuseUnknown, type Evaluate } from './analysis-syntax.js';
import { readTolerance } from './periodic-syntax.js';

const DEFAULT_SIDEBANDS = 3;

export function readNoise(given: string[], number: Evaluate): NoiseCard {
  const usage = '.noise v(OUT[,REF]) SOURCE lin|dec|oct POINTS from to';
  const [output = '', source, ...sweep] = given[0] === 'v' ? [`v${given[1]}`, ...given.slice(2)] : given;
  const nodes = voltageNodes(output);
  if (!nodes || !source) throw new Fault(`write ${usage}`);
  // SPICE's last field says how often to list the contributions. Here they are always given.
  const fields = sweep[0] !== 'list' && sweep.length === 5 ? sweep.slice(0, 4) : sweep;
  // LTspice writes one frequency alone.
  const frequencies = readFrequencies(fields.length === 1 ? ['list', ...fields] : fields, number, usage);
  return { kind: 'noise', nodes, source, frequencies };
}

export function readSidebands(kind: SidebandCard['kind'], fields: string[], number: Evaluate): SidebandCard {
  const usage = `.${kind} lin|dec|oct POINTS from to [sidebands=K] [tol=T]`;
  const { positional, named } = splitArguments(fields);
  refuseUnknown(named, ['sidebands', 'tol'], usage);
  return {
    kind,
    frequencies: readFrequencies(positional, number, usage),
    sidebands: sidebandOf('sidebands', number(named.get('sidebands') ?? `${DEFAULT_SIDEBANDS}`), 0),
    accuracy: readTolerance(named, number),
  };
}

export function readConversionNoise(fields: string[], number: Evaluate): ConversionNoiseCard {
  const usage = '.hbnoise OUTPORT INPORT lin|dec|oct POINTS from to [sideband=K] [tol=T]';
  const {
    positional: [output, input, ...sweep],
    named,
  } = splitArguments(fields);
  refuseUnknown(named, ['sideband', 'tol'], usage);
  const frequencies = readFrequencies(sweep, number, usage);
  if (frequencies[0] === 0) throw new Fault('the frequencies must be above 0');
  return {
    kind: 'hbnoise',
    output,
    input,
    frequencies,
    sideband: sidebandOf('sideband', number(named.get('sideband') ?? '1'), -LIMITS.sidebands),
    accuracy: readTolerance(named, number),
  };
}

function sidebandOf(name: string, value: number, least: number): number {
  if (!Number.isInteger(value) || value < least || value > LIMITS.sidebands)
    throw new Fault(`${name} must be a whole number from ${least} to ${LIMITS.sidebands}, not ${value}`);
  return value + 0;
}
