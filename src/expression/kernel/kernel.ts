import type { Heap } from '../../../numeric/wasm/heap.js';
import type { Address } from '../../../numeric/wasm/region.js';
import { wasm } from '../../../numeric/wasm/web-assembly.js';
import { slotCount, type Tabulated } from '../graph.js';
import { Differentiator } from './differentiate.js';
import { emit, type Listing } from './emit.js';
import { Interpreter } from './interpret.js';
import { needed, sourcesOf, varying } from './passes.js';
import { isNumber, Program, type Loop, type Value } from './program.js';

/**
 * Evaluates `count` instances at `samples` samples each. Each instance has a row of coefficients. The other arrays hold
 * `samples` consecutive values per input, output or derivative, instance after instance.
 */
export type KernelLoop = (
  count: number,
  samples: number,
  coefficients: Address,
  inputs: Address,
  outputs: Address,
  derivatives: Address,
  work: Address,
) => void;

/**
 * The code for some outputs and their derivatives. It serves any tables of the right sizes, and keeps none of them
 * alive. It holds only numbers and generated names, never a user's text.
 */
export class KernelCode {
  /** The derivatives that are not always zero, in the order in which the loop writes them. */
  readonly derivatives: { readonly output: number; readonly input: number }[] = [];
  readonly outputCount: number;
  /** The doubles that the loop needs for its searches of tables. */
  readonly workLength: number;
  private readonly listing: Listing;
  private readonly fixed: readonly Value[];
  private readonly setUp: Interpreter;
  private compiled?: { readonly module: object; readonly loops: readonly Loop[] };

  constructor(
    roots: readonly Value[],
    readonly inputCount: number,
    slotCounts: readonly number[] = [],
  ) {
    const forward = new Differentiator(new Program()).differentiate(needed(roots), ({ datum }) => [[datum, 1]]);
    const outputs = roots.map(forward.of);
    const derivatives: Value[] = [];
    for (let input = 0; input < inputCount; input++) {
      roots.forEach((root, output) => {
        const derivative = forward.by(root, input);
        if (isNumber(derivative, 0)) return;
        derivatives.push(derivative);
        this.derivatives.push({ output, input });
      });
    }

    // What needs no input is worked out once for each instance, and the loop reads it as a coefficient.
    const results = [...outputs, ...derivatives];
    const changing = varying(needed(results));
    const isInLoop = (value: Value): boolean => changing.has(value) || value.loop !== undefined;
    const read = needed(results, (value) => (isInLoop(value) ? sourcesOf(value) : []));
    const values = read.filter(isInLoop);
    this.fixed = read.filter((value) => !isInLoop(value) && value.kind !== 'constant');
    this.setUp = new Interpreter(needed(this.fixed));

    const searches = new Map<Value, number>();
    let slots = 0;
    for (const search of values.filter(({ kind }) => kind === 'search')) {
      searches.set(search, slots);
      slots += Math.max(slotCounts[search.datum], search.operands.length);
    }
    const coefficients = new Map(this.fixed.map((value, k) => [value, k]));
    this.listing = { values, coefficients, searches, inputCount, outputs, derivatives };
    this.outputCount = outputs.length;
    this.workLength = 2 * slots;
  }

  /** An instance's row of coefficients. */
  prepare(parameters: ArrayLike<number>): number[] {
    return this.fixed.map(this.setUp.run(parameters).read);
  }

  instantiate(heap: Heap, tables: readonly Tabulated[]): KernelLoop {
    if (!this.compiled) {
      const { bytes, loops } = emit(this.listing);
      this.compiled = { module: new wasm.Module(bytes), loops };
    }
    const { module, loops } = this.compiled;
    const overrun = (k: number): never => {
      throw loops[k].overrun();
    };
    const host = { search: searcher(heap, tables), overrun };
    const imports = { env: { memory: heap.memory }, kernels: heap.kernels, Math, host };
    return new wasm.Instance<{ run: KernelLoop }>(module, imports).exports.run;
  }
}

/** Code with its tables. Its instances differ only in their coefficients, and run in one loop. */
export class Kernel {
  private readonly loops = new WeakMap<Heap, KernelLoop>();

  constructor(
    readonly code: KernelCode,
    private readonly tables: readonly Tabulated[] = [],
  ) {}

  loopIn(heap: Heap): KernelLoop {
    const loop = this.loops.get(heap) ?? this.code.instantiate(heap, this.tables);
    this.loops.set(heap, loop);
    return loop;
  }
}

export interface KernelInstance<Meaning> {
  readonly kernel: Kernel;
  /** What each input stands for. */
  readonly inputs: readonly Meaning[];
  readonly coefficients: readonly number[];
}

/** Searches a table for both lanes, whose slots alternate from an address on. Lanes that agree share one search. */
function searcher(heap: Heap, tables: readonly Tabulated[]): (table: number, address: Address) => void {
  const counts = tables.map(slotCount);
  const slots = new Float64Array(Math.max(0, ...counts));
  let memory = new Float64Array(heap.buffer);
  let viewed = heap.buffer;
  return (k, address) => {
    if (viewed !== heap.buffer) memory = new Float64Array((viewed = heap.buffer));
    const lanes = memory;
    const table = tables[k];
    const count = counts[k];
    const first = address >>> 3;
    let agree = true;
    for (let n = 0; n < table.inputCount; n++) agree &&= lanes[first + 2 * n] === lanes[first + 2 * n + 1];
    for (let at = first; at < first + 2; at++) {
      if (at === first || !agree) {
        for (let n = 0; n < table.inputCount; n++) slots[n] = lanes[at + 2 * n];
        table.evaluate(slots);
      }
      for (let n = 0; n < count; n++) lanes[at + 2 * n] = slots[n];
    }
  };
}
