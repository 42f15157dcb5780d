// How the unknowns, the rows and the ports of the nonlinear part are tied together, at every frequency alike.
import { DIRECT, FIRST_TAP, type Equations } from '../numeric/system/equations.js';

/** Each link adds its gain times an operator's response times a source signal to a target signal. */
export interface Links {
  /** For each link: its target, source and operator. */
  readonly indices: readonly number[];
  readonly gains: readonly number[];
}

export interface Ports {
  /** A typical size of each input. Krylov vectors are in these units. */
  readonly nominal: Float64Array;
  /** From the unknowns to the rows, through the linear terms. */
  readonly linear: Links;
  /** From the unknowns to the inputs, and to the inputs in their nominal units. */
  readonly toInputs: Links;
  readonly toScaledInputs: Links;
  /** From the outputs to the rows. */
  readonly fromOutputs: Links;
}

export function portsOf({ size, taps, nominal: sizes, terms, nonlinear }: Equations): Ports {
  const { inputPlus, inputMinus, outputPlus, outputMinus, outputOperator } = nonlinear;
  const unknownOf = (index: number): number => (index < size ? index : taps[index - size].unknown);
  const nominal = new Float64Array(inputPlus.length).map(
    (_, k) => Math.max(sizes[unknownOf(inputPlus[k])] ?? 0, sizes[unknownOf(inputMinus[k])] ?? 0) || 1,
  );
  const linksOf = (ends: readonly Int32Array[], link: (port: number, index: number) => number[]): Links => {
    const [indices, gains]: number[][] = [[], []];
    ends.forEach((own, side) =>
      own.forEach((index, port) => {
        if (index < 0) return;
        indices.push(...link(port, index));
        gains.push(side === 0 ? 1 : -1);
      }),
    );
    return { indices, gains };
  };
  const toInputs = linksOf([inputPlus, inputMinus], (port, index) => [
    port,
    unknownOf(index),
    index < size ? DIRECT : FIRST_TAP + index - size,
  ]);
  const linear = { indices: [] as number[], gains: [] as number[] };
  const places = new Map<number, number>();
  for (let k = 0; k < terms.linearCount; k++) {
    const key = (terms.operator[k] * size + terms.column[k]) * size + terms.row[k];
    const place = places.get(key) ?? linear.indices.push(terms.row[k], terms.column[k], terms.operator[k]) / 3 - 1;
    places.set(key, place);
    linear.gains[place] = (linear.gains[place] ?? 0) + terms.coefficient[k];
  }
  return {
    nominal,
    linear,
    toInputs,
    toScaledInputs: { ...toInputs, gains: toInputs.gains.map((gain, k) => gain / nominal[toInputs.indices[3 * k]]) },
    fromOutputs: linksOf([outputPlus, outputMinus], (port, row) => [row, port, outputOperator[port]]),
  };
}
