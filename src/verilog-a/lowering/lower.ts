// Lowers a module's statements and expressions to single-assignment form. Functions are inlined.
import { didYouMean } from '../../errors.js';
import type { Value } from '../../expression/kernel/program.js';
import { requireOperands, unknownCall } from '../checks/calls.js';
import { Declarations, refuseRepeats } from '../checks/declarations.js';
import type {
  Arm,
  Call,
  Declaration,
  Discipline,
  Expression,
  FunctionDeclaration,
  ModuleSyntax,
  Statement,
} from '../parser/tree.js';
import { errorAt, type Token } from '../preprocessor/tokens.js';
import { calculate, FUNCTIONS, OPERATORS, round, truth, type Typed } from './arithmetic.js';
import { ControlFlow, type Variable } from './control-flow.js';
import { Messages } from './messages.js';
import type { Module } from './module.js';
import { Network } from './network.js';
import { lowerOperator, operatorNames, type Context } from './operators.js';
import { Parameters } from './parameters.js';

interface Scope {
  readonly variables: ReadonlyMap<string, Variable>;
  readonly outer?: Scope;
  /** The variables of the blocks inside it, which keep their values from one turn of a loop to the next. */
  readonly blocks: Map<Statement, Scope>;
  readonly level: number;
}

export function lowerModule(syntax: ModuleSyntax, disciplines: ReadonlyMap<string, Discipline>): Module {
  return new Lowering(syntax, disciplines).run();
}

class Lowering implements Context {
  readonly flow = new ControlFlow();
  readonly declarations: Declarations;
  readonly network: Network;
  readonly portCount: number;
  private readonly apply = this.flow.program.apply;
  private readonly messages = new Messages(this.flow);
  private readonly parameters: Parameters;
  private scope: Scope | undefined;
  /** The name of the place that is being lowered, if nothing there may depend on the bias. */
  private restriction: string | undefined;

  constructor(
    private readonly syntax: ModuleSyntax,
    disciplines: ReadonlyMap<string, Discipline>,
  ) {
    this.declarations = new Declarations(syntax, disciplines);
    this.network = new Network(this.flow, this.declarations.nodeNames);
    this.portCount = syntax.ports.length;
    this.parameters = new Parameters(this.flow, this.declarations.parameters, (value) => this.expression(value));
  }

  run(): Module {
    const { syntax, network, portCount } = this;
    this.restriction = "a parameter's declaration";
    const parameters = this.parameters.lowerAll();
    this.restriction = undefined;
    const { variables } = this.open(syntax.variables, undefined, 0);
    this.initialize(syntax.variables);
    for (const statement of syntax.analog) this.statement(statement);
    const reports = syntax.variables
      .filter(({ attributes }) => (attributes.desc ?? attributes.units) !== undefined)
      .map(({ at, attributes }) => ({ name: at.text, attributes, value: (variables.get(at.text) as Variable).value }));
    const { nodeNames } = this.declarations;
    const [branches, messages] = [network.branches(), this.messages.all()];
    return { at: syntax.at, nodeNames, portCount, parameters, signals: network.signals, branches, messages, reports };
  }

  readonly real = (expression: Expression): Value => this.expression(expression).value;

  isGiven({ at }: Expression): Value {
    return this.parameters.isGiven(at);
  }

  private open(declared: readonly Declaration[], outer: Scope | undefined, level?: number): Scope {
    const variables = new Map(declared.map(({ at, type }) => [at.text, this.flow.variable(type === 'integer', level)]));
    return (this.scope = { variables, outer, blocks: new Map(), level: level ?? this.flow.variable(false).level });
  }

  private initialize(declared: readonly Declaration[]): void {
    for (const { at, value } of declared) if (value) this.assign(at, this.expression(value));
  }

  private variable(name: string): Variable | undefined {
    let { scope } = this;
    while (scope && !scope.variables.has(name)) scope = scope.outer;
    return scope?.variables.get(name);
  }

  private undeclared(at: Token): Error {
    const names = [...this.declarations.parameters.keys()];
    for (let { scope } = this; scope; scope = scope.outer) for (const name of scope.variables.keys()) names.push(name);
    return errorAt(at, `${at.text} is not declared${didYouMean(at.text, names)}`);
  }

  private assign(at: Token, { value, isInteger }: Typed): void {
    const variable = this.variable(at.text);
    if (!variable)
      throw this.parameters.valueOf(at) ? errorAt(at, `parameter ${at.text} cannot be assigned`) : this.undeclared(at);
    this.flow.assign(variable, variable.isInteger && !isInteger ? round(this.apply, value) : value);
  }

  private statement(statement: Statement): void {
    const { flow, apply } = this;
    const { at } = statement;
    flow.enter(at);
    if (statement.kind === 'assignment') this.assign(at, this.expression(statement.value));
    else if (statement.kind === 'block') this.block(statement);
    else if (statement.kind === 'if') {
      const { condition, then, otherwise } = statement;
      flow.branch(this.real(condition), () => this.statement(then), otherwise && (() => this.statement(otherwise)));
    } else if (statement.kind === 'case') this.choose(this.real(statement.subject), statement.arms, 0);
    else if (statement.kind === 'while')
      flow.repeat(
        at,
        () => this.real(statement.condition),
        () => this.statement(statement.body),
      );
    else if (statement.kind === 'repeat') {
      const left = flow.variable(true);
      left.value = round(apply, this.real(statement.count));
      const turn = (): void => {
        this.statement(statement.body);
        flow.assign(left, apply('sub', left.value, 1));
      };
      flow.repeat(at, () => apply('less', 0, left.value), turn);
    } else if (statement.kind === 'initial') {
      const { restriction } = this;
      this.restriction = 'initial code, which runs before there is a bias';
      this.statement(statement.body);
      this.restriction = restriction;
    } else if (statement.kind === 'task') this.messages.add(at, statement.operands, this.real);
    else {
      const access = this.declarations.access(statement.target);
      if (!access || 'port' in access) throw errorAt(at, 'a contribution goes to a branch, as in I(a, b) <+ value');
      if (this.restriction) throw errorAt(at, `a contribution cannot stand in ${this.restriction}`);
      this.network.contribute(access, this.real(statement.value));
    }
    flow.leave();
  }

