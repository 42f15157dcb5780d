import { TouchstoneError } from './error.js';
import { PARAMETER_KINDS, type ComplexMatrix, type Network, type NoisePoint, type ParameterKind } from './network.js';

/** Quotes strings, so that a message tells "2" from 2. */
function show(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

export function checkChoice<T>(name: string, value: T, choices: readonly T[]): void {
  if (!choices.includes(value)) {
    throw new TouchstoneError(`${name} must be one of ${choices.join(', ')}, not ${show(value)}`);
  }
}

export function checkParameter(parameter: ParameterKind, portCount: number): void {
  checkChoice('parameter', parameter, PARAMETER_KINDS);
  if (['G', 'H', 'ABCD'].includes(parameter) && portCount !== 2) {
    throw new TouchstoneError(`${parameter} parameters exist only for two-ports, and this is a ${portCount}-port`);
  }
}

export function checkReferences(references: number[]): void {
  if (!Array.isArray(references) || references.length === 0) {
    throw new TouchstoneError('references must be an array with one resistance per port');
  }
  for (const [port, ohms] of references.entries()) {
    if (!Number.isFinite(ohms) || ohms <= 0) {
      throw new TouchstoneError(`the reference of port ${port + 1} must be positive and finite, not ${show(ohms)}`);
    }
  }
}

function checkFrequencies(frequencies: number[]): void {
  if (!Array.isArray(frequencies) || frequencies.length === 0) {
    throw new TouchstoneError('frequencies must be an array of at least one frequency');
  }
  for (const [index, hertz] of frequencies.entries()) {
    if (!Number.isFinite(hertz) || hertz < 0) {
      throw new TouchstoneError(`a frequency must be finite and not negative, not ${show(hertz)}`);
    }
    if (index > 0 && hertz <= frequencies[index - 1]) {
      throw new TouchstoneError(`frequencies must ascend, but ${hertz} Hz follows ${frequencies[index - 1]} Hz`);
    }
  }
}

function checkMatrix(matrix: ComplexMatrix | undefined, portCount: number, hertz: number): void {
  const size = portCount * portCount;
  for (const part of [matrix?.re, matrix?.im]) {
    if (!Array.isArray(part) || part.length !== size) {
      throw new TouchstoneError(
        `the matrix at ${hertz} Hz needs arrays re and im of length ${size}, as the references describe a ${portCount}-port`,
      );
    }
    const index = part.findIndex((value) => !Number.isFinite(value));
    if (index >= 0) {
      const entry = `(${Math.floor(index / portCount) + 1},${(index % portCount) + 1})`;
      throw new TouchstoneError(`entry ${entry} at ${hertz} Hz must be a finite number, not ${show(part[index])}`);
    }
  }
}

function checkNoise(noise: NoisePoint[], portCount: number): void {
  if (!Array.isArray(noise) || portCount !== 2)
    throw new TouchstoneError('noise must be an array, and is only for two-ports');
  if (noise.length > 0) checkFrequencies(noise.map((point) => point?.frequency));
  const odd = noise.find(
    ({ minimumFigure, optimum, resistance }) =>
      ![minimumFigure, optimum?.re, optimum?.im, resistance].every(Number.isFinite),
  );
  if (odd)
    throw new TouchstoneError(`the noise at ${odd.frequency} Hz needs a finite minimumFigure, optimum and resistance`);
}

export function checkNetwork(network: Network): void {
  if (typeof network !== 'object' || network === null) {
    throw new TouchstoneError(`a network must be an object, not ${show(network)}`);
  }
  const { parameter, frequencies, references, matrices } = network;
  checkReferences(references);
  checkParameter(parameter, references.length);
  checkFrequencies(frequencies);
  if (!Array.isArray(matrices) || matrices.length !== frequencies.length) {
    throw new TouchstoneError(`matrices must be an array of length ${frequencies.length}, one per frequency`);
  }
  frequencies.forEach((hertz, index) => checkMatrix(matrices[index], references.length, hertz));
  if (network.noise !== undefined) checkNoise(network.noise, references.length);
}
