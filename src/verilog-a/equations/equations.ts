import { Interpreter } from '../../expression/kernel/interpret.js';
import { Kernel, KernelCode, type KernelInstance } from '../../expression/kernel/kernel.js';
import { Copier, needed, varying } from '../../expression/kernel/passes.js';
import { Program, type Value } from '../../expression/kernel/program.js';
import { GROUND, type Ends } from '../checks/declarations.js';
import type { Module } from '../lowering/module.js';
import { splitRows, type Noise, type Term } from './charges.js';
import { findJunctions, type Direction, type Junction } from './junctions.js';
import { separateLinear, type LinearTerm } from './linear.js';
import { withPartials } from './partials.js';
import { Rows, type Extra } from './rows.js';

/** A difference of unknowns, now or some time ago. */
export interface Input extends Ends {
  readonly delay?: Value;
}

/**
 * The equations that all the instances of one specialisation share. Their unknowns are the module's nodes, and then the
 * extra ones.
 */
export class Equations {
  /** The unknown that stands for each node: itself, or the one into which it has collapsed. */
  readonly nodes: readonly number[];
  /** The inner nodes that carry a current and control one, though none of their own currents follows their potential. */
  readonly controlledNodes: readonly number[];
  readonly extras: readonly Extra[];
  readonly integrals: Rows['integrals'];
  readonly linear: readonly LinearTerm[];
  /** The kernel's outputs and inputs. */
  readonly nonlinear: readonly Term[];
  readonly inputs: readonly Input[];
  readonly noises: readonly Noise[];
  /** What the noises read. */
  readonly noiseInputs: readonly Value[];
  private readonly readings: Rows['readings'];
  private readonly kernel: Kernel;
  private readonly changing: ReadonlySet<Value>;
  private readonly noiseCode: Interpreter;
  private readonly setUp: Interpreter;
  /** The first instance shows which inputs are worth trying as junctions. */
  private directions?: readonly Direction[];

  /** `roots` are each branch's `isPotential` and `source` in turn. */
  constructor(module: Module, roots: readonly Value[], parameterCount: number, connectedPorts: number) {
    const values = withPartials(roots, module.signals);
    const branches = module.branches.map((branch, k) => ({
      ...branch,
      isPotential: values[2 * k],
      source: values[2 * k + 1],
    }));
    const rows = new Rows(module, branches, connectedPorts);
    const { program, terms, noises } = splitRows(rows);
    ({ extras: this.extras, integrals: this.integrals, readings: this.readings } = rows);
    this.noises = noises;
    ({ linear: this.linear, nonlinear: this.nonlinear } = separateLinear(program, terms));

    // An inner node that nothing flows into has no equation.
    const used = new Set([...terms, ...this.extras].flatMap((item) => ('plus' in item ? [item.plus, item.minus] : [])));
    this.nodes = module.nodeNames
      .map((_, node) => rows.collapse.root(node))
      .map((node) => (node < connectedPorts || used.has(node) ? node : GROUND));

    this.controlledNodes = this.findControlled(terms).filter((node) => node >= connectedPorts);

    const inputs = needed(this.nonlinear.map(({ value }) => value)).filter(({ kind }) => kind === 'input');
    this.inputs = inputs.map((input) => this.inputOf(input));
    this.kernel = this.compile(inputs, parameterCount);

    const noiseValues = needed(
      noises.flatMap(({ density, exponent, paths }) => [density, exponent, ...paths.map(({ value }) => value)]),
    );
    this.changing = varying(noiseValues);
    this.noiseInputs = noiseValues.filter(({ kind }) => kind === 'input');
    this.noiseCode = new Interpreter(noiseValues);
    const gains = this.linear.flatMap((term) => [
      term.value,
      ...[...term.gains].flatMap(([input, gain]) => [gain, ...input.operands]),
    ]);
    const fixed = noiseValues.filter((value) => !this.changing.has(value) && !value.loop);
    this.setUp = new Interpreter(needed([...gains, ...fixed, ...inputs.flatMap(({ operands }) => operands)]));
  }

  inputOf({ datum, operands: [delay] }: Value): Input {
    const { plus, minus } = this.readings[datum] as Ends;
    return { plus, minus, delay };
  }

  /** Reads an instance's gains, delays and fixed noise values, until the next call. */
  fixedValues(parameters: readonly number[]): (value: Value) => number {
    return this.setUp.run(parameters).read;
  }

  followsBias(noiseValue: Value): boolean {
    return this.changing.has(noiseValue);
  }

  /** Reads the noises' values at one bias, which is given for each of `noiseInputs`. */
  noiseValues(parameters: readonly number[], bias: ArrayLike<number>): (value: Value) => number {
    const places = new Map(this.noiseInputs.map((input, k) => [input, bias[k]]));
    return this.noiseCode.run(parameters, (input) => places.get(input) as number).read;
  }

  /** Flows between nodes are multiplied by `copies`. */
  instantiate(parameters: readonly number[], copies: number): KernelInstance<Input> {
    const { kernel, inputs } = this;
    return { kernel, inputs, coefficients: kernel.code.prepare([...parameters, copies]) };
  }

  junctionsOf(instance: KernelInstance<Input>): Junction[] {
    const directions = this.directions ?? this.inputs.flatMap((_, input) => [1, -1].map((sign) => ({ input, sign })));
    const junctions = findJunctions(instance, directions, (output) => !this.nonlinear[output].isCharge);
    this.directions ??= junctions;
    return junctions;
  }

  private findControlled(terms: readonly Term[]): number[] {
    const currents = terms
      .filter(({ isCharge }) => !isCharge)
      .map((term) => ({
        term,
        read: needed([term.value]).flatMap((value) => (value.kind === 'input' ? this.inputOf(value) : [])),
      }));
    return [...this.nodes.keys()].filter((node) => {
      const touches = ({ plus, minus }: Ends): boolean => plus === node || minus === node;
      const reading = currents.filter(({ read }) => read.some(touches));
      return (
        reading.length > 0 && currents.some(({ term }) => touches(term)) && !reading.some(({ term }) => touches(term))
      );
    });
  }

  /** The kernel has one parameter more, which is the number of copies. */
  private compile(inputs: readonly Value[], parameterCount: number): Kernel {
    const program = new Program();
    const { of } = new Copier(program).putAll(needed(this.nonlinear.map(({ value }) => value)), (value) =>
      value.kind === 'input' ? program.node('input', inputs.indexOf(value)) : undefined,
    );
    const copies = program.node('parameter', parameterCount);
    const outputs = this.nonlinear.map(({ plus, value }) =>
      program.apply('mul', plus < this.nodes.length ? copies : 1, of(value)),
    );
    return new Kernel(new KernelCode(outputs, inputs.length));
  }
}
