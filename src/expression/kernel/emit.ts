// Writes a kernel as WebAssembly. Each vector holds two samples, which may belong to different instances, so every
// array has one address for each lane and one loop serves any number of samples.
import { Code, encodeModule, integers, NO_RESULT, OP, SIMD, TYPE, type Import } from '../../../numeric/wasm/encoder.js';
import { Fault } from '../../errors.js';
import { MOST_TURNS } from './interpret.js';
import { Locals } from './locals.js';
import type { LoopStep } from './passes.js';
import type { Kind, Loop, Value } from './program.js';
import { sampleLoop } from './sample-loop.js';
import { schedule, type Branch, type Scheduled } from './schedule.js';

/** What a kernel computes for one sample. */
export interface Listing {
  /** The values that change from sample to sample, in the program's order. */
  readonly values: readonly Value[];
  /** The place in an instance's row of each other value that they read, unless it is a constant. */
  readonly coefficients: ReadonlyMap<Value, number>;
  /** Where in the work area each search has its slots, counted in vectors. */
  readonly searches: ReadonlyMap<Value, number>;
  readonly inputCount: number;
  readonly outputs: readonly Value[];
  readonly derivatives: readonly Value[];
}

/** The arguments of the function for two samples: the first lane's addresses, the second's, and two more. */
const [COEFFICIENTS, INPUTS, OUTPUTS, DERIVATIVES] = [0, 1, 2, 3];
const SECOND_LANE = 4;
const [STRIDE, WORK] = [8, 9];
/** Its first locals. */
const [OFFSET, TURNS, TEMPORARY, FIRST_VALUE] = [10, 11, 12, 13];

/** What engines accept of one function. */
const [MOST_BYTES, MOST_LOCALS] = [7_654_321, 50_000];

const INSTRUCTIONS: readonly Kind[] = ['add', 'sub', 'mul', 'div', 'neg', 'abs', 'sqrt', 'floor', 'less', 'equal'];
/** The functions of kernels/math.ts. The others are called in JavaScript's Math, a lane at a time. */
const VECTOR_FUNCTIONS: readonly Kind[] = ['exp', 'log', 'pow', 'tanh'];

/** A comparison is held as a mask of ones or zeros, and not as a number. */
const isMask = ({ kind }: Value): boolean => kind === 'less' || kind === 'equal';

/**
 * The module exports a `KernelLoop`. Besides the memory and mathematics, it may import `host.search(table, address)`
 * and `host.overrun(k)`, where k is a place in `loops`.
 */
export function emit(listing: Listing): { bytes: Uint8Array; loops: readonly Loop[] } {
  const { code, imports, locals, loops } = new PairWriter(listing);
  const vectors = locals.end - TEMPORARY;
  const bytes = encodeModule(imports, [
    {
      parameters: integers(OFFSET),
      results: [],
      locals: [
        [TEMPORARY - OFFSET, TYPE.i32],
        [vectors, TYPE.v128],
      ],
      code,
    },
    sampleLoop(imports.length, {
      coefficients: listing.coefficients.size,
      inputs: listing.inputCount,
      outputs: listing.outputs.length,
      derivatives: listing.derivatives.length,
    }),
  ]);
  if (bytes.length > MOST_BYTES || locals.end > MOST_LOCALS)
    throw new Fault('its equations are too large for WebAssembly');
  return { bytes, loops };
}

/** Writes the function that evaluates two samples. */
class PairWriter {
  readonly code = new Code();
  readonly imports: Import[] = [];
  readonly loops: Loop[] = [];
  readonly locals: Locals;
  /** The arrays and rows to which a value is written. */
  private readonly stores = new Map<Value, [array: number, row: number][]>();

  constructor(private readonly listing: Listing) {
    const { values, outputs, derivatives } = listing;
    const note = (array: number) => (value: Value, row: number) =>
      this.stores.set(value, [...(this.stores.get(value) ?? []), [array, row]]);
    outputs.forEach(note(OUTPUTS));
    derivatives.forEach(note(DERIVATIVES));
    const steps = schedule(values, [...this.stores.keys()]);
    this.locals = new Locals(steps, FIRST_VALUE);
    this.write(steps);
    for (const value of this.stores.keys()) this.store(value);
  }

  private write(steps: readonly Scheduled[]): void {
    for (const step of steps) {
      if (step.kind === 'branch') this.branch(step);
      else if (step.kind === 'loop') this.repeat(step);
      else if (step.kind === 'search') this.search(step);
      else {
        this.compute(step);
        this.code.set(this.locals.assign(step));
        this.store(step);
      }
      this.locals.release(step);
    }
  }

  private branch({ condition, outcome, body }: Branch): void {
    const { code } = this;
    this.mask(condition);
    if (outcome) code.simd(SIMD.anyTrue);
    else code.simd(SIMD.allTrue).op(OP.eqz);
    code.op(OP.if, NO_RESULT);
    this.write(body);
    // Without a value of their own, the locals that outlive the branch would keep their earlier ones alive.
    code.op(OP.else).pair(0).set(TEMPORARY);
    const clear = (step: Scheduled): void => {
      if ('body' in step) return step.body.forEach(clear);
      const local = this.locals.of(step);
      if (local !== undefined) code.get(TEMPORARY).set(local);
    };
    body.forEach(clear);
    code.op(OP.end);
  }

