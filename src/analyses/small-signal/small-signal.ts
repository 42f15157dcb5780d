import { convertNetwork, TouchstoneError, type Network } from '../../../touchstone/index.js';
import { across, refuseTuners, type Circuit, type Load } from '../../circuit/circuit.js';
import { outputsFor, requestsFor } from '../../circuit/outputs.js';
import { Fault, InputError, type Warn } from '../../errors.js';
import type { FrequencyCard, Located, Request } from '../../netlist/flat/netlist.js';
import type { Signal } from '../../results.js';
import { Recorder, type Analysis, type AnalysisContext } from '../common/analysis.js';
import { followsBias, noiseCountOf } from '../noise/sampled-noise.js';
import { acDrive, portDrive } from './excitations.js';
import { LinearSweep } from './linear-sweep.js';
import { noiseParameters } from './noise-parameters.js';

export function acSweep(card: Located<FrequencyCard>, { circuit, warn }: AnalysisContext): Analysis {
  const outputs = outputsFor(circuit, 'ac');
  const sweep = new LinearSweep(card, circuit, 2 * outputs.length);
  const drive = acDrive(circuit, card, warn);
  return (function* () {
    const recorder = new Recorder(outputs, true);
    const x = new Float64Array(drive.length);
    yield* sweep.linearise(warn);
    yield* sweep.run('direct', (solve) => {
      x.set(drive);
      solve(x);
      recorder.record(x, 2);
    });
    return [{ axis: sweep.axis, signals: recorder.signals }];
  })();
}

export function sParameters(card: Located<FrequencyCard>, { circuit, warn }: AnalysisContext): Analysis {
  const ports = numberedPorts(circuit);
  refuseTuners(circuit, 'S-parameters are taken against z0');
  const withNoise = Boolean(card.withNoise) && ports.length > 1;
  if (card.withNoise && !withNoise) warn(card.where, '.sp: noise parameters need two ports, and are left out');
  const signalCount = 2 * ports.length ** 2 + (withNoise ? 5 + noiseCountOf(circuit) : 0);
  const sweep = new LinearSweep(card, circuit, signalCount, withNoise && followsBias(circuit));
  const entries = ports.flatMap((_, i) =>
    ports.map((_, j) => ({
      name: `s(${i + 1},${j + 1})`,
      signal: { unit: '', re: [] as number[], im: [] as number[] },
    })),
  );
  return (function* () {
    const { axis } = sweep;
    const drives = ports.map((port) => portDrive(circuit, port));
    const x = new Float64Array(2 * circuit.equations.size);
    yield* sweep.linearise(warn);
    yield* sweep.run('direct', (solve) => {
      ports.forEach((from, j) => {
        x.set(drives[j]);
        solve(x);
        ports.forEach((to, i) => {
          const { signal } = entries[i * ports.length + j];
          const scale = Math.sqrt(from.ohms / to.ohms);
          signal.re.push(scale * (across(x, to, 2, 0) - Number(i === j)) + 0);
          signal.im.push(scale * across(x, to, 2, 1) + 0);
        });
      });
    });
    const noise = withNoise ? yield* noiseParameters(card, circuit, ports, sweep, warn) : undefined;
    const signals = Object.fromEntries(entries.map(({ name, signal }) => [name, signal]));
    const references = ports.map(({ ohms }) => ohms);
    const network = (): Network => ({
      parameter: 'S',
      frequencies: axis.values,
      references,
      matrices: axis.values.map((_, k) => ({
        re: entries.map(({ signal }) => signal.re[k]),
        im: entries.map(({ signal }) => signal.im[k]),
      })),
    });
    const requests = requestsFor(circuit.netlist, 'sp');
    const converted = (['Y', 'Z'] as const).flatMap((parameter) =>
      convertedEntries(network, parameter, requests, warn),
    );
    return [
      {
        axis,
        ...noise,
        signals: { ...signals, ...Object.fromEntries(converted), ...noise?.signals },
        info: { references },
      },
    ];
  })();
}

/** The entries of the Y or Z matrix that are asked for. */
function convertedEntries(
  network: () => Network,
  parameter: 'Y' | 'Z',
  requests: readonly Request[],
  warn: Warn,
): [name: string, signal: Signal][] {
  const asked = requests.filter(({ kind, name }) => kind === 's' && name[0] === parameter.toLowerCase());
  if (asked.length === 0) return [];
  try {
    const { matrices, references } = convertNetwork(network(), parameter);
    return asked.map(({ name, targets: [row, column] }) => {
      const at = (Number(row) - 1) * references.length + Number(column) - 1;
      const [re, im] = (['re', 'im'] as const).map((part) => matrices.map((matrix) => matrix[part][at] + 0));
      return [name, { unit: parameter === 'Y' ? 'S' : 'Ω', re, im }];
    });
  } catch (error) {
    if (!(error instanceof TouchstoneError)) throw error;
    warn(asked[0].where, `${parameter.toLowerCase()}() is left out: ${error.message}`);
    return [];
  }
}

export function numberedPorts({ loads }: Circuit): Required<Load>[] {
  const ports = loads
    .filter((load): load is Required<Load> => load.port !== undefined)
    .sort((a, b) => a.port.number - b.port.number);
  if (ports.length === 0) throw new Fault('there are no ports; add one, such as P1 in 0 port=1 z0=50');
  ports.forEach(({ name, where, port, multiplier }, k) => {
    if (port.number === k) throw new InputError(where, `${name}: port ${k} is already ${ports[k - 1].name}`);
    if (port.number !== k + 1)
      throw new InputError(where, `${name}: this is port ${port.number}, but there is no port ${k + 1}`);
    if (multiplier !== 1) throw new InputError(where, `${name}: a port cannot have m= where S-parameters are taken`);
  });
  return ports;
}
