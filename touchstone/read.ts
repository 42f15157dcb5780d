// After the Touchstone File Format Specification, version 2.0 (IBIS Open Forum, 2009), and its TSIRD 5.1 for 1.1 and 2.1.
import { renormalizeNoise } from './convert.js';
import { decodeText } from './decode-text.js';
import { quoted, TouchstoneError, type TouchstoneWarning } from './error.js';
import { defaultOptions, MOST_PORTS, type Impedance, type OptionLine } from './header.js';
import { toSingleEnded } from './mixed-mode.js';
import type { Network, Version } from './network.js';
import { normalizers } from './parameters.js';
import { readPortImpedances, toRealReferences, type WaveDefinition } from './port-impedances.js';
import { apparentPorts, readMatrices, readNoise } from './rows.js';
import { splitSections, type Sections } from './sections.js';
import { parseNumber } from './text.js';
import { checkNetwork } from './validate.js';

export interface ReadOptions {
  /** Version 1 gives its number of ports only in its name, as `.s2p`. Without that, it is taken from the first row. */
  fileName?: string;
}

export interface TouchstoneFile extends Pick<OptionLine, 'format' | 'frequencyUnit'> {
  /** In the file's own kind of parameter, at single-ended ports, and against real references. */
  network: Network;
  version: Version;
  /** Those before the data. */
  comments: string[];
  warnings: TouchstoneWarning[];
}

/**
 * Reads the text or the bytes of a Touchstone file, of version 1.0 to 2.1.
 * @throws TouchstoneError, with its line, if the file is malformed or incomplete.
 */
export function readTouchstone(content: string | Uint8Array, { fileName = '' }: ReadOptions = {}): TouchstoneFile {
  if (typeof content !== 'string' && !(content instanceof Uint8Array))
    throw new TouchstoneError('the content must be a string or a Uint8Array');
  const sections = splitSections(decodeText(content));
  const { keywords, places, comments, warnings, options = defaultOptions() } = sections;
  const { parameter, format, frequencyUnit } = options;
  if (sections.network.count === 0) throw new TouchstoneError('the file has no network data', sections.lastLine);
  const ports = portCount(sections, fileName);
  const version = keywords.version ?? (options.references.length > 1 ? 1.1 : 1);
  checkHeader(sections, ports);

  const layout = {
    ...keywords,
    ports,
    mayTurnToNoise: ports === 2 && !places.has('noise data') && (version < 2 || !!keywords.noiseCount),
  };
  const { frequencies, matrices, end } = readMatrices(sections.network, layout, options, warnings);
  const declared = declaredReferences(sections, ports);
  const references = declared.map(([ohms]) => ohms);
  if (version < 2 && parameter !== 'S') {
    const units = normalizers(parameter, references);
    for (const { re, im } of matrices) units.forEach((unit, k) => ([re[k], im[k]] = [unit * re[k], unit * im[k]]));
  }
  let network = withPortImpedances({ parameter, frequencies, references, matrices }, declared, sections);
  if (keywords.modes) {
    network = toSingleEnded(network, keywords.modes, places.get('mixed mode order'));
    warnings.push({
      line: places.get('mixed mode order'),
      text: 'the mixed-mode data are converted to single-ended ports',
    });
  }

  // Noise is given against the option line's resistance, whatever [Reference] says.
  const [[ohms]] = options.references;
  const noise = places.has('noise data')
    ? readNoise(sections.noise, 0, options, 1)
    : readNoise(sections.network, end, options, version < 2 ? ohms : 1);
  if (noise.length > 0) network.noise = renormalizeNoise(noise, ohms, network.references[0]);
  checkCounts(sections, network);
  // What was read is finite, but scaling or mixing it may overflow.
  if (parameter !== 'S' || keywords.modes || network.noise) checkNetwork(network);
  return { network, version, format, frequencyUnit, comments, warnings };
}

function portCount({ keywords, places, network }: Sections, fileName: string): number {
  const [keyword] = [...places].filter(([name]) => name !== '#');
  if (keyword && !keywords.version)
    throw new TouchstoneError(`[${keyword[0]}] needs [Version] 2.0 before it`, keyword[1]);
  if (keywords.version && !keywords.ports)
    throw new TouchstoneError('[Number of Ports] is missing', places.get('version'));
  const named = Number(/\.[syzgh](\d+)p$/i.exec(fileName)?.[1]) || undefined;
  const ports = keywords.ports ?? named ?? apparentPorts(network);
  if (!ports)
    throw new TouchstoneError(
      'the number of ports cannot be told from this row; end the name in .sNp',
      network.lines[0],
    );
  if (ports > MOST_PORTS) throw new TouchstoneError(`the limit is ${MOST_PORTS} ports, not ${ports}`, network.lines[0]);
  const apparent = keywords.version ? undefined : apparentPorts(network);
  const rowsFit = (width: number): boolean =>
    network.count % width === 0 && network.startsLine(Math.min(2 * width, network.count));
  if (apparent && apparent < ports && rowsFit(1 + 2 * apparent ** 2))
    throw new TouchstoneError(
      `this row does not have the ${1 + 2 * ports ** 2} numbers of a ${ports}-port; it looks like that of a ${apparent}-port`,
      network.lines[0],
    );
  return ports;
}

