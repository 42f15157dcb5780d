// Writes WebAssembly's binary format, as far as generated code needs it.
import { MOST_PAGES } from './web-assembly.js';

export const TYPE = { i32: 0x7f, f64: 0x7c, v128: 0x7b } as const;

export function integers(count: number): number[] {
  return new Array<number>(count).fill(TYPE.i32);
}

/** Instructions on integers, locals and control. `block`, `loop` and `if` are followed by `NO_RESULT`. */
export const OP = {
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  call: 0x10,
  get: 0x20,
  set: 0x21,
  tee: 0x22,
  eqz: 0x45,
  eq: 0x46,
  gt: 0x4a,
  add: 0x6a,
  sub: 0x6b,
  mul: 0x6c,
} as const;
export const NO_RESULT = 0x40;

/** Instructions on a vector of two doubles. */
export const SIMD = {
  load: 0x00,
  store: 0x0b,
  constant: 0x0c,
  splat: 0x14,
  extractLane: 0x21,
  replaceLane: 0x22,
  equal: 0x47,
  unequal: 0x48,
  less: 0x49,
  and: 0x4e,
  or: 0x50,
  bitselect: 0x52,
  anyTrue: 0x53,
  loadLane: 0x57,
  storeLane: 0x5b,
  loadFirstLane: 0x5d,
  floor: 0x75,
  allTrue: 0xc3,
  abs: 0xec,
  neg: 0xed,
  sqrt: 0xef,
  add: 0xf0,
  sub: 0xf1,
  mul: 0xf2,
  div: 0xf3,
} as const;

const SIMD_PREFIX = 0xfd;
const I32_CONSTANT = 0x41;
/** The base-two logarithm of a double's alignment. */
const ALIGNMENT = 3;
const lanes = new Float64Array(2);
const laneBytes = new Uint8Array(lanes.buffer);

/** A growing list of bytes. */
export class Code {
  private buffer = new Uint8Array(1024);
  private length = 0;

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  /** An instruction, or any other byte, and the index or count that follows it. */
  op(byte: number, immediate?: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = byte;
    return immediate === undefined ? this : this.unsigned(immediate);
  }

  unsigned(value: number): this {
    for (; value > 127; value >>>= 7) this.op((value & 127) | 128);
    return this.op(value);
  }

  append(bytes: ArrayLike<number>): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  /** Bytes, with their count before them. */
  sized(bytes: ArrayLike<number>): this {
    return this.unsigned(bytes.length).append(bytes);
  }

  name(text: string): this {
    this.unsigned(text.length);
    for (let k = 0; k < text.length; k++) this.op(text.charCodeAt(k));
    return this;
  }

  get(local: number): this {
    return this.op(OP.get, local);
  }

  set(local: number): this {
    return this.op(OP.set, local);
  }

  integer(value: number): this {
    this.op(I32_CONSTANT);
    for (; value > 63 || value < -64; value >>= 7) this.op((value & 127) | 128);
    return this.op(value & 127);
  }

  simd(instruction: number): this {
    return this.op(SIMD_PREFIX, instruction);
  }

  /** A load or store at `offset` bytes past the address on the stack. */
  access(instruction: number, offset: number): this {
    return this.simd(instruction).op(ALIGNMENT, offset);
  }

  /** The same number in both lanes. */
  pair(value: number): this {
    lanes[0] = lanes[1] = value;
    return this.simd(SIMD.constant).append(laneBytes);
  }

  private reserve(count: number): void {
    if (this.length + count <= this.buffer.length) return;
    const { bytes } = this;
    (this.buffer = new Uint8Array(2 * (this.length + count))).set(bytes);
  }
}

export interface Signature {
  readonly parameters: readonly number[];
  readonly results: readonly number[];
}

export interface Import extends Signature {
  readonly module: string;
  readonly name: string;
}

export interface Definition extends Signature {
  readonly locals: readonly (readonly [count: number, type: number])[];
  readonly code: Code;
}

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTION = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 };
const [FUNCTION_TYPE, FUNCTION, MEMORY, SHARED_WITH_MAXIMUM] = [0x60, 0, 2, 3];

/**
 * A module that imports the heap as `env.memory`, and exports its last function as `run`. Functions are numbered from
 * the imports on.
 */
export function encodeModule(imports: readonly Import[], functions: readonly Definition[]): Uint8Array {
  const module = new Code().append(HEADER);
  const section = (id: number, count: number, write: (code: Code) => void): void => {
    const content = new Code().unsigned(count);
    write(content);
    module.op(id).sized(content.bytes);
  };
  const all = [...imports, ...functions];
  section(SECTION.types, all.length, (code) => {
    for (const { parameters, results } of all) code.op(FUNCTION_TYPE).sized(parameters).sized(results);
  });
  section(SECTION.imports, imports.length + 1, (code) => {
    code.name('env').name('memory').op(MEMORY).op(SHARED_WITH_MAXIMUM, 1).unsigned(MOST_PAGES);
    imports.forEach((item, k) => code.name(item.module).name(item.name).op(FUNCTION, k));
  });
  section(SECTION.functions, functions.length, (code) =>
    functions.forEach((_, k) => code.unsigned(imports.length + k)),
  );
  section(SECTION.exports, 1, (code) => code.name('run').op(FUNCTION, all.length - 1));
  section(SECTION.code, functions.length, (code) => {
    for (const definition of functions) {
      const body = new Code().unsigned(definition.locals.length);
      for (const [count, type] of definition.locals) body.unsigned(count).op(type);
      code.sized(body.append(definition.code.bytes).op(OP.end).bytes);
    }
  });
  return module.bytes;
}
