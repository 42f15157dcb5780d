// Takes the linear terms out of a sum, for the matrix. That spares harmonic balance a port for each resistor. It also
// keeps a row that balances at the solution, as a thermal node's does, from being an output that is all rounding error.
import type { Operation } from '../../expression/graph.js';
import { needed, varying } from '../../expression/kernel/passes.js';
import type { Program, Value } from '../../expression/kernel/program.js';
import type { Term } from './charges.js';

/** A sum of inputs, each times a fixed gain, and of a `rest`. */
interface LinearForm {
  readonly gains: ReadonlyMap<Value, Value>;
  readonly rest: Value;
}

/** Its `value` is fixed, and is added to its inputs times their gains. */
export type LinearTerm = Term & Pick<LinearForm, 'gains'>;

/** The nonlinear terms between the same two nodes are added up, so that they are one output. */
export function separateLinear(program: Program, terms: readonly Term[]): { linear: LinearTerm[]; nonlinear: Term[] } {
  const roots = terms.map(({ value }) => value);
  const forms = linearForms(program, roots);
  const changing = varying(needed(forms.map(({ rest }) => rest)));
  const linear: LinearTerm[] = [];
  const merged = new Map<string, Term>();
  terms.forEach((term, k) => {
    const { gains, rest } = forms[k];
    const isFixed = !changing.has(rest);
    if (isFixed || gains.size > 0) linear.push({ ...term, gains, value: isFixed ? rest : program.constant(0) });
    if (isFixed) return;
    const key = `${Math.min(term.plus, term.minus)} ${Math.max(term.plus, term.minus)} ${term.isCharge}`;
    const other = merged.get(key) ?? { ...term, value: program.constant(0) };
    merged.set(key, { ...other, value: program.apply(other.plus === term.plus ? 'add' : 'sub', other.value, rest) });
  });
  return { linear, nonlinear: [...merged.values()] };
}

function linearForms(program: Program, roots: readonly Value[]): LinearForm[] {
  const { apply } = program;
  const changing = varying(needed(roots));
  /** The operands in which a value is linear. */
  const terms = ({ kind, operands }: Value): readonly Value[] => {
    if (kind === 'add' || kind === 'sub' || kind === 'neg') return operands;
    const moving = operands.filter((operand) => changing.has(operand));
    return moving.length === 1 && (kind === 'mul' || (kind === 'div' && moving[0] === operands[0])) ? moving : [];
  };
  const forms = new Map<Value, LinearForm>();
  const formOf = (value: Value): LinearForm => forms.get(value) ?? { gains: new Map(), rest: value };
  for (const value of needed(roots, terms)) {
    const { kind, operands } = value;
    if (kind === 'input')
      forms.set(value, { gains: new Map([[value, program.constant(1)]]), rest: program.constant(0) });
    const own = terms(value);
    if (!own.some((term) => forms.has(term))) continue;
    const combine = (part: (form: LinearForm) => Value | undefined): Value =>
      apply(
        kind as Operation,
        ...operands.map((operand) => (own.includes(operand) ? (part(formOf(operand)) ?? 0) : operand)),
      );
    const inputs = new Set(own.flatMap((term) => [...formOf(term).gains.keys()]));
    const gains = new Map([...inputs].map((input) => [input, combine((form) => form.gains.get(input))]));
    forms.set(value, { gains, rest: combine(({ rest }) => rest) });
  }
  return roots.map(formOf);
}
