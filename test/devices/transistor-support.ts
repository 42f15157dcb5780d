import { bench } from '../../scripts/device-matrix.js';
import { evaluate, toGraph } from '../../src/expression/graph.js';
import { simulate } from '../../src/index.js';
import { load } from '../../src/load.js';
import { run } from '../support.js';

export const CHARGE = 1.602176634e-19;
/** kT at 27 °C. */
export const KT = 1.380649e-23 * 300.15;

/** What `.op` reports of one device. */
export async function reportOf(body: string, name: string): Promise<Record<string, number>> {
  const [{ devices }] = await run(`${body}\n.op`);
  return Object.fromEntries(Object.entries(devices?.[name] ?? {}).map(([key, { value }]) => [key, Number(value)]));
}

/** The noise densities of one kind, largest first, of a circuit whose nodes are at the given voltages or else at zero. */
export async function noiseDensities(body: string, kind: string, volts: Record<string, number>): Promise<number[]> {
  const { nodes, noises } = (await load(`test\n${body}`, {})).context.circuit;
  const byUnknown = new Map([...nodes].map(([name, unknown]) => [unknown, volts[name] ?? 0]));
  const voltage = (unknown: number): number => byUnknown.get(unknown) ?? 0;
  return noises
    .filter((noise) => noise.kind === kind)
    .map(({ density }) => evaluate(toGraph(density), ({ plus, minus }) => voltage(plus) - voltage(minus)))
    .sort((a, b) => b - a);
}

/** The density, in A²/Hz, of the noise current at one terminal of a device whose nodes t0, t1 and so on are held at `volts`. */
export async function terminalNoise(
  lines: string,
  volts: readonly number[],
  celsius: number,
  terminal: number,
  hertz: number,
): Promise<number> {
  const probe = `Hnoise noise 0 v${terminal} 1\n.noise v(noise) v0 list ${hertz}`;
  const { results } = await simulate(`${bench(lines, volts, celsius)}\n${probe}`);
  return results[0].signals.onoise.re[0] ** 2;
}
