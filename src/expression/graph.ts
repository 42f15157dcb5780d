import { Fault } from '../errors.js';
import { LIMITS } from '../limits.js';

/** What each primitive operation computes. Every other function is built from these. */
export const PRIMITIVES = {
  add: (a: number, b: number): number => a + b,
  sub: (a: number, b: number): number => a - b,
  mul: (a: number, b: number): number => a * b,
  div: (a: number, b: number): number => a / b,
  neg: (a: number): number => -a,
  less: (a: number, b: number): number => Number(a < b),
  equal: (a: number, b: number): number => Number(a === b),
  select: (condition: number, a: number, b: number): number => (condition !== 0 ? a : b),
  pow: Math.pow,
  atan2: Math.atan2,
  exp: Math.exp,
  log: Math.log,
  sqrt: Math.sqrt,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: Math.asinh,
  acosh: Math.acosh,
  atanh: Math.atanh,
  abs: Math.abs,
  sign: Math.sign,
  floor: Math.floor,
} as const;

export type Operation = keyof typeof PRIMITIVES;

/** Makes a node of some form of expression. The rules that are written with it serve graphs and programs alike. */
export type Apply<Node> = (operation: Operation, ...operands: (Node | number)[]) => Node;

export interface Constant {
  readonly kind: 'constant';
  readonly value: number;
}

/** An input of the graph. Its meaning is defined by the code that creates it. */
export interface Leaf<Meaning> {
  readonly kind: 'leaf';
  readonly meaning: Meaning;
}

export interface Application<Meaning> {
  readonly kind: 'apply';
  readonly operation: Operation;
  readonly operands: readonly Graph<Meaning>[];
  readonly depth: number;
}

/** Several functions of the same inputs, whose values and derivatives all come from one search of a table. */
export interface Tabulated {
  readonly inputCount: number;
  readonly outputCount: number;
  /**
   * Reads the inputs from `slots`, and overwrites the slots with each output's value and then its derivative by each
   * input.
   */
  evaluate(slots: Float64Array): void;
}

/** One of the numbers that a table gives at its operands. */
export interface Lookup<Meaning> {
  readonly kind: 'lookup';
  readonly table: Tabulated;
  /** Its place among the slots that the table writes. */
  readonly slot: number;
  readonly operands: readonly Graph<Meaning>[];
  readonly depth: number;
}

/** An expression. Nodes are immutable, and may be shared. */
export type Graph<Meaning> = Constant | Leaf<Meaning> | Application<Meaning> | Lookup<Meaning>;
export type Operand<Meaning> = Graph<Meaning> | number;

export function constant(value: number): Constant {
  return { kind: 'constant', value };
}

export function leaf<Meaning>(meaning: Meaning): Leaf<Meaning> {
  return { kind: 'leaf', meaning };
}

export function toGraph<Meaning>(operand: Operand<Meaning>): Graph<Meaning> {
  return typeof operand === 'number' ? constant(operand) : operand;
}

export function isConstant<Meaning>(graph: Graph<Meaning>, value: number): boolean {
  return graph.kind === 'constant' && graph.value === value;
}

/** Builds a node, folding constants and dropping whatever a zero or a one makes trivial. */
export function apply<Meaning>(operation: Operation, ...given: Operand<Meaning>[]): Graph<Meaning> {
  const operands = given.map(toGraph);
  const values = constantsAmong(operands);
  if (values.length === operands.length) return constant(PRIMITIVES[operation](values[0], values[1], values[2]));
  const depth = depthAbove(operands);
  return simplified(operation, operands) ?? { kind: 'apply', operation, operands, depth };
}

/**
 * A table's outputs at the given inputs. Compiled code searches the table once for all of them and their derivatives.
 */
export function lookUp<Meaning>(table: Tabulated, ...inputs: Operand<Meaning>[]): Graph<Meaning>[] {
  if (inputs.length !== table.inputCount) throw new RangeError(`the table takes ${table.inputCount} inputs`);
  const operands = inputs.map(toGraph);
  return Array.from({ length: table.outputCount }, (_, k) => tableSlot(table, k * (table.inputCount + 1), operands));
}

export function slotCount({ inputCount, outputCount }: Tabulated): number {
  return outputCount * (inputCount + 1);
}

/** Builds the node for one slot of a table, or its value if the operands are constant. */
export function tableSlot<Meaning>(
  table: Tabulated,
  slot: number,
  operands: readonly Graph<Meaning>[],
): Graph<Meaning> {
  const values = constantsAmong(operands);
  if (values.length < operands.length) return { kind: 'lookup', table, slot, operands, depth: depthAbove(operands) };
  return constant(readSlot(table, slot, values));
}

function readSlot(table: Tabulated, slot: number, inputs: readonly number[]): number {
  const slots = new Float64Array(slotCount(table));
  slots.set(inputs);
  table.evaluate(slots);
  return slots[slot];
}

function constantsAmong<Meaning>(operands: readonly Graph<Meaning>[]): number[] {
  const values: number[] = [];
  for (const operand of operands) if (operand.kind === 'constant') values.push(operand.value);
  return values;
}

