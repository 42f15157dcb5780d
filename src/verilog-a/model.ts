import { Fault } from '../errors.js';
import type { Value } from '../expression/kernel/program.js';
import { Equations } from './equations/equations.js';
import { OperatingPoint } from './equations/operating-point.js';
import { SETTINGS, type Module, type Settings } from './lowering/module.js';
import { Checker, deliver, describeRanges, shortNumber, type Listener } from './set-up/checker.js';
import { Specializer } from './set-up/specialize.js';

export interface Instance {
  readonly equations: Equations;
  /** The parameters of those equations. */
  readonly parameters: readonly number[];
  /** The operating-point variables, each with its unit, given the value of each unknown of the equations. */
  report(unknown: (number: number) => number): Record<string, readonly [value: number, unit: string]>;
}

/** A compiled module, from which instances are made. All that they can share is made on first use, and kept. */
export class Model {
  readonly name: string;
  readonly ports: readonly string[];
  /** The numbers of the parameters that each name in lower case may mean. */
  private readonly names = new Map<string, number[]>();
  private readonly checker: Checker;
  private specializer?: Specializer;
  private operatingPoint?: OperatingPoint;
  /** For each specialisation, by the number of connected ports. */
  private readonly equations = new WeakMap<readonly Value[], Equations[]>();

  constructor(readonly module: Module) {
    this.name = module.at.text;
    this.ports = module.nodeNames.slice(0, module.portCount);
    this.checker = new Checker(module);
    module.parameters.forEach(({ declaration, aliases }, k) => {
      for (const name of new Set([declaration.at.text, ...aliases].map((own) => own.toLowerCase())))
        this.names.set(name, [...(this.names.get(name) ?? []), k]);
    });
  }

  /** In lower case, with the aliases. */
  parameterNames(): Iterable<string> {
    return this.names.keys();
  }

  parameterNumber(name: string): number | undefined {
    const numbers = this.names.get(name) ?? [];
    if (numbers.length < 2) return numbers[0];
    const spellings = numbers.map((k) => this.module.parameters[k].declaration.at.text);
    throw new Fault(`${name} could be ${spellings.join(' or ')}, since a netlist ignores case; give one an aliasparam`);
  }

  /** Each parameter's names, unit, default, range and meaning, with every other at its default. */
  describeParameters(): string[][] {
    const settings = {
      temperature: 300.15,
      tnom: 27,
      copies: 1,
      connectedPorts: this.ports.length,
      gmin: 1e-12,
      scale: 1,
    };
    const read = this.checker.evaluate(this.pack(settings, new Map()));
    return this.module.parameters.map((parameter) => {
      const { at, attributes } = parameter.declaration;
      const about = attributes.desc ?? attributes.info ?? '';
      const cells = [[at.text, ...parameter.aliases].join(', '), attributes.units ?? attributes.unit ?? ''];
      return [...cells, shortNumber(read(parameter.value)), describeRanges(parameter, read), about];
    });
  }

  /** `values` are those that the netlist gives, by the numbers of their parameters. */
  instantiate(settings: Settings, values: ReadonlyMap<number, number>, listener: Listener): Instance {
    const { module, checker } = this;
    const given = this.pack(settings, values);
    checker.check(given, listener);
    this.specializer ??= new Specializer(
      module.branches.flatMap(({ isPotential, source }) => [isPotential, source]),
      module.signals,
    );
    const { roots, parameters } = this.specializer.specialize(given);
    const shared = this.equations.get(roots) ?? [];
    this.equations.set(roots, shared);
    const { connectedPorts, copies } = settings;
    const equations = (shared[connectedPorts] ??= new Equations(module, roots, parameters.length, connectedPorts));
    const report: Instance['report'] = (unknown) => {
      const read = (this.operatingPoint ??= new OperatingPoint(module, checker.later)).evaluate(
        given,
        equations,
        unknown,
      );
      deliver(checker.later, read, listener);
      return Object.fromEntries(
        module.reports.map(({ name, value, attributes: { units = '', multiplicity } }) => {
          const factor = multiplicity === 'multiply' ? copies : multiplicity === 'divide' ? 1 / copies : 1;
          return [name.toLowerCase(), [factor * read(value), units.trim()]];
        }),
      );
    };
    return { equations, parameters, report };
  }

  private pack(settings: Settings, values: ReadonlyMap<number, number>): Float64Array {
    const given = new Float64Array(SETTINGS.length + this.module.parameters.length).fill(NaN);
    given.set(SETTINGS.map((name) => settings[name]));
    for (const [number, value] of values) given[SETTINGS.length + number] = value;
    return given;
  }
}
