import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  convertNetwork,
  inspectNetwork,
  readTouchstone,
  renormalize,
  TouchstoneError,
  writeTouchstone,
} from '../../touchstone/index.js';
import { expectMatrices, matrixOf, networkOf, passiveNetworks } from './networks.js';

/** A slash is a new line. */
const read = (text, fileName?) => readTouchstone(text.replaceAll(' / ', '\n'), { fileName });
const as = (parameter, text, fileName?) => convertNetwork(read(text, fileName).network, parameter).matrices;
const V2 = '[Version] 2.0 / ';
const TWO = `${V2}# Hz S RI / [Number of Ports] 2 / [Number of Frequencies] 1 / `;

describe('version 1', () => {
  it.each([
    ['# Hz Y RI R 50 / 1 1 0', 'S', [0]],
    ['# Hz H RI R 50 / 1 1 0 -1 0 1 0 0 0', 'S', [1 / 3, 2 / 3, 2 / 3, 1 / 3]],
    ['# Hz G RI R 50 / 1 1 0 1 0 -1 0 0 0', 'S', [-1 / 3, 2 / 3, 2 / 3, -1 / 3]],
    ['# Hz H RI R 50 / 1 2 0 3 0 4 0 5 0', 'H', [100, 4, 3, 0.1]],
    ['# S R 100 GHz RI / 1 0 0', 'Z', [100]],
    ['# Hz Z RI R 4 9 / 1 1 0 1 0 1 0 2 0', 'Z', [4, 6, 6, 18]],
    ['#MHz db / 1 -20 90', 'S', [[0, 0.1]]],
    ['  # / 1 .5 180 / # Hz Z RI', 'S', [-0.5]],
    ['# r 50 ri / +1.0D+00 1E-001 -0', 'S', [0.1]],
    ['# DB / 1 -inf 0', 'S', [0]],
  ])('%s', (text, parameter, entries) => {
    expectMatrices(as(parameter, text), [matrixOf(entries)]);
  });

  it('has a two-port by columns, and a larger one by rows wherever its lines end', () => {
    expectMatrices(as('S', '# RI / 1 11 0 21 0 12 0 22 0'), [matrixOf([11, 12, 21, 22])]);
    const three = matrixOf([1, 2, 3, 4, 5, 6, 7, 8, 9]);
    expectMatrices(as('S', '# RI / 1 1 0 2 0 3 0 / 4 0 5 0 6 0 ! row 2 / 7 0 8 0 9 0'), [three]);
    expectMatrices(as('S', '# RI / 1 1 0 2 / 0 3 0 4 0 5 0 6 / 0 7 0 8 0 9 0', 'A.S3P'), [three]);
  });

  it('keeps the digits of a frequency', () => {
    expect(read('# GHz / 1.001 0 0 / 75.35 0 0').network.frequencies).toEqual([1.001e9, 75.35e9]);
  });

  it('starts its noise at a frequency that does not ascend, with the resistance normalised', () => {
    const { noise } = read('# RI / 1 0 0 1 0 1 0 0 0 / 1 0.5 0.3 90 0.2').network;
    expect(noise).toEqual([{ frequency: 1e9, minimumFigure: 0.5, optimum: { re: 0, im: 0.3 }, resistance: 10 }]);
  });
});

describe('version 2', () => {
  it.each([
    ['12_21', [1, 2, 3, 4]],
    ['21_12', [1, 3, 2, 4]],
  ])('has the order %s', (order, entries) => {
    expectMatrices(as('S', `${TWO}[Two-Port Data Order] ${order} / [Network Data] / 1 1 0 2 0 3 0 4 0 / [End]`), [
      matrixOf(entries),
    ]);
  });

  it.each([
    ['Lower', [1, 2, 4, 2, 3, 5, 4, 5, 6]],
    ['UPPER', [1, 2, 3, 2, 4, 5, 3, 5, 6]],
  ])('has a %s triangle, in ohms whatever the references', (format, entries) => {
    const header = `[Version] 2.1 / # Z RI / [number of ports] 3 / [Reference] 10 ! first / 20 / 30 / [Matrix Format] ${format}`;
    const { network, warnings } = read(
      `${header} / [Begin Information] / 5 [x / [Other] / [End Information] / [Network Data] / 1 1 0 2 0 3 0 4 0 5 0 6 0 / [End]`,
    );
    expectMatrices(network.matrices, [matrixOf(entries)]);
    expect([network.references, warnings]).toEqual([[10, 20, 30], []]);
  });

  it("has its noise in ohms, and against the option line's resistance", () => {
    const { noise } = read(
      `${TWO}[Reference] 25 50 / [Network Data] / 1 0 0 1 0 1 0 0 0 / [Noise Data] / 7 1 0 0 12`,
    ).network;
    expect(noise).toEqual([
      { frequency: 7, minimumFigure: 1, optimum: { re: expect.closeTo(1 / 3, 12), im: 0 }, resistance: 12 },
    ]);
  });

  it.each([
    // 100 Ω across the pair matches its differential mode, and leaves its common mode open.
    ['S', 'D2,1 C2,1', '0 0 0 0 0 0 1 0', [0.01, -0.01, -0.01, 0.01]],
    ['Y', 'C1,2 D1,2', '0 0 0 0 0 0 0.01 0', [0.01, -0.01, -0.01, 0.01]],
    // 50 Ω from each side to ground.
    ['Z', 'D1,2 C1,2', '100 0 0 0 0 0 25 0', [0.02, 0, 0, 0.02]],
  ])('turns mixed-mode %s into single-ended ports', (parameter, modes, row, admittances) => {
    const text = `${TWO.replace(' S ', ` ${parameter} `)}[Mixed-Mode Order] ${modes} / [Network Data] / 1 ${row}`;
    expectMatrices(as('Y', text), [matrixOf(admittances)]);
  });

  it('warns of what it had to assume', () => {
    const { warnings } = read(`${TWO}[Number of Noise Frequencies] 2 / 1 0 0 1 0 1 0 0 0`);
    expect(warnings.map(({ line, text }) => `${line} ${text.split(']')[0]}`)).toEqual([
      '6 [Network Data',
      '6 [Two-Port Data Order',
      '6 [Number of Noise Frequencies',
      '6 [End',
    ]);
  });
});

