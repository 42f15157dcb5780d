import type { ParameterKind } from './network.js';

/** The quantity `voltage * V + current * I` at one port, with I flowing into the network. */
export interface PortVariable {
  port: number;
  voltage: number;
  current: number;
}

/** What a parameter matrix means: outputs = matrix * inputs. Each port has exactly two of the variables. */
export interface Definition {
  inputs: PortVariable[];
  outputs: PortVariable[];
  /**
   * Row by row, the size against which an entry's rounding error is judged when the entry itself is smaller. S and
   * ABCD have a natural scale, so the sin(pi) = 1e-16 of a half-wave line is a zero. Y and Z have none.
   */
  scales: number[];
  /** Why a network can lack this matrix, for the error message. */
  obstacle: string;
}

export function defineParameter(kind: ParameterKind, references: number[]): Definition {
  const voltages = references.map((_, port) => ({ port, voltage: 1, current: 0 }));
  const currents = references.map((_, port) => ({ port, voltage: 0, current: 1 }));
  const uniform = (scale: number): number[] => new Array<number>(references.length ** 2).fill(scale);

  switch (kind) {
    case 'S':
      return {
        inputs: waves(references, 1),
        outputs: waves(references, -1),
        scales: uniform(1),
        obstacle: 'the network oscillates when its ports are terminated in the references',
      };
    case 'Y':
      return {
        inputs: voltages,
        outputs: currents,
        scales: uniform(0),
        obstacle: 'the port voltages are not independent, as with a short, a through or a shunt element',
      };
    case 'Z':
      return {
        inputs: currents,
        outputs: voltages,
        scales: uniform(0),
        obstacle: 'the port currents are not independent, as with an open, a through or a series element',
      };
    case 'G':
    case 'H': {
      const [given, found] = [
        [currents[0], voltages[1]],
        [voltages[0], currents[1]],
      ];
      return {
        inputs: kind === 'H' ? given : found,
        outputs: kind === 'H' ? found : given,
        scales: [0, 1, 1, 0],
        obstacle: `the current at port ${kind === 'H' ? '1 and the voltage at port 2' : '2 and the voltage at port 1'} are not independent`,
      };
    }
    case 'ABCD': {
      const ohms = Math.sqrt(references[0] * references[1]);
      return {
        // The chain matrix counts the current at port 2 outwards, so that cascades multiply.
        inputs: [voltages[1], { port: 1, voltage: 0, current: -1 }],
        outputs: [voltages[0], currents[0]],
        scales: [1, ohms, 1 / ohms, 1],
        obstacle: 'nothing is transmitted from port 1 to port 2',
      };
    }
  }
}

/** Row by row, what version 1 divides each entry by: it counts voltages in √R, and currents in 1/√R. */
export function normalizers(kind: ParameterKind, references: number[]): number[] {
  const { inputs, outputs } = defineParameter(kind, references);
  const power = ({ voltage }: PortVariable): number => (kind === 'S' ? 0 : voltage === 0 ? -1 : 1);
  return outputs.flatMap((output) =>
    inputs.map((input) => Math.sqrt(references[output.port] ** power(output) / references[input.port] ** power(input))),
  );
}

/** Kurokawa's power waves for real references, (V ± R I) / (2 sqrt R): incident for +1, reflected for -1. */
function waves(references: number[], direction: 1 | -1): PortVariable[] {
  return references.map((ohms, port) => {
    const voltage = 0.5 / Math.sqrt(ohms);
    return { port, voltage, current: direction * ohms * voltage };
  });
}
