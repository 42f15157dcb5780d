// The figures that check-verilog-a.js has kept, since the public models are not at hand.
import { readFileSync } from 'node:fs';
import { against, BASES, ORIGINS } from '../measuring.js';

const NOTES = `The models and their reference results are no part of Overtone, so these rows are not worked out afresh. \`node scripts/check-verilog-a.js FOLDER\` works them out from a folder of the public repositories, which it names. No source is edited. MEXTRAM 504 needs the macro \`__OPENVAF__\`, and the CMC suite of HICUM/L2 needs \`PHYSICAL_CONSTANTS_OLD\`.

A comparison is the worst difference over every point of its tests. A current counts as at least 10 nA, since simulators place gmin differently, and as at least a thousandth of the largest at its point. Xyce's transients are left out. Its HICUM/L0 results and ngspice's BSIM4 suite are of older versions than these sources, and are left out too. No reference results were found for the other models. The built-in VBIC is version 1.2 against the results of 1.3. Its worst point is 10 nA of base current beside 5 mA of collector current, where avalanche takes the base current through zero.

Each amplifier and oscillator runs with no option, at about 2 GHz. The amplifier's drive is raised 3 dB at a time, each time from a cold start.`;

export default async () => {
  const { compiled, references, circuits, kit } = JSON.parse(
    readFileSync(new URL('../public-models/figures.json', import.meta.url), 'utf8'),
  );
  const holds = (quantity, isSo) =>
    against('', ORIGINS.overtone, BASES.binary)(quantity, '', Number(isSo), 1, { absolute: 0.5 });
  const rows = [
    ...Object.entries(compiled).map(([model, isSolved]) => holds(`${model} compiles, and runs .op and .ac`, isSolved)),
    ...references.map(({ model, source, kind, count, worst }) =>
      against(source, ORIGINS.suite)(`${model}: ${kind}, ${count} test${count === 1 ? '' : 's'}`, '%', 100 * worst, 0, {
        absolute: 0.1,
      }),
    ),
    ...circuits.flatMap(({ model, amplifier, frequencies: [balance, shooting] = [NaN, NaN] }) => [
      holds(
        `${model}: an amplifier converges at ${amplifier?.compression ?? 5} dB of compression`,
        amplifier !== undefined,
      ),
      against('.pss osc', ORIGINS.overtone)(
        `${model}: a Colpitts oscillator by .hb osc`,
        'GHz',
        balance,
        shooting,
        1e-4,
      ),
    ]),
    ...Object.entries(kit).map(([family, isSolved]) =>
      holds(`IHP SG13G2 ${family}: .op and .hb with no warning`, isSolved),
    ),
  ];
  return { title: 'Public Verilog-A models', notes: NOTES, rows };
};
