import { describe, expect, it } from 'vitest';
import * as touchstone from '../../touchstone/index.js';
import type { Network, ParameterKind, WriteOptions } from '../../touchstone/index.js';
import { matrixOf, networkOf } from './networks.js';

const { convertNetwork, renormalize, TouchstoneError, writeTouchstone } = touchstone;
const through = networkOf('S', [0, 1, 1, 0]);
const twoPoints = [...through.matrices, ...through.matrices];

function expectRefusal(action: () => unknown, message: string): void {
  expect(action).toThrow(TouchstoneError);
  expect(action).toThrow(message);
}

it('exports only the documented names', () => {
  expect(Object.keys(touchstone).sort()).toEqual([
    'TouchstoneError',
    'convertNetwork',
    'inspectNetwork',
    'readTouchstone',
    'renormalize',
    'writeTouchstone',
  ]);
});

describe.each<[string, (network: Network) => unknown]>([
  ['convertNetwork', (network) => convertNetwork(network, 'S')],
  ['renormalize', (network) => renormalize(network, 75)],
  ['writeTouchstone', (network) => writeTouchstone(network)],
])('%s', (_, use) => {
  it.each<[string, object, string]>([
    ['an unknown parameter', { parameter: 'T' }, 'one of S, Y, Z, G, H, ABCD, not "T"'],
    ['a one-port ABCD', networkOf('ABCD', [1]), 'only for two-ports'],
    ['no ports', { references: [] }, 'one resistance per port'],
    ['a zero reference', { references: [50, 0] }, 'port 2 must be positive'],
    ['a negative reference', { references: [-50, 50] }, 'port 1 must be positive'],
    ['an infinite reference', { references: [50, Infinity] }, 'not Infinity'],
    ['no frequencies', { frequencies: [], matrices: [] }, 'at least one frequency'],
    ['a negative frequency', { frequencies: [-1] }, 'not -1'],
    ['a frequency that is not a number', { frequencies: [NaN] }, 'not NaN'],
    ['descending frequencies', { frequencies: [2, 1], matrices: twoPoints }, '1 Hz follows 2 Hz'],
    ['a repeated frequency', { frequencies: [2, 2], matrices: twoPoints }, '2 Hz follows 2 Hz'],
    ['more matrices than frequencies', { matrices: twoPoints }, 'one per frequency'],
    ['a missing matrix', { matrices: [undefined] }, 'length 4'],
    ['a matrix of the wrong size', { matrices: [matrixOf([1, 2, 3])] }, 'length 4'],
    ['a missing imaginary part', { matrices: [{ re: [0, 1, 1, 0] }] }, 'length 4'],
    ['an entry that is not finite', { matrices: [matrixOf([0, 1, [1, NaN], 0])] }, 'entry (2,1) at 1000000000 Hz'],
  ])('refuses %s', (_, change, message) => {
    expectRefusal(() => use({ ...through, ...change }), message);
  });

  it('refuses a missing network', () => {
    expectRefusal(() => use(undefined as unknown as Network), 'must be an object');
  });
});

it('convertNetwork refuses an unknown target', () => {
  expectRefusal(() => convertNetwork(through, 'z' as ParameterKind), 'not "z"');
});

it.each<[number | number[], string]>([
  [0, 'must be positive'],
  [[50, NaN], 'port 2'],
  [[50, 50, 50], 'the list has 3'],
])('renormalize refuses the references %j', (references, message) => {
  expectRefusal(() => renormalize(through, references), message);
});

it.each<[unknown, string]>([
  [null, 'options must be an object'],
  [{ version: '2' }, 'version must be one of 1, 1.1, 2, 2.1, not "2"'],
  [{ parameter: 'ABCD' }, 'parameter must be one of S, Y, Z,'],
  [{ format: 'ri' }, 'format must be'],
  [{ frequencyUnit: 'THz' }, 'frequencyUnit must be'],
  [{ comments: 'text' }, 'array of strings'],
  [{ comments: [1] }, 'array of strings'],
])('writeTouchstone refuses the options %j', (options, message) => {
  expectRefusal(() => writeTouchstone(through, options as WriteOptions), message);
});
