import type { Extreme, Inspection, TouchstoneFile } from '../../touchstone/index.js';
import { engineering } from '../units.js';
import { columns, plain } from './columns.js';

const hertz = (value: number): string => engineering(value, 'Hz');
const at = ({ value, frequency }: Extreme): string =>
  `${Number.isFinite(value) ? Number(value.toPrecision(4)) : `${value < 0 ? '-' : ''}infinite`} at ${hertz(frequency)}`;

function band(frequencies: readonly number[]): string {
  const { length } = frequencies;
  return length === 1
    ? `${hertz(frequencies[0])} only`
    : `${hertz(frequencies[0])} to ${hertz(frequencies[length - 1])}, ${length} points`;
}

/** What `overtone touchstone info` prints. A network with no S-parameters has a reason in place of its inspection. */
export function formatNetwork({ network, version, format }: TouchstoneFile, found: Inspection | string): string {
  const { parameter, references, frequencies, noise = [] } = network;
  const figures = noise.map(({ minimumFigure }) => minimumFigure).sort((a, b) => a - b);
  const rows = [
    ['format', `version ${version.toFixed(1)}, ${parameter}-parameters as ${format}`],
    [
      'ports',
      `${references.length}, against ${(new Set(references).size > 1 ? references : [references[0]]).join(', ')} Ω`,
    ],
    ['band', band(frequencies)],
    ...(typeof found === 'string' ? [['passive', `unknown: ${found}`]] : verdicts(found)),
    ...(noise.length > 0
      ? [
          [
            'noise',
            `${band(noise.map(({ frequency }) => frequency))}; minimum figure ${figures[0]} to ${figures.at(-1)} dB`,
          ],
        ]
      : []),
  ];
  return `${columns(rows, 'll').map(plain).join('\n')}\n`;
}

function verdicts({ passive, gain, reciprocal, asymmetry, stability }: Inspection): string[][] {
  const rows = [
    ['passive', `${passive ? 'yes' : 'no'}; the largest singular value is ${at(gain)}`],
    ['reciprocal', reciprocal ? 'yes' : `no; Sij and Sji differ by up to ${at(asymmetry)}`],
  ];
  if (!stability) return rows;
  const { doubtful, k, mu } = stability;
  const verdict = doubtful
    ? `not with every termination at ${[...new Set(doubtful)].map(hertz).join(' to ')}`
    : 'with any passive terminations';
  return [...rows, ['stable', passive ? verdict : `${verdict}; the least mu is ${at(mu)}, and the least K ${at(k)}`]];
}