  private block(block: Statement & { kind: 'block' }): void {
    const outer = this.scope as Scope;
    if (block.variables.length > 0) {
      refuseRepeats(block.variables.map(({ at }) => at));
      outer.blocks.set(block, (this.scope = outer.blocks.get(block) ?? this.open(block.variables, outer, outer.level)));
      this.initialize(block.variables);
    }
    for (const statement of block.body) this.statement(statement);
    this.scope = outer;
  }

  private choose(subject: Value, arms: readonly Arm[], from: number): void {
    const { apply, flow } = this;
    if (from === arms.length) {
      const fallback = arms.find(({ labels }) => labels.length === 0);
      return fallback && this.statement(fallback.body);
    }
    const { labels, body } = arms[from];
    const matches = labels.reduce(
      (any, label) => apply('select', any, 1, apply('equal', subject, this.real(label))),
      flow.program.constant(0),
    );
    flow.enter(body.at);
    flow.branch(
      matches,
      () => this.statement(body),
      () => this.choose(subject, arms, from + 1),
    );
    flow.leave();
  }

  private expression(expression: Expression): Typed {
    const { flow } = this;
    const { at } = expression;
    if (expression.kind === 'number')
      return { value: flow.program.constant(expression.value), isInteger: expression.isInteger };
    if (expression.kind === 'name') {
      const found = this.variable(at.text) ?? this.parameters.valueOf(at);
      if (found) return { value: found.value, isInteger: found.isInteger };
      if (at.text === 'inf') return { value: flow.program.constant(Infinity), isInteger: false };
      throw this.undeclared(at);
    }
    if (!('operands' in expression)) throw errorAt(at, `a ${expression.kind} cannot stand here as a value`);
    flow.enter(at);
    const result = expression.kind === 'call' ? this.call(expression) : this.operation(expression);
    flow.leave();
    return result;
  }

  private operation({ at, operands }: Call): Typed {
    const { flow, apply } = this;
    const arithmetic = OPERATORS.get(at.text + operands.length);
    if (arithmetic) {
      const result = calculate(
        apply,
        arithmetic,
        operands.map((operand) => this.expression(operand)),
      );
      if (arithmetic.gives === 'bits' && !result.isInteger)
        throw errorAt(
          at,
          `${at.text} works on the bits of integers${at.text === '^' ? '; a power is written **' : ''}`,
        );
      return result;
    }
    if (!['?', '&&', '||'].includes(at.text)) throw errorAt(at, `the operator ${at.text} is not supported`);

    // An operand that is not chosen is not evaluated: it may hold a loop, or assign a function's argument.
    const [condition, result] = [this.real(operands[0]), flow.variable(false)];
    let isInteger = true;
    const arm = (operand: Expression | number) => (): void => {
      if (typeof operand === 'number') return flow.assign(result, flow.program.constant(operand));
      const chosen = this.expression(operand);
      isInteger &&= at.text !== '?' || chosen.isInteger;
      flow.assign(result, at.text === '?' ? chosen.value : truth(apply, chosen.value));
    };
    const [then, otherwise] =
      at.text === '?' ? operands.slice(1) : at.text === '&&' ? [operands[1], 0] : [1, operands[1]];
    flow.branch(condition, arm(then), arm(otherwise));
    return { value: result.value, isInteger };
  }

  private call(call: Call): Typed {
    const { at, operands } = call;
    const own = this.declarations.functions.get(at.text);
    if (own) return this.inline(own, call);
    const arithmetic = FUNCTIONS.get(at.text.replace(/^\$/, ''));
    if (arithmetic) {
      requireOperands(call, arithmetic.arity);
      return calculate(
        this.apply,
        arithmetic,
        operands.map((operand) => this.expression(operand)),
      );
    }
    const access = this.declarations.access(call);
    if (access && this.restriction) throw errorAt(at, `${at.text}() cannot stand in ${this.restriction}`);
    const result = access
      ? { value: this.network.probe(access), isInteger: false }
      : lowerOperator(this, call, this.restriction);
    if (!result)
      throw unknownCall(call, [...FUNCTIONS.keys(), ...operatorNames(), ...this.declarations.functions.keys()]);
    return result;
  }

  /** A function sees its own variables and the module's parameters. Its name is the variable that it returns. */
  private inline(declaration: FunctionDeclaration, call: Call): Typed {
    const { arguments: formals, variables, body } = declaration;
    requireOperands(call, formals.length);
    const given = formals.map(({ direction }, k) =>
      direction === 'output' ? undefined : this.expression(call.operands[k]),
    );
    const caller = this.scope;
    this.open([...formals.map(({ at }) => ({ at, attributes: {} })), declaration, ...variables], undefined);
    this.initialize(variables);
    given.forEach((value, k) => value && this.assign(formals[k].at, value));
    this.statement(body);
    const [result, ...left] = [declaration, ...formals].map(({ at }) => this.expression({ kind: 'name', at }));
    this.scope = caller;
    formals.forEach(({ at: formal, direction }, k) => {
      const { kind, at } = call.operands[k];
      if (direction === 'input') return;
      if (kind !== 'name')
        throw errorAt(at, `${formal.text} is an ${direction} of ${call.at.text}, so it needs a variable`);
      this.assign(at, left[k]);
    });
    return result;
  }
}
