// After the Touchstone File Format Specification, version 2.0 (IBIS Open Forum, 2009), which also defines version 1.
import { convertNetwork } from './convert.js';
import { TouchstoneError } from './error.js';
import type { ComplexMatrix, FileParameter, Network, Version } from './network.js';
import { normalizers } from './parameters.js';
import { formatComment, formatFrequency, toPair, UNIT_EXPONENTS, type FrequencyUnit } from './text.js';
import { checkChoice, checkNetwork } from './validate.js';

export interface WriteOptions {
  /** Default: 1 if that can hold the network, else 2. */
  version?: Version;
  /** Default: the network's own, or S for an ABCD network, which the format cannot hold. */
  parameter?: FileParameter;
  /** Real and imaginary (the default), magnitude and angle, or decibels and angle. */
  format?: 'RI' | 'MA' | 'DB';
  /** Default: Hz. */
  frequencyUnit?: FrequencyUnit;
  /** Written at the top of the file, without need of a leading `!`. */
  comments?: string[];
}

type Settings = Required<WriteOptions>;

/** Version 1's limit. Version 2 has none, and gets the same layout. */
const PAIRS_PER_LINE = 4;

/**
 * The text of a Touchstone file.
 * @throws TouchstoneError if the input is malformed, the network has no matrix of the kind asked for, or version 1 is
 * asked to hold unequal references.
 */
export function writeTouchstone(network: Network, options: WriteOptions = {}): string {
  checkNetwork(network);
  const settings = resolveOptions(network, options);
  const { frequencies, references, matrices } = convertNetwork(network, settings.parameter);

  const units = normalizers(settings.version < 2 ? settings.parameter : 'S', references);
  const lines = [
    ...settings.comments.flatMap(formatComment),
    ...headerLines(network, settings),
    ...matrices.flatMap((matrix, index) => dataLines(frequencies[index], matrix, units, settings)),
    ...noiseLines(network, settings),
    ...(settings.version >= 2 ? ['[End]'] : []),
  ];
  return `${lines.join('\n')}\n`;
}

function resolveOptions(network: Network, options: WriteOptions): Settings {
  if (typeof options !== 'object' || options === null) throw new TouchstoneError('options must be an object');
  const { references, frequencies, noise = [] } = network;
  // Version 1 marks the start of its noise by a frequency that does not ascend.
  const hidesNoise = noise.length > 0 && noise[0].frequency > frequencies[frequencies.length - 1];
  const equalReferences = references.every((ohms) => ohms === references[0]);
  const {
    version = equalReferences && !hidesNoise ? 1 : 2,
    parameter = network.parameter === 'ABCD' ? 'S' : network.parameter,
    format = 'RI',
    frequencyUnit = 'Hz',
    comments = [],
  } = options;

  checkChoice('version', version, [1, 1.1, 2, 2.1]);
  checkChoice('parameter', parameter, ['S', 'Y', 'Z', 'G', 'H']);
  checkChoice('format', format, ['RI', 'MA', 'DB']);
  checkChoice('frequencyUnit', frequencyUnit, Object.keys(UNIT_EXPONENTS));
  if (!Array.isArray(comments) || comments.some((comment) => typeof comment !== 'string')) {
    throw new TouchstoneError('comments must be an array of strings');
  }
  if (version === 1 && !equalReferences) {
    throw new TouchstoneError(
      `Touchstone version 1 has one reference for all ports, but these are ${references.join(', ')} ohms: ` +
        'renormalise the network to one reference, or use version 2',
    );
  }
  if (version < 2 && hidesNoise)
    throw new TouchstoneError(
      'version 1 cannot hold noise data that start above the last network frequency; use version 2',
    );
  return { version, parameter, format, frequencyUnit, comments };
}

function headerLines({ frequencies, references, noise = [] }: Network, settings: Settings): string[] {
  const optionLine = `# ${settings.frequencyUnit} ${settings.parameter} ${settings.format} R ${settings.version === 1.1 ? references.join(' ') : references[0]}`;
  if (settings.version < 2) return [optionLine];
  return [
    `[Version] ${settings.version.toFixed(1)}`,
    optionLine,
    `[Number of Ports] ${references.length}`,
    // Version 1's order, so that a reader which skips this keyword still has the right matrix.
    ...(references.length === 2 ? ['[Two-Port Data Order] 21_12'] : []),
    `[Number of Frequencies] ${frequencies.length}`,
    ...(noise.length > 0 ? [`[Number of Noise Frequencies] ${noise.length}`] : []),
    // The values may share the keyword's line, but scikit-rf 0.15 then loses the first of them.
    '[Reference]',
    references.join(' '),
    '[Network Data]',
  ];
}

function dataLines(hertz: number, matrix: ComplexMatrix, units: number[], settings: Settings): string[] {
  const pairs = matrix.re.map((re, index) => {
    const pair = toPair(re / units[index], matrix.im[index] / units[index], settings.format);
    if (!pair.every(Number.isFinite)) {
      throw new TouchstoneError(`${settings.parameter} parameters overflow at ${hertz} Hz`);
    }
    return pair.join(' ');
  });
  const frequency = formatFrequency(hertz, UNIT_EXPONENTS[settings.frequencyUnit]);
  const indent = ' '.repeat(frequency.length);
  return arrange(pairs, Math.sqrt(pairs.length)).map(
    (line, index) => `${index === 0 ? frequency : indent} ${line.join(' ')}`,
  );
}

function noiseLines({ noise = [], references }: Network, { version, frequencyUnit }: Settings): string[] {
  const rows = noise.map(({ frequency, minimumFigure, optimum, resistance }) =>
    [
      formatFrequency(frequency, UNIT_EXPONENTS[frequencyUnit]),
      minimumFigure,
      ...toPair(optimum.re, optimum.im, 'MA'),
      version < 2 ? resistance / references[0] : resistance,
    ].join(' '),
  );
  return rows.length > 0 ? [version < 2 ? '! Noise data' : '[Noise Data]', ...rows] : [];
}

/** Splits a matrix's pairs into lines. A two-port alone runs by columns, on one line. */
function arrange(pairs: string[], portCount: number): string[][] {
  if (portCount === 2) return [[pairs[0], pairs[2], pairs[1], pairs[3]]];
  const lines: string[][] = [];
  for (let start = 0; start < pairs.length; start += portCount) {
    const row = pairs.slice(start, start + portCount);
    for (let column = 0; column < portCount; column += PAIRS_PER_LINE) {
      lines.push(row.slice(column, column + PAIRS_PER_LINE));
    }
  }
  return lines;
}