  /** A lane whose condition has failed keeps its values while the other goes on. */
  private repeat({ loop, carried, body }: LoopStep): void {
    const { code, locals } = this;
    const condition = loop.condition as Value;
    for (const variable of carried) this.number(variable.operands[0]).set(locals.assign(variable));
    code.op(OP.block, NO_RESULT).op(OP.loop, NO_RESULT);
    this.write(body);
    this.mask(condition).simd(SIMD.anyTrue).op(OP.eqz).op(OP.brIf, 1);
    code.get(TURNS).integer(1).op(OP.add).op(OP.tee, TURNS).integer(MOST_TURNS).op(OP.gt).op(OP.if, NO_RESULT);
    code.integer(this.loops.push(loop) - 1);
    this.call('host', 'overrun', integers(1), []).op(OP.end);
    for (const variable of carried) this.select(condition, variable.next as Value, variable);
    for (const variable of carried.toReversed()) code.set(locals.of(variable) as number);
    code.op(OP.br, 0).op(OP.end).op(OP.end);
  }

  private search(value: Value): void {
    const { code } = this;
    const offset = 16 * (this.listing.searches.get(value) as number);
    value.operands.forEach((operand, k) => {
      code.get(WORK);
      this.number(operand).access(SIMD.store, offset + 16 * k);
    });
    code.integer(value.datum).get(WORK).integer(offset).op(OP.add);
    this.call('host', 'search', integers(2), []);
  }

  private compute({ kind, datum, operands }: Value): Code {
    const { code } = this;
    const [a, b, c] = operands;
    if (kind === 'select') return this.select(a, b, c);
    if (kind === 'result') return this.number(a);
    if (kind === 'slot')
      return code.get(WORK).access(SIMD.load, 16 * ((this.listing.searches.get(a) as number) + datum));
    if (kind === 'input') {
      code.get(STRIDE).integer(datum).op(OP.mul).set(OFFSET);
      for (const lane of [SECOND_LANE, 0])
        code
          .get(INPUTS + lane)
          .get(OFFSET)
          .op(OP.add);
      return this.loadLanes(0);
    }
    if (kind === 'sign') {
      this.number(a).pair(-0).simd(SIMD.and).pair(1).simd(SIMD.or);
      this.number(a).pair(0);
      return this.number(a).simd(SIMD.abs).simd(SIMD.less).simd(SIMD.bitselect);
    }
    if (INSTRUCTIONS.includes(kind) || VECTOR_FUNCTIONS.includes(kind)) {
      for (const operand of operands) this.number(operand);
      if (kind in SIMD) return code.simd(SIMD[kind as keyof typeof SIMD]);
      return this.call(
        'kernels',
        kind,
        operands.map(() => TYPE.v128),
        [TYPE.v128],
      );
    }
    for (const lane of [0, 1]) {
      for (const operand of operands) this.number(operand).simd(SIMD.extractLane).op(lane);
      this.call(
        'Math',
        kind,
        operands.map(() => TYPE.f64),
        [TYPE.f64],
      );
      if (lane === 0) code.simd(SIMD.splat);
    }
    return code.simd(SIMD.replaceLane).op(1);
  }

  private select(condition: Value, a: Value, b: Value): Code {
    this.number(a);
    this.number(b);
    return this.mask(condition).simd(SIMD.bitselect);
  }

  private store(value: Value): void {
    const { code } = this;
    for (const [array, row] of this.stores.get(value) ?? []) {
      this.number(value).set(TEMPORARY);
      // An infinite derivative would stop Newton for good. It is replaced by zero.
      if (array === DERIVATIVES) {
        code.get(TEMPORARY).simd(SIMD.abs).pair(Infinity).simd(SIMD.less);
        code.get(TEMPORARY).simd(SIMD.and).set(TEMPORARY);
      }
      code.get(STRIDE).integer(row).op(OP.mul).set(OFFSET);
      for (const lane of [0, 1])
        code
          .get(array + lane * SECOND_LANE)
          .get(OFFSET)
          .op(OP.add)
          .get(TEMPORARY)
          .access(SIMD.storeLane, 0)
          .op(lane);
    }
    this.stores.delete(value);
  }

  private number(value: Value): Code {
    const { code } = this;
    if (value.kind === 'constant') return code.pair(value.datum);
    const local = this.locals.of(value);
    if (local !== undefined) return isMask(value) ? code.get(local).pair(1).simd(SIMD.and) : code.get(local);
    code.get(COEFFICIENTS + SECOND_LANE).get(COEFFICIENTS);
    return this.loadLanes(8 * (this.listing.coefficients.get(value) as number));
  }

  private mask(value: Value): Code {
    const local = isMask(value) ? this.locals.of(value) : undefined;
    return local === undefined ? this.number(value).pair(0).simd(SIMD.unequal) : this.code.get(local);
  }

  /** Takes the second lane's address and then the first's from the stack. */
  private loadLanes(offset: number): Code {
    return this.code.access(SIMD.loadFirstLane, offset).access(SIMD.loadLane, offset).op(1);
  }

  private call(module: string, name: string, parameters: number[], results: number[]): Code {
    const known = this.imports.findIndex((item) => item.name === name);
    return this.code.op(OP.call, known >= 0 ? known : this.imports.push({ module, name, parameters, results }) - 1);
  }
}