describe("a field solver's port impedances", () => {
  it('are the references if they are real and constant', () => {
    expect(read('# RI R 50 / 1 0 0 / ! Port Impedance75 0').network.references).toEqual([75]);
  });

  it.each([
    ['', [30, -10]],
    ['! S-parameter uses the power definition / ', [30, 10]],
  ])('are renormalised if they are not: %s', (comment, matched) => {
    const text = `${comment}# RI / 1 0 0 / ! Gamma ! 0 1 / ! Port Impedance 30 -10 / 2 0.5 0 / ! Port Impedance 20 / ! 0`;
    expectMatrices(as('Z', text), [matrixOf([matched]), matrixOf([60])]);
    expect(read(text).warnings[0].text).toMatch(/renormalised to 50 ohms/);
  });
});

it.each([
  ['a byte-order mark', (text) => Buffer.from(`\ufeff${text}`)],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16, big-endian', (text) => Buffer.from(text, 'utf16le').swap16()],
  ['Latin-1', (text) => Buffer.from(text, 'latin1')],
  ['CRLF and Ctrl-Z', (text) => `${text.replaceAll('\n', '\r\n')}\r\n\x1a`],
  ['bare CR and tabs', (text) => text.replaceAll('\n', '\r\r').replaceAll(' ', '\t')],
])('reads %s', (_, saved) => {
  const text = '! 25 °C\n# MHz S RI R 75\n1 0.5 0.25\n2 0.125 0';
  expect(readTouchstone(saved(text)).network).toEqual(readTouchstone(text).network);
});

it.each([
  ['! nothing / # GHz', 2, /no network data/],
  ['# GHz S MA R 50 ohm / 1 0 0', 1, /the option line has "OHM"/],
  ['# GHz MHz / 1 0 0', 1, /two of a kind/],
  ['# R 0 / 1 0 0', 1, /resistance above 0/],
  ['# / 1 0,5 0', 2, /"0,5" is not a number; .*decimal point/],
  ['# / 1 nan 0', 2, /not a number/],
  ['# / 2 0 0 / 1 0 0', 3, /frequencies must ascend/],
  ['# / 2 0 0 1 0 1 0 0 0 / 1 0 0 1 0 1 0 0 0', 3, /frequencies must ascend/],
  ['# / 1 0 0 / 2 0 0 / 3 0 0', 2, /looks like that of a 1-port/, 'a.s2p'],
  [
    '# / 1 0 0 1 0 1 0 0 0 / 2 0 0 1 0 1 0 0 / 3 0 0 1 0 1 0 0 0',
    3,
    /does not have the 9 numbers of a 2-port/,
    'a.s2p',
  ],
  ['# / 1 0 0 1 0 1 0 0 0', 2, /looks like that of a 2-port/, 'a.s3p'],
  ['# / 1 0 0 1 0 1 0 0 0 / 1 1 0 0 1 / 2 1 0', 4, /noise data must have 5/],
  ['# H / 1 0 0', 1, /H parameters are for two-ports/],
  [`${V2}# / 1 0 0`, 1, /\[Number of Ports\] is missing/],
  ['[Version] 3.0', 1, /2.0 or 2.1/],
  [`${TWO}[Sparse Matrix Mapping]`, 5, /is not supported/],
  [`${TWO}[Reference] 50 / [Network Data] / 1 0 0 1 0 1 0 0 0`, 5, /1 references for 2 ports/],
  [`${TWO.replace('es] 1', 'es] 3')}[Network Data] / 1 0 0 1 0 1 0 0 0`, 6, /is 3, but the file has 1/],
  [`${TWO}[Mixed-Mode Order] D1,2 S1 / [Network Data] / 1 0 0 1 0 1 0 0 0`, 5, /must have port 1 once/],
  [`${V2}[Number of Ports] 100000`, 2, /from 1 to 1024/],
])('refuses %s', (text, line, message, fileName?) => {
  expect(() => read(text, fileName)).toThrow(
    expect.objectContaining({ name: 'TouchstoneError', line, reason: expect.stringMatching(message) }),
  );
});

