import type { Address, Arena } from '../numeric/wasm/arena.js';
import { DIRECT, FIRST_TAP, type Equations } from '../numeric/system/equations.js';
import { putTable } from '../numeric/fourier/fft.js';
import type { ComplexLu } from '../numeric/linear/sparse-lu.js';
import type { SpectralSpace } from './spectral-space.js';

/** For the kernels' `addLinks`. */
interface Links {
  readonly rows: Int32Array;
  readonly gains: Float64Array;
}

/** How the nonlinear ports are tied to the unknowns. */
export interface Ports {
  /** A typical size of each input. Krylov vectors are in these units. */
  readonly nominal: Float64Array;
  readonly toInputs: Links;
  readonly fromOutputs: Links;
}

export function portsOf({ size, taps, nominal: sizes, nonlinear }: Equations): Ports {
  const { inputPlus, inputMinus, outputPlus, outputMinus, outputOperator } = nonlinear;
  const unknownOf = (index: number): number => (index < size ? index : taps[index - size].unknown);
  const nominal = Float64Array.from(
    inputPlus,
    (plus, k) => Math.max(sizes[unknownOf(plus)] ?? 0, sizes[unknownOf(inputMinus[k])] ?? 0) || 1,
  );
  const linksOf = (
    ends: readonly Int32Array[],
    link: (port: number, index: number) => number[],
    gain: (port: number) => number,
  ): Links => {
    const [rows, gains]: number[][] = [[], []];
    ends.forEach((indices, side) =>
      indices.forEach((index, port) => {
        if (index < 0) return;
        rows.push(...link(port, index));
        gains.push((side === 0 ? 1 : -1) * gain(port));
      }),
    );
    return { rows: new Int32Array(rows), gains: new Float64Array(gains) };
  };
  return {
    nominal,
    toInputs: linksOf(
      [inputPlus, inputMinus],
      (port, index) => [port, unknownOf(index), index < size ? DIRECT : FIRST_TAP + index - size],
      (port) => 1 / nominal[port],
    ),
    fromOutputs: linksOf(
      [outputPlus, outputMinus],
      (port, row) => [row, port, outputOperator[port]],
      () => 1,
    ),
  };
}

/**
 * The factors of the Jacobian at one point, laid out in an arena. Spectra pass from the inputs of the nonlinear part
 * through the variation of its derivatives to the equations' rows, through the averaged circuit to the unknowns, and
 * back to the inputs. One buffer holds the rows and the unknowns in turn.
 */
export class PortOperator {
  /** The length of a vector of the inputs' spectra. */
  readonly length: number;
  private readonly x: Address;
  private readonly spare: Address;
  private readonly outputs: Address;
  private readonly responses: Address;
  private readonly links: Record<'toInputs' | 'fromOutputs', readonly [count: number, rows: Address, gains: Address]>;
  private readonly runs: { first: number; count: number; factors: Address; plan: Address[] }[] = [];
  private readonly sampled: Record<'table' | 'from' | 'to' | 'derivatives' | 'inputs' | 'outputs', Address>;

  /** `variation` is each derivative less its mean, for inputs in units of their nominal sizes. */
  constructor(
    private readonly arena: Arena,
    private readonly space: SpectralSpace,
    ports: Ports,
    factors: readonly ComplexLu[],
    variation: Float64Array,
  ) {
    const { frequencyCount, sampleCount, responses } = space;
    const { inputPlus, outputPlus, derivativeInput, derivativeOutput } = space.equations.nonlinear;
    this.length = 2 * frequencyCount * inputPlus.length;
    this.x = arena.allocate(space.length);
    this.outputs = arena.allocate(2 * frequencyCount * outputPlus.length);
    const widest = factors.reduce((most, { entryCount }) => Math.max(most, 2 * entryCount), responses[0].length);
    this.spare = arena.allocate(frequencyCount * widest);
    /** Transposes one array per frequency into one row per entry, which runs over the frequencies. */
    const byRows = (arrays: readonly Float64Array[]): Address => {
      const { length } = arrays[0];
      const address = arena.allocate(arrays.length * length);
      arrays.forEach((values, k) => arena.write(this.spare + 8 * k * length, values));
      arena.kernels.transpose(arrays.length, length / 2, this.spare, address);
      return address;
    };
    this.responses = byRows(responses);
    const put = ({ rows, gains }: Links): [number, Address, Address] => [
      gains.length,
      arena.put(rows),
      arena.put(gains),
    ];
    this.links = { toInputs: put(ports.toInputs), fromOutputs: put(ports.fromOutputs) };

    const plans = new Map<object, Address[]>();
    for (let first = 0, end = 1; first < frequencyCount; first = end++) {
      const { plan, pattern } = factors[first];
      while (end < frequencyCount && factors[end].plan === plan) end++;
      const parts =
        plans.get(plan) ??
        [pattern.columnOrder, plan.pivotRow, plan.start, plan.diagonal, plan.index].map((part) => arena.put(part));
      plans.set(plan, parts);
      this.runs.push({
        first,
        count: end - first,
        plan: parts,
        factors: byRows(factors.slice(first, end).map(({ entries }) => entries)),
      });
    }
    this.sampled = {
      table: space.tones ? 0 : putTable(arena, sampleCount),
      from: arena.put(derivativeInput),
      to: arena.put(derivativeOutput),
      derivatives: arena.put(variation),
      inputs: arena.allocate(sampleCount * inputPlus.length),
      outputs: arena.allocate(sampleCount * outputPlus.length),
    };
  }