function checkHeader({ options, keywords, places, network, warnings }: Sections, ports: number): void {
  const line = network.lines[0];
  if (!options) warnings.push({ line, text: 'there is no option line, so the data are taken as # GHz S MA R 50' });
  if ((options?.parameter === 'G' || options?.parameter === 'H') && ports !== 2)
    throw new TouchstoneError(
      `${options.parameter} parameters are for two-ports, not a ${ports}-port`,
      places.get('#'),
    );
  if (places.has('noise data') && ports !== 2)
    throw new TouchstoneError(`noise data are for two-ports, not a ${ports}-port`, places.get('noise data'));
  if (!keywords.version) return;
  if (!places.has('network data')) warnings.push({ line, text: '[Network Data] is missing before this line' });
  if (ports === 2 && !keywords.twoPortOrder && (keywords.matrixFormat ?? 'full') === 'full')
    warnings.push({ line, text: '[Two-Port Data Order] is missing, so the order is taken as 11 21 12 22' });
}

function checkCounts(
  { keywords, places, warnings, lastLine: line }: Sections,
  { frequencies, noise = [] }: Network,
): void {
  const { version, frequencyCount = frequencies.length, noiseCount = noise.length } = keywords;
  if (frequencyCount !== frequencies.length)
    throw new TouchstoneError(
      `[Number of Frequencies] is ${frequencyCount}, but the file has ${frequencies.length}`,
      line,
    );
  if (noiseCount !== noise.length)
    warnings.push({ line, text: `[Number of Noise Frequencies] is ${noiseCount}, but the file has ${noise.length}` });
  if (version && !places.has('end'))
    warnings.push({ line, text: '[End] is missing, so the file may have been cut short' });
}

function declaredReferences({ options = defaultOptions(), keywords, places }: Sections, ports: number): Impedance[] {
  const line = places.get(keywords.references ? 'reference' : '#');
  const listed = keywords.references?.map((word): Impedance => {
    const ohms = parseNumber(word);
    if (ohms > 0 && ohms < Infinity) return [ohms, 0];
    throw new TouchstoneError(`a reference must be a resistance above 0, not ${quoted(word)}`, line);
  });
  const given =
    listed ??
    (options.references.length > 1 ? options.references : Array<Impedance>(ports).fill(options.references[0]));
  if (given.length !== ports)
    throw new TouchstoneError(`there are ${given.length} references for ${ports} ports`, line);
  if (options.parameter !== 'S' && given.some(([, reactance]) => reactance !== 0))
    throw new TouchstoneError(`${options.parameter} parameters need a real reference`, line);
  return given;
}

/** Takes the impedances of a field solver's comments, or a complex one of the option line, as the true references. */
function withPortImpedances(
  network: Network,
  declared: Impedance[],
  { portImpedances, comments, places, warnings }: Sections,
): Network {
  const { parameter, frequencies, references } = network;
  if (parameter !== 'S') return network;
  const line = portImpedances.at(0)?.line ?? places.get('#');
  if (portImpedances.length > 0 && portImpedances.length !== frequencies.length)
    throw new TouchstoneError(
      `there are ${portImpedances.length} Port Impedance comments for ${frequencies.length} frequencies`,
      line,
    );
  const all =
    portImpedances.length > 0 ? portImpedances.map((row) => readPortImpedances(row, references.length)) : [declared];
  const fixed = all[0].map(([ohms]) => ohms);
  if (all.every((row) => row.every(([re, im], port) => re === fixed[port] && re > 0 && im === 0))) {
    if (fixed.some((ohms, port) => ohms !== references[port]))
      warnings.push({
        line,
        text: `the references are those of the Port Impedance comments: ${fixed.join(', ')} ohms`,
      });
    return { ...network, references: fixed };
  }
  const stated = /\b(power|pseudo|traveling) definition/i.exec(comments.join('\n'))?.[1].toLowerCase() as
    WaveDefinition | undefined;
  const waves = stated ?? (portImpedances.length > 0 ? 'traveling' : 'power');
  const matrices = network.matrices.map((matrix, k) => {
    const converted = toRealReferences(matrix, all[k] ?? declared, waves, references);
    if (converted) return converted;
    throw new TouchstoneError(
      `the data at ${frequencies[k]} Hz cannot be renormalised from these impedances`,
      portImpedances[k]?.line ?? line,
    );
  });
  const text = `the port impedances are complex or change with frequency, so the data are renormalised to ${[...new Set(references)].join(', ')} ohms, taking ${waves} waves`;
  warnings.push({ line, text });
  return { ...network, matrices };
}