const NOISE = [{ frequency: 1e9, minimumFigure: 0.8, optimum: { re: 0.3, im: -0.4 }, resistance: 7 }];
const files = fc.integer({ min: 1, max: 6 }).chain((ports) =>
  fc.record({
    network: passiveNetworks(ports).map((network) => (ports === 2 ? { ...network, noise: NOISE } : network)),
    version: fc.constantFrom(1, 1.1, 2, 2.1),
    parameter: fc.constantFrom(...(ports === 2 ? 'SYZGH' : 'SYZ')),
    format: fc.constantFrom('RI', 'MA', 'DB'),
    frequencyUnit: fc.constantFrom('Hz', 'kHz', 'MHz', 'GHz'),
  }),
);

it('reads back what was written, in every version, parameter and format', () => {
  const property = fc.property(files, ({ network: given, ...options }) => {
    const network = convertNetwork(options.version === 1 ? renormalize(given, 75) : given, options.parameter);
    const { network: found, warnings, format } = readTouchstone(writeTouchstone(network, options));
    const { matrices, noise, ...rest } = network;
    expect({ ...found, warnings, format }).toMatchObject({ ...rest, warnings: [], format: options.format });
    expectMatrices(found.matrices, matrices);
    const numbers = (points) =>
      points?.flatMap(({ optimum, ...others }) => [...Object.values(others), optimum.re, optimum.im]);
    expect(numbers(found.noise)).toEqual(numbers(noise)?.map((value) => expect.closeTo(value, 12)));
  });
  fc.assert(property, { seed: 6, numRuns: 1500 });
});

it('gives a network or its own error for a mangled file', () => {
  const junk = fc.constantFrom(
    '',
    '\n',
    '#',
    '!',
    '[',
    ']',
    '-',
    '1e999',
    ' 0 ',
    'R',
    '[Noise Data]',
    '\n! Port Impedance 0 1\n',
    '[Reference]',
    '\n[Mixed-Mode Order] D1,2 C1,2\n',
    '\0',
  );
  const cuts = fc.array(fc.tuple(fc.nat(), fc.nat(30), junk), { minLength: 1, maxLength: 4 });
  let refused = 0;
  const property = fc.property(files, cuts, ({ network, ...options }, edits) => {
    const text = edits.reduce(
      (whole, [place, length, put]) =>
        whole.slice(0, place % (whole.length + 1)) + put + whole.slice((place % (whole.length + 1)) + length),
      writeTouchstone(renormalize(network, 50), options),
    );
    try {
      expect(inspectNetwork(readTouchstone(text).network).gain.value).toBeGreaterThanOrEqual(0);
    } catch (error) {
      if (!(error instanceof TouchstoneError)) throw error;
      refused++;
    }
  });
  fc.assert(property, { seed: 6, numRuns: 4000 });
  expect(refused).toBeGreaterThan(1000);
});

it('inspects passivity, reciprocity and stability', () => {
  // Each entry is below 1, but the two ports together reflect 1.2.
  expect(inspectNetwork(networkOf('S', [0.6, [0, 0.6], [0, -0.6], 0.6]))).toMatchObject({
    passive: false,
    gain: { value: expect.closeTo(1.2, 9) },
    reciprocal: false,
  });
  expect(inspectNetwork(networkOf('ABCD', [1, [0, 80], 0, 1]))).toMatchObject({
    passive: true,
    reciprocal: true,
    stability: { unconditional: true },
  });
  expect(inspectNetwork(networkOf('S', [0, 0.5, 4, 0])).stability).toMatchObject({
    mu: { value: 0.5 },
    k: { value: 1.25 },
    doubtful: [1e9, 1e9],
  });
});

it.each([
  ['# RI\n1 0.1 0\n2 0.2 0\n2 0.3 0\n3 0.4 0', [0.1, 0.2, 0.4], 4, /2000000000 Hz is repeated/],
  ['# MA\n1 -3 0', [-3], 2, /a magnitude is negative/],
])('%j is read with a warning', (text, values, line, message) => {
  const { network, warnings } = readTouchstone(text);
  expect(network.matrices.map(({ re }) => re[0])).toEqual(values);
  expect(warnings).toEqual([{ line, text: expect.stringMatching(message) }]);
});