  /** Fills the rows with the variation times these input spectra, which must be in the arena. */
  vary(spectra: Float64Array): void {
    const { arena, space, sampled, outputs } = this;
    const { kernels } = arena;
    const { frequencyCount, sampleCount: count } = space;
    const { inputPlus, outputPlus, derivativeInput } = space.equations.nonlinear;
    if (space.tones) space.transform.toSamples(spectra, arena.view(sampled.inputs, count * inputPlus.length));
    else kernels.toSamples(sampled.table, frequencyCount, count, inputPlus.length, spectra.byteOffset, sampled.inputs);
    arena.zero(sampled.outputs, count * outputPlus.length);
    kernels.throughDerivatives(
      derivativeInput.length,
      count,
      sampled.from,
      sampled.to,
      sampled.derivatives,
      sampled.inputs,
      sampled.outputs,
    );
    if (space.tones)
      space.transform.toSpectra(
        arena.view(sampled.outputs, count * outputPlus.length),
        arena.view(outputs, 2 * frequencyCount * outputPlus.length),
      );
    else kernels.toSpectra(sampled.table, frequencyCount, count, outputPlus.length, sampled.outputs, outputs);
    arena.zero(this.x, space.length);
    const [links, rows, gains] = this.links.fromOutputs;
    kernels.addLinks(links, frequencyCount, rows, gains, this.responses, outputs, this.x);
  }

  /** Solves the averaged circuit in place, turning the rows into the unknowns. */
  solve(): void {
    const { frequencyCount, equations } = this.space;
    for (const { first, count, factors, plan } of this.runs)
      this.arena.kernels.solveFrequencies(
        equations.size,
        frequencyCount,
        count,
        this.x + 16 * first,
        factors,
        this.spare,
        ...(plan as [Address, Address, Address, Address, Address]),
      );
  }

  /** Computes the nonlinear inputs from the unknowns, and adds them to a vector in the arena. */
  addInputs(spectra: Float64Array): void {
    const [links, rows, gains] = this.links.toInputs;
    this.arena.kernels.addLinks(
      links,
      this.space.frequencyCount,
      rows,
      gains,
      this.responses,
      this.x,
      spectra.byteOffset,
    );
  }

  /** The buffer, in the order of a `Spectra`. */
  get buffer(): Float64Array {
    return this.arena.view(this.x, this.space.length);
  }

  /** These two copy the buffer from and to a vector in the order of the space. */
  load(vector: Float64Array): void {
    const { arena, space, spare } = this;
    arena.write(spare, vector);
    arena.kernels.transpose(space.frequencyCount, space.equations.size, spare, this.x);
  }

  store(vector: Float64Array): void {
    const { arena, space, spare } = this;
    arena.kernels.transpose(space.equations.size, space.frequencyCount, this.x, spare);
    vector.set(arena.view(spare, space.length));
  }

  /** Converts an index in such a vector to an index in the buffer. */
  placeOf(slot: number): number {
    const { frequencyCount, equations } = this.space;
    return 2 * (((slot >> 1) % equations.size) * frequencyCount + Math.floor(slot / 2 / equations.size)) + (slot & 1);
  }
}
