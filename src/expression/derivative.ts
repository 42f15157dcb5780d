import {
  apply,
  constant,
  folder,
  isConstant,
  tableSlot,
  type Application,
  type Apply,
  type Graph,
  type Lookup,
  type Operand,
  type Operation,
} from './graph.js';

/** Returns a function that differentiates expressions with respect to one leaf, sharing work between them. */
export function differentiator<Meaning>(variable: Meaning): (graph: Graph<Meaning>) => Graph<Meaning> {
  return folder<Meaning, Graph<Meaning>>((node, derivatives) => {
    if (!('operands' in node)) return constant(Number(node.kind === 'leaf' && node.meaning === variable));
    // Selecting one branch's derivative, rather than weighting both, keeps an overflow in the other branch out of the
    // result.
    if (node.kind === 'apply' && node.operation === 'select')
      return apply('select', node.operands[0], derivatives[1], derivatives[2]);
    if (node.kind === 'apply' && node.operation === 'sub') return apply('sub', derivatives[0], derivatives[1]);
    return derivatives.reduce(
      (sum, derivative, k) =>
        isConstant(derivative, 0) ? sum : apply('add', sum, apply('mul', partialOf(node, k), derivative)),
      constant(0),
    );
  });
}

function partialOf<Meaning>(node: Application<Meaning> | Lookup<Meaning>, k: number): Operand<Meaning> {
  if (node.kind === 'apply') return partial<Graph<Meaning>>(apply, node.operation, node, node.operands, k);
  return tableSlot(node.table, derivativeSlot(node.slot, node.table.inputCount, k), node.operands);
}

/** Where a table puts the derivative of the value in `slot` by its input number `k`. */
export function derivativeSlot(slot: number, inputCount: number, k: number): number {
  if (slot % (inputCount + 1) !== 0) throw new RangeError('a table has no second derivatives');
  return slot + 1 + k;
}

/**
 * The derivative of `node`, which is the operation on the operands, with respect to operand number `k`. That of a root
 * is infinite at zero, and is taken as zero there so that it does not spoil the terms beside it.
 */
export function partial<Node>(
  apply: Apply<Node>,
  operation: Operation,
  node: Node,
  [a, b]: readonly Node[],
  k: number,
): Node | number {
  type Part = Node | number;
  const square = (x: Part): Part => apply('mul', x, x);
  const inverse = (x: Part): Part => apply('div', 1, x);
  switch (operation) {
    case 'add':
      return 1;
    case 'neg':
      return -1;
    case 'mul':
      return k === 0 ? b : a;
    case 'div':
      return k === 0 ? inverse(b) : apply('neg', apply('mul', node, inverse(b)));
    case 'pow':
      return k === 0
        ? apply('select', a, apply('mul', b, apply('div', node, a)), apply('equal', b, 1))
        : apply('select', a, apply('mul', node, apply('log', a)), 0);
    case 'atan2':
      return apply('div', k === 0 ? b : apply('neg', a), apply('add', square(a), square(b)));
    case 'exp':
      return node;
    case 'log':
      return inverse(a);
    case 'sqrt':
      return apply('select', node, apply('div', 0.5, node), 0);
    case 'sin':
      return apply('cos', a);
    case 'cos':
      return apply('neg', apply('sin', a));
    case 'tan':
      return apply('add', 1, square(node));
    case 'asin':
      return inverse(apply('sqrt', apply('sub', 1, square(a))));
    case 'acos':
      return apply('div', -1, apply('sqrt', apply('sub', 1, square(a))));
    case 'atan':
      return inverse(apply('add', 1, square(a)));
    case 'sinh':
      return apply('cosh', a);
    case 'cosh':
      return apply('sinh', a);
    case 'tanh':
      return apply('sub', 1, square(node));
    case 'asinh':
      return inverse(apply('sqrt', apply('add', square(a), 1)));
    case 'acosh':
      return inverse(apply('sqrt', apply('sub', square(a), 1)));
    case 'atanh':
      return inverse(apply('sub', 1, square(a)));
    case 'abs':
      return apply('sign', a);
    case 'less':
    case 'equal':
    case 'sign':
    case 'floor':
    case 'select':
    case 'sub':
      return 0;
  }
}