function depthAbove<Meaning>(operands: readonly Graph<Meaning>[]): number {
  let depth = 0;
  for (const operand of operands) if ('depth' in operand) depth = Math.max(depth, operand.depth);
  if (depth >= LIMITS.expressionDepth) throw new Fault(`the expression is over ${LIMITS.expressionDepth} levels deep`);
  return depth + 1;
}

function simplified<Meaning>(operation: Operation, [a, b, c]: Graph<Meaning>[]): Graph<Meaning> | undefined {
  switch (operation) {
    case 'add':
      return isConstant(a, 0) ? b : isConstant(b, 0) ? a : undefined;
    case 'sub':
      return isConstant(b, 0) ? a : isConstant(a, 0) ? apply('neg', b) : undefined;
    case 'mul':
      return isConstant(a, 0) || isConstant(b, 1) ? a : isConstant(b, 0) || isConstant(a, 1) ? b : undefined;
    case 'div':
      if (isConstant(b, 0)) throw new Fault('division by zero');
      return isConstant(a, 0) ? a : b.kind === 'constant' ? apply('mul', a, 1 / b.value) : undefined;
    case 'neg':
      return a.kind === 'apply' && a.operation === 'neg' ? a.operands[0] : undefined;
    case 'select':
      if (a.kind === 'constant') return a.value !== 0 ? b : c;
      return b === c || (b.kind === 'constant' && isConstant(c, b.value)) ? b : undefined;
    case 'pow':
      return b.kind === 'constant' ? constantPower<Graph<Meaning>>(apply, a, b.value) : undefined;
    default:
      return undefined;
  }
}

/** A power as products or a square root, if its exponent allows that. */
export function constantPower<Node>(apply: Apply<Node>, base: Node, exponent: number): Node | undefined {
  if (exponent === 0) return apply('pow', 1, 0);
  if (exponent === 1) return base;
  if (exponent === 0.5) return apply('sqrt', base);
  if (!Number.isInteger(exponent) || Math.abs(exponent) > 64) return undefined;
  if (exponent < 0) return apply('div', 1, apply('pow', base, -exponent));
  const half = apply('pow', base, exponent >> 1);
  return apply('mul', apply('mul', half, half), exponent & 1 ? base : 1);
}

/** Computes a value for each node from those of its operands, visiting a shared node once. */
export function folder<Meaning, Value>(
  visit: (node: Graph<Meaning>, operands: Value[]) => Value,
): (graph: Graph<Meaning>) => Value {
  const known = new Map<Graph<Meaning>, Value>();
  return function fold(node) {
    if (!known.has(node)) known.set(node, visit(node, 'operands' in node ? node.operands.map(fold) : []));
    return known.get(node) as Value;
  };
}

/** The same expression with each leaf replaced. */
export function substitute<From, To>(graph: Graph<From>, replace: (meaning: From) => Operand<To>): Graph<To> {
  return folder<From, Graph<To>>((node, operands) => {
    if (node.kind === 'apply') return apply(node.operation, ...operands);
    if (node.kind === 'lookup') return tableSlot(node.table, node.slot, operands);
    return node.kind === 'leaf' ? toGraph(replace(node.meaning)) : node;
  })(graph);
}

/** The value of an expression, given that of each leaf. For a hot loop, compile it instead. */
export function evaluate<Meaning>(graph: Graph<Meaning>, read: (meaning: Meaning) => number): number {
  return folder<Meaning, number>((node, values) => {
    if (node.kind === 'apply') return PRIMITIVES[node.operation](values[0], values[1], values[2]);
    if (node.kind === 'lookup') return readSlot(node.table, node.slot, values);
    return node.kind === 'leaf' ? read(node.meaning) : node.value;
  })(graph);
}

/** The same at `count` points, with one walk of the graph for them all. */
export function evaluateAtPoints<Meaning>(
  graph: Graph<Meaning>,
  count: number,
  read: (meaning: Meaning, point: number) => number,
): Float64Array {
  return folder<Meaning, Float64Array>((node, operands) => {
    const values = new Float64Array(count);
    const [a, b = a, c = a] = operands;
    if (node.kind === 'constant') return values.fill(node.value);
    if (node.kind === 'leaf') return values.map((_, k) => read(node.meaning, k));
    if (node.kind === 'lookup')
      return values.map((_, k) =>
        readSlot(
          node.table,
          node.slot,
          operands.map((operand) => operand[k]),
        ),
      );
    const primitive = PRIMITIVES[node.operation];
    for (let k = 0; k < count; k++) values[k] = primitive(a[k], b[k], c[k]);
    return values;
  })(graph);
}

export function forEachNode<Meaning>(graph: Graph<Meaning>, visit: (node: Graph<Meaning>) => unknown): void {
  folder(visit)(graph);
}

/** What the leaves of an expression stand for. */
export function meanings<Meaning>(graph: Graph<Meaning>): Set<Meaning> {
  const found = new Set<Meaning>();
  forEachNode(graph, (node) => node.kind === 'leaf' && found.add(node.meaning));
  return found;
}
