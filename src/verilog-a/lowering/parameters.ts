import type { Value } from '../../expression/kernel/program.js';
import type { Expression, ParameterDeclaration } from '../parser/tree.js';
import { errorAt, type Token } from '../preprocessor/tokens.js';
import { round, type Typed } from './arithmetic.js';
import type { ControlFlow } from './control-flow.js';
import { SETTINGS, type Parameter } from './module.js';

/** Each parameter's value: the one that an instance gives, or else its default, which may use any other. */
export class Parameters {
  private readonly slots = new Map<ParameterDeclaration, Value>();
  private readonly values = new Map<ParameterDeclaration, Typed | 'pending'>();

  constructor(
    private readonly flow: ControlFlow,
    private readonly declarations: ReadonlyMap<string, ParameterDeclaration>,
    private readonly lower: (expression: Expression) => Typed,
  ) {
    for (const declaration of declarations.values()) {
      if (!declaration.isLocal && !this.slots.has(declaration))
        this.slots.set(declaration, flow.program.node('parameter', SETTINGS.length + this.slots.size));
    }
  }

  lowerAll(): Parameter[] {
    const aliases = new Map<ParameterDeclaration, string[]>();
    for (const [name, declaration] of this.declarations) {
      this.valueOf(declaration.at);
      if (name !== declaration.at.text) aliases.set(declaration, [...(aliases.get(declaration) ?? []), name]);
    }
    return [...this.slots.keys()].map((declaration) => ({
      declaration,
      aliases: aliases.get(declaration) ?? [],
      value: (this.values.get(declaration) as Typed).value,
      bounds: declaration.ranges.flatMap(({ low, high }) => [this.lower(low).value, this.lower(high).value]),
    }));
  }

  isGiven(name: Token): Value {
    const declaration = this.declarations.get(name.text);
    if (!declaration) throw errorAt(name, `${name.text} is not a parameter`);
    const slot = this.slots.get(declaration);
    return slot ? this.flow.program.apply('equal', slot, slot) : this.flow.program.constant(0);
  }

  /** Undefined if there is no such parameter. */
  valueOf(name: Token): Typed | undefined {
    const declaration = this.declarations.get(name.text);
    const known = declaration && this.values.get(declaration);
    if (known === 'pending') throw errorAt(name, `the default of ${name.text} depends on itself`);
    if (known || !declaration) return known;
    const { apply } = this.flow.program;
    this.values.set(declaration, 'pending');
    this.flow.enter(name);
    const fallback = this.lower(declaration.value);
    this.flow.leave();
    // A card may give a fraction to a parameter that has no type, whatever its default.
    const isInteger = declaration.type ? declaration.type === 'integer' : declaration.isLocal && fallback.isInteger;
    const value = apply('select', this.isGiven(name), this.slots.get(declaration) ?? 0, fallback.value);
    const result = { value: isInteger ? round(apply, value) : value, isInteger };
    this.values.set(declaration, result);
    return result;
  }
}
