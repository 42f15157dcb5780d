// Every conversion is one change of variables. With the old inputs x, the new inputs are P x and the new outputs Q x,
// so the new matrix is Q P^-1. No third parameter set lies between, and P is singular only if the result does not exist.
import { Complex } from 'complex.js';
import { TouchstoneError } from './error.js';
import { addRow, copyMatrix, invert, isFiniteMatrix, magnitudeAt, multiply, zeroMatrix } from './matrix.js';
import type { ComplexMatrix, Network, NoisePoint, ParameterKind } from './network.js';
import { defineParameter, type Definition, type PortVariable } from './parameters.js';
import { checkNetwork, checkParameter, checkReferences } from './validate.js';

/** The relative error assumed in the data: about 45 roundings, as it has usually been through a solver. */
const DATA_ERROR = 1e-14;

/** A matrix, and for each entry the summed size of the terms that made it, which sets its rounding error. */
interface Combination {
  matrix: ComplexMatrix;
  termSizes: number[];
}

/**
 * The same network as another kind of parameter, with the same references.
 * @throws TouchstoneError if the network is malformed or has no such matrix at one of its frequencies.
 */
export function convertNetwork(network: Network, parameter: ParameterKind): Network {
  checkNetwork(network);
  checkParameter(parameter, network.references.length);
  return restate(network, parameter, network.references);
}

/**
 * The same network against other references, in ohms: one for all ports, or one per port. Only S depends on the
 * references, so other matrices keep their values.
 * @throws TouchstoneError if the input is malformed or the network oscillates between the new references.
 */
export function renormalize(network: Network, references: number | number[]): Network {
  checkNetwork(network);
  const perPort = Array.isArray(references) ? references : network.references.map(() => references);
  checkReferences(perPort);
  if (perPort.length !== network.references.length) {
    throw new TouchstoneError(
      `a ${network.references.length}-port needs one reference per port, but the list has ${perPort.length}`,
    );
  }
  return restate(network, network.parameter, perPort);
}

/** The same noise, with its optimum reflection against another resistance. */
export function renormalizeNoise(noise: readonly NoisePoint[], from: number, to: number): NoisePoint[] {
  const step = (to - from) / (to + from);
  return noise.map((point) => {
    const optimum = new Complex(point.optimum);
    const { re, im } = step === 0 ? optimum : optimum.sub(step).div(Complex.ONE.sub(optimum.mul(step)));
    return { ...point, optimum: { re, im } };
  });
}

function restate(network: Network, parameter: ParameterKind, references: number[]): Network {
  const noise = network.noise && renormalizeNoise(network.noise, network.references[0], references[0]);
  const header = {
    parameter,
    frequencies: [...network.frequencies],
    references: [...references],
    ...(noise && { noise }),
  };
  const sameReferences = references.every((ohms, port) => ohms === network.references[port]);
  if (parameter === network.parameter && (parameter !== 'S' || sameReferences)) {
    return { ...header, matrices: network.matrices.map(copyMatrix) };
  }

  const size = references.length;
  const from = defineParameter(network.parameter, network.references);
  const to = defineParameter(parameter, references);
  const matrices = network.matrices.map((matrix, index) => {
    const where = `at ${network.frequencies[index]} Hz`;
    const inputs = express(to.inputs, from, matrix);
    const inverse = invert(inputs.matrix, size);
    if (inverse === undefined || isSingularToRounding(inverse, inputs.termSizes, size)) {
      throw new TouchstoneError(`${parameter} parameters do not exist ${where}: ${to.obstacle} (singular matrix)`);
    }
    const result = multiply(express(to.outputs, from, matrix).matrix, inverse, size);
    if (!isFiniteMatrix(result)) throw new TouchstoneError(`${parameter} parameters overflow ${where}`);
    return result;
  });
  return { ...header, matrices };
}

/** The matrix that gives `variables` from the inputs of `from`, for a network whose matrix in that form is `data`. */
function express(variables: PortVariable[], from: Definition, data: ComplexMatrix): Combination {
  const size = variables.length;
  const known = [...from.inputs, ...from.outputs];
  const matrix = zeroMatrix(size);
  const termSizes = new Array<number>(size * size).fill(0);

  variables.forEach((wanted, row) => {
    const [first, second] = known.filter(({ port }) => port === wanted.port);
    for (const [variable, other] of [
      [first, second],
      [second, first],
    ]) {
      // Cramer's rule for the wanted variable as a weighted sum of the two known at its port.
      const weight = cross(wanted, other) / cross(variable, other);
      const input = from.inputs.indexOf(variable);
      if (input >= 0) {
        matrix.re[row * size + input] += weight;
        termSizes[row * size + input] += Math.abs(weight);
        continue;
      }
      const output = from.outputs.indexOf(variable);
      addRow(matrix, row, data, output, weight, 0, size);
      for (let column = 0; column < size; column++) {
        const entry = output * size + column;
        termSizes[row * size + column] += Math.abs(weight) * Math.max(magnitudeAt(data, entry), from.scales[entry]);
      }
    }
  });
  return { matrix, termSizes };
}

function cross(first: PortVariable, second: PortVariable): number {
  return first.voltage * second.current - first.current * second.voltage;
}

/**
 * Whether errors in the data could account for the whole determinant. By Jacobi's formula its relative change is
 * trace(P^-1 dP). Unlike a condition number this ignores the scale of rows and columns, so a milliohm at one port and
 * a teraohm at another are not mistaken for a singular matrix.
 */
function isSingularToRounding(inverse: ComplexMatrix, termSizes: number[], size: number): boolean {
  let sensitivity = 0;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      sensitivity += magnitudeAt(inverse, column * size + row) * termSizes[row * size + column];
    }
  }
  return sensitivity * DATA_ERROR >= 1;
}
