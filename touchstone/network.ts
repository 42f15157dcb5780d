/** A ports x ports matrix, row by row: entry (i, j), counted from 0, is at `i * ports + j`. */
export interface ComplexMatrix {
  re: number[];
  im: number[];
}

/** The kinds that a file can hold. G and H are for two-ports, as ABCD is. */
export type FileParameter = 'S' | 'Y' | 'Z' | 'G' | 'H';
export type ParameterKind = FileParameter | 'ABCD';

export type Version = 1 | 1.1 | 2 | 2.1;

/** A two-port's noise at one frequency. */
export interface NoisePoint {
  frequency: number;
  /** The least noise figure, in dB. */
  minimumFigure: number;
  /** The source reflection that gives it, against port 1's reference. */
  optimum: { re: number; im: number };
  /** The effective noise resistance, in ohms. */
  resistance: number;
}

/** A linear network sampled in frequency. */
export interface Network {
  parameter: ParameterKind;
  /** Hz, strictly ascending. */
  frequencies: number[];
  /** Real reference impedances in ohms, one per port. */
  references: number[];
  /** One per frequency. All are in SI units, never normalised. */
  matrices: ComplexMatrix[];
  /** At ascending frequencies of its own. */
  noise?: NoisePoint[];
}

export const PARAMETER_KINDS: readonly ParameterKind[] = ['S', 'Y', 'Z', 'G', 'H', 'ABCD'];
