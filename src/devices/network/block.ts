import type { ComplexMatrix, Network } from '../../../touchstone/index.js';
import { Fault } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { engineering } from '../../units.js';
import { defineDevice, expr } from '../common/device.js';
import { NOISELESS, OWN_TEMPERATURE } from '../common/junction-parameters.js';
import type { NoiseMatrix } from '../common/noise.js';
import { temperatureOf } from '../common/temperature.js';
import { filtersOf, terminate, TRANSMISSION } from '../common/waves.js';
import { fitRational, type Fit } from './fit.js';
import { Interpolation } from './interpolation.js';
import { measuredNoise, noiseInterpolation, passiveNoise, wavePaths } from './noise-waves.js';
import { realize, summaryOf } from './realization.js';

/** An estimated error of interpolation that is worth a warning. */
const COARSE = 0.02;

/** A sweep builds its circuit again at every point, from the same data. */
const known = new WeakMap<Network, { readonly table: Interpolation; fit?: Fit }>();

function prepared(network: Network): { readonly table: Interpolation; fit?: Fit } {
  const entry = known.get(network) ?? { table: new Interpolation(network) };
  known.set(network, entry);
  return entry;
}

export const touchstoneBlock = defineDevice({
  type: 'touchstone',
  passive: ({ data }) => data !== undefined && prepared(data.network).table.isPassive,
  about: 'Linear network from a Touchstone file',
  syntax: 'Sname n1 n2 ... [ref] file=amp.s2p',
  terminals: [],
  parameters: {
    temp: { ...OWN_TEMPERATURE.temp, about: "the temperature of a passive block's noise, in place of the circuit's" },
    noiseless: NOISELESS,
  },
  build(terminals, p, circuit, { data }) {
    if (!data) throw new Fault('file= is missing');
    const { references } = data.network;
    const own = prepared(data.network);
    const { table } = own;
    const nodes = Object.values<number>(terminals);
    const leaving = references.map((_, k) => circuit.state(`the wave out of port ${k + 1}`, 1));
    const ends = references.map((ohms, k) => {
      const end = {
        plus: nodes[2 * k],
        minus: nodes[2 * k + 1],
        wave: circuit.state(`the wave into port ${k + 1}`, 1),
      };
      terminate(end, circuit.value(leaving[k]), ohms, circuit);
      circuit.equation(leaving[k], circuit.value(leaving[k]));
      return end;
    });
    const entering = ends.map(({ wave }) => wave);
    if (!p.noiseless)
      circuit.noiseMatrix({
        paths: ends.map((end, k) => wavePaths(end, references[k], circuit)),
        ...noiseOf(data.path, data.network, table, temperatureOf(p, circuit).kelvin),
      });
    // The unknowns are waves of voltage, and S is a ratio of waves of power.
    const gains = references.flatMap((to) => references.map((from) => TRANSMISSION * Math.sqrt(to / from)));
    const [low, high] = [table.low, table.high].map((hertz) => engineering(hertz, 'Hz'));
    circuit.trusted({
      waves: entering,
      low: table.low,
      high: table.high,
      atDc: table.hasDc
        ? undefined
        : `${data.path} has no data below ${low}, so ${table.lowEnd?.leadsToDc ? `its DC is extrapolated${describe(table.matrices[0], references)}` : 'its ports are taken to be open at DC'}. Add a row at 0 Hz to set the DC value`,
      below: `${data.path} has no data ${table.hasDc ? 'between DC and' : 'below'} ${low}, so its response there is estimated`,
      between: (hertz) =>
        table.errorAt(hertz) > COARSE
          ? `the rows of ${data.path} are too far apart there to be interpolated well`
          : undefined,
      above: `${data.path} has no data above ${high}, so its last values are held there, or in the time domain its fit is extrapolated`,
    });
    circuit.distributed({
      inFrequency() {
        filtersOf((hertz) => table.at(hertz)).forEach((filter, entry) => {
          const [row, column] = [Math.floor(entry / table.size), entry % table.size];
          circuit.equation(leaving[row], expr`${-gains[entry]} * ${circuit.filtered(entering[column], filter, 0)}`);
        });
      },
      inTime() {
        if (table.size > LIMITS.fittedPorts)
          throw new Fault(`a block in the time domain can have ${LIMITS.fittedPorts} ports, not ${table.size}`);
        const fit = (own.fit ??= fitRational(table));
        realize(fit, entering, leaving, gains, circuit);
        circuit.fitted({
          ...summaryOf(fit),

          passive: table.isPassive,
        });
      },
    });
  },
});

/** That of the file's noise data, or else of a passive block's loss. */
function noiseOf(path: string, network: Network, table: Interpolation, kelvin: number): Omit<NoiseMatrix, 'paths'> {
  const { noise: rows = [], references } = network;
  if (rows.length > 0) {
    const parametersAt = noiseInterpolation(rows);
    const [low, high] = [rows[0].frequency, rows[rows.length - 1].frequency];
    const band = [...new Set([low, high])].map((hertz) => engineering(hertz, 'Hz')).join(' to ');
    return {
      kind: 'measured',
      correlation: (hertz) => measuredNoise(parametersAt(hertz), table.at(hertz), references[0]),
      caveat: (hertz) =>
        hertz < low * (1 - 1e-9) || hertz > high * (1 + 1e-9)
          ? `${path} has noise data only at ${band}, so the nearest row is used`
          : undefined,
    };
  }
  if (table.isPassive) return { kind: 'thermal', correlation: (hertz) => passiveNoise(table.at(hertz), kelvin) };
  const zeros = table.matrices[0].re.map(() => 0);
  return {
    kind: 'measured',
    correlation: () => ({ re: zeros, im: zeros }),
    caveat: () => `${path} has gain and no noise data, so its own noise is left out`,
  };
}

/** In ohms, if it is one resistor. */
function describe({ re }: ComplexMatrix, [first, second]: readonly number[]): string {
  const resistor = (ohms: number): string =>
    Math.abs(ohms) > 1e9 ? 'an open' : engineering(Math.abs(ohms) < 1e-6 ? 0 : ohms, 'Ω', 3);
  if (re.length === 1) return `: ${resistor((first * (1 + re[0])) / (1 - re[0]))}`;
  if (re.length > 4) return '';
  const root = Math.sqrt(first / second);
  const isSeries = Math.abs(re[0] + re[2] * root - 1) + Math.abs(re[3] + re[1] / root - 1) < 1e-6;
  if (isSeries) return `: ${resistor((2 * second * root) / re[2] - first - second)} between its ports`;
  return `: ${['S11', 'S12', 'S21', 'S22'].map((name, k) => `${name} = ${Number(re[k].toFixed(4)) + 0}`).join(', ')}`;
}
