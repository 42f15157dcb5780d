import { folder, slotCount, type Graph, type Operation, type Tabulated } from './graph.js';
import { Kernel, KernelCode, type KernelInstance } from './kernel/kernel.js';
import { Program, type Value } from './kernel/program.js';

type Step =
  | { readonly kind: 'input' | 'parameter'; readonly index: number }
  | { readonly operation: Operation; readonly operands: readonly number[] }
  | { readonly table: number; readonly slot: number; readonly operands: readonly number[] };

/** A node of the kernel cache: the kernel for one list of tables, and the nodes for longer lists. */
interface Binding {
  kernel?: Kernel;
  readonly next: WeakMap<Tabulated, Binding>;
}

const MAX_CACHED_SHAPES = 500;
const shapes = new Map<string, { readonly code: KernelCode; readonly bindings: Binding }>();

/**
 * Compiles expressions and their derivatives to a loop over samples. Expressions that differ only in their constants
 * share one kernel.
 */
export function compile<Meaning>(outputs: readonly Graph<Meaning>[]): KernelInstance<Meaning> {
  const inputs: Meaning[] = [];
  const constants: number[] = [];
  const tables: Tabulated[] = [];
  const steps: Step[] = [];
  const known = new Map<Meaning | string | number, number>();
  let shape = '';
  const number = folder<Meaning, number>((node, operands) => {
    if (node.kind === 'lookup' && !tables.includes(node.table)) tables.push(node.table);
    const key =
      node.kind === 'apply'
        ? `${node.operation} ${operands.join()};`
        : node.kind === 'lookup'
          ? `table ${tables.indexOf(node.table)} ${node.slot} of ${slotCount(node.table)} ${operands.join()};`
          : node.kind === 'leaf'
            ? node.meaning
            : node.value;
    const found = known.get(key);
    if (found !== undefined) return found;
    if (node.kind === 'apply') steps.push({ operation: node.operation, operands });
    else if (node.kind === 'lookup') steps.push({ table: tables.indexOf(node.table), slot: node.slot, operands });
    else if (node.kind === 'leaf') steps.push({ kind: 'input', index: inputs.push(node.meaning) - 1 });
    else steps.push({ kind: 'parameter', index: constants.push(node.value) - 1 });
    shape += 'operands' in node ? key : node.kind;
    known.set(key, steps.length - 1);
    return steps.length - 1;
  });
  const roots = outputs.map(number);
  shape += roots.join();

  let cached = shapes.get(shape);
  if (!cached) {
    if (shapes.size === MAX_CACHED_SHAPES) shapes.clear();
    const values = toValues(steps);
    const code = new KernelCode(
      roots.map((k) => values[k]),
      inputs.length,
      tables.map(slotCount),
    );
    shapes.set(shape, (cached = { code, bindings: { next: new WeakMap() } }));
  }
  const binding = bindingOf(cached.bindings, tables);
  binding.kernel ??= new Kernel(cached.code, tables);
  return { kernel: binding.kernel, inputs, coefficients: cached.code.prepare(constants) };
}

function bindingOf(binding: Binding, tables: readonly Tabulated[]): Binding {
  for (const table of tables) {
    const next = binding.next.get(table) ?? { next: new WeakMap() };
    binding.next.set(table, next);
    binding = next;
  }
  return binding;
}

function toValues(steps: readonly Step[]): Value[] {
  const program = new Program();
  const values: Value[] = [];
  for (const step of steps) {
    const operands = 'operands' in step ? step.operands.map((k) => values[k]) : [];
    if ('table' in step) values.push(program.node('slot', step.slot, [program.node('search', step.table, operands)]));
    else values.push('kind' in step ? program.node(step.kind, step.index) : program.apply(step.operation, ...operands));
  }
  return values;
}
