import { atLine, didYouMean, Fault, type Location, type Warn } from '../../errors.js';
import { apply, constant, leaf, meanings } from '../../expression/graph.js';
import { lower, type Environment } from '../../expression/lower.js';
import { scanNumber } from '../../expression/number.js';
import { excerpt, parseExpression } from '../../expression/syntax.js';
import { LIMITS } from '../../limits.js';
import { BOLTZMANN, ELEMENTARY_CHARGE, ZERO_CELSIUS } from '../../units.js';
import type { Block } from './blocks.js';
import type { Card } from '../text/cards.js';
import { chosenCards } from './conditions.js';
import type { MissingLibrary } from '../text/library.js';
import { readModel } from './model-syntax.js';
import { GROUND_NAME, type Formula, type ModelCard, type Options, type Probe } from '../flat/netlist.js';
import { cautionOn, type Dialect } from '../text/origin.js';

const CONSTANTS = new Map(
  Object.entries({ pi: Math.PI, e: Math.E, boltz: BOLTZMANN, echarge: ELEMENTARY_CHARGE, true: 1, false: 0 }),
);
/** Elsewhere these letters are more likely a parameter that was forgotten. */
const LTSPICE_CONSTANTS = new Map(Object.entries({ k: BOLTZMANN, q: ELEMENTARY_CHARGE }));

/** What every scope of one netlist shares. */
export interface Surroundings {
  readonly globalNodes: ReadonlySet<string>;
  readonly dialect?: Dialect;
  readonly missingLibraries: readonly MissingLibrary[];
  readonly warn: Warn;
  /**
   * The values that the sweeps set, with NaN for one left as written; and which of their names, such as `x1.gain`, are
   * instance parameters.
   */
  readonly step: Readonly<Record<string, number>>;
  readonly instanceValues: Set<string>;
  /** As far as they have been read. */
  readonly options: Readonly<Options>;
  /** In °C. */
  temperature(): number;
}

/** How a subcircuit's instance is tied to the scopes round it. */
export interface Instantiation {
  /** The scope of the X card, whose parameters the instance can see. */
  readonly caller: Scope;
  /** The scope of the `.subckt` card, whose models and subcircuits the instance can see. */
  readonly definer: Scope;
  /** Such as `x1.x2.`. */
  readonly prefix: string;
  /** The full name of the node that each terminal is connected to. */
  readonly connections: ReadonlyMap<string, string>;
  readonly multiplier: number;
}

/** The top level, or one instance of a subcircuit: what its names mean. Parameters are evaluated on first use. */
export class Scope {
  private readonly values: Map<string, Formula>;
  private readonly evaluating = new Set<string>();
  private readonly reading = new Set<string>();
  private readonly chosenModels = new Map<string, Card>();
  private readonly models = new Map<string, ModelCard>();

  constructor(
    readonly block: Block,
    readonly surroundings: Surroundings,
    /** Values that replace the block's own. */
    given: ReadonlyMap<string, Formula>,
    readonly instance?: Instantiation,
  ) {
    this.values = new Map(given);
  }

  elementName(local: string): string {
    return `${this.instance?.prefix ?? ''}${local}`;
  }

  nodeName(local: string): string {
    // KiCad names a net after a pin, as in Net-(R1-Pad2).
    if (/[(){}='"]/.test(local.replace(/-\([^(){}='"]*\)/, '')))
      throw new Fault(`${excerpt(local)} is not a name for a node`);
    const connected = this.instance?.connections.get(local);
    if (connected) return connected;
    if (local === GROUND_NAME || local === 'gnd') return GROUND_NAME;
    return this.surroundings.globalNodes.has(local) || local.startsWith('$g_') ? local : this.elementName(local);
  }

  /** The value of an expression that must be constant. */
  number(text: string, where: Location): number {
    const plain = scanNumber(text, 0);
    if (plain?.end === text.length && !plain.mayMeanMega && Number.isFinite(plain.value)) return plain.value;
    const formula = this.formula(text, where);
    if (formula.kind !== 'constant')
      throw new Fault(`${excerpt(text)} must be a constant, not a function of voltage, current, time or frequency`);
    return formula.value;
  }

  /** An expression that may read voltages, currents and time, and the `extra` names where no parameter has them. */
  formula(text: string, where: Location, extra?: Readonly<Record<string, Formula>>): Formula {
    const formula = lower(parseExpression(text), this.environment(text, where, extra));
    if (formula.kind === 'constant' && !Number.isFinite(formula.value))
      throw new Fault(`${excerpt(text)} is not a finite number`);
    return formula;
  }

  /** The element cards that the `.if` conditions select. The models that they select become visible. */
  chooseElements(): Card[] {
    const cards = chosenCards(this.block.elements, (text, where) => this.number(text, where));
    for (const card of cards) if (card.head === '.model') this.chosenModels.set(card.text.split(/[ ,]+/)[1], card);
    return cards.filter(({ head }) => head !== '.model');
  }

  model(name: string): ModelCard | undefined {
    const card = this.chosenModels.get(name) ?? this.block.models.get(name);
    if (!card) return this.instance?.definer.model(name);
    const known = this.models.get(name);
    if (known) return known;
    const fault = this.block.faults.get(`.model ${name}`);
    if (fault) throw fault;
    this.warnOfTwin(`.model ${name}`, card.where);
    if (this.reading.has(name) || this.reading.size > LIMITS.nesting)
      throw new Fault(`model ${name} is a kind of itself, or of too long a chain`);
    this.reading.add(name);
    try {
      const model = atLine(card.where, `.model ${name}`, () => readModel(name, card, this));
      this.models.set(name, model);
      return model;
    } finally {
      this.reading.delete(name);
    }
  }

  /** A subcircuit's definition, and the scope that holds it. */
  subcircuit(name: string): [Block, Scope] | undefined {
    const block = this.block.subcircuits.get(name);
    const fault = this.block.faults.get(`.subckt ${name}`) ?? block?.fault;
    if (fault) throw fault;
    if (block) this.warnOfTwin(`.subckt ${name}`, block.where);
    return block ? [block, this] : this.instance?.definer.subcircuit(name);
  }

  modules(): Block['modules'] {
    return this.instance?.definer.modules() ?? this.block.modules;
  }

  visibleNames(kind: 'parameters' | 'models' | 'subcircuits'): string[] {
    const outer = kind === 'parameters' ? this.instance?.caller : this.instance?.definer;
    return [...this.block[kind].keys(), ...(outer?.visibleNames(kind) ?? [])];
  }

  /** The end of a message about a name that is not defined: a likely spelling, and any library that is missing. */
  adviceOn(kind: 'parameters' | 'models' | 'subcircuits', name: string): string {
    const spelling = didYouMean(name, this.visibleNames(kind));
    const missing = this.surroundings.missingLibraries.map((library) => library.name);
    if (missing.length === 0) return spelling;
    const which = `${[...new Set(missing)].join(' or ')}, which could not be read`;
    return `; it may be in ${which}. Put that file beside the netlist, or name its folder with --library${spelling}`;
  }

  private warnOfTwin(definition: string, used: Location): void {
    const twin = this.block.twins.get(definition);
    if (twin)
      this.surroundings.warn(used, `${definition} is defined again at ${twin.file}:${twin.line}; this one is used`);
  }

  private parameter(name: string): Formula | undefined {
    const known = this.values.get(name);
    if (known !== undefined) return known;
    const definition = this.block.parameters.get(name);
    if (!definition) return this.instance?.caller.parameter(name);
    if (this.evaluating.has(name)) {
      // `.subckt amp a b gain={gain}` takes the outer parameter as its default.
      const outer = this.instance?.caller.parameter(name);
      if (outer !== undefined) return outer;
      throw new Fault(`${name} depends on itself (${[...this.evaluating, name].join(' → ')})`);
    }
    if (this.evaluating.size > 4 * LIMITS.nesting)
      throw new Fault(`over ${4 * LIMITS.nesting} parameters depend on each other in a chain`);
    this.evaluating.add(name);
    try {
      const value = atLine(definition.where, `parameter ${name}`, () =>
        this.formula(definition.text, definition.where),
      );
      this.values.set(name, value);
      return value;
    } finally {
      this.evaluating.delete(name);
    }
  }

  /** The names that need no `.param`. */
  private predefined(name: string): Formula | undefined {
    const { temperature, options, dialect } = this.surroundings;
    if (name === 'time') return leaf({ kind: 'time' });
    if (['hertz', 'freq', 'frequency'].includes(name)) return leaf({ kind: 'frequency' });
    if (name === 'temp' || name === 'temper') return constant(temperature());
    if (name === 'vt' && (dialect === 'xyce' || dialect === 'pspice'))
      return constant((BOLTZMANN * (temperature() + ZERO_CELSIUS)) / ELEMENTARY_CHARGE);
    if (name === 'gmin') return constant(options.gmin);
    if (name === 'tnom') return constant(options.nominalTemperature);
    const value = CONSTANTS.get(name) ?? (dialect === 'ltspice' ? LTSPICE_CONSTANTS.get(name) : undefined);
    return value === undefined ? undefined : constant(value);
  }

  environment(text: string, where: Location, extra: Readonly<Record<string, Formula>> = {}): Environment<Probe> {
    const environment: Environment<Probe> = {
      value: (name) => {
        const value = this.parameter(name) ?? (Object.hasOwn(extra, name) ? extra[name] : this.predefined(name));
        if (value) return value;
        throw new Fault(`unknown parameter ${name}${this.adviceOn('parameters', name)}`);
      },
      probe: (name, [first, second = GROUND_NAME]) =>
        leaf(
          name === 'i'
            ? { kind: 'current', element: this.elementName(first) }
            : { kind: 'voltage', plus: this.nodeName(first), minus: this.nodeName(second) },
        ),
      lookUpFunction: (name) => {
        const own = this.userFunction(name);
        const caution = own ? undefined : cautionOn(name, text, this.surroundings.dialect);
        if (caution) this.surroundings.warn(where, caution);
        return own ? { ...own, environment } : name === 'ddt' ? derivative : name === 'delay' ? delayed : undefined;
      },
      special: (name, operands, visit) =>
        (name === 'idt' || name === 'sdt') && !this.userFunction(name) ? integral(operands.map(visit)) : undefined,
      onMilliHertz: () =>
        this.surroundings.warn(
          where,
          `${excerpt(text)} is in millihertz, since SPICE ignores case; write MEG for mega`,
        ),
    };
    return environment;
  }

  userFunction(name: string): ReturnType<Block['functions']['get']> {
    return this.block.functions.get(name) ?? this.instance?.definer.userFunction(name);
  }
}

function derivative(of: Formula): Formula {
  return of.kind === 'constant' ? constant(0) : leaf({ kind: 'derivative', of });
}

function integral([of, start = constant(0), ...more]: Formula[]): Formula {
  if (!of || start.kind !== 'constant' || more.length > 0)
    throw new Fault('write idt(x) or idt(x, start), with a constant start; a reset is not supported');
  return apply('add', leaf<Probe>({ kind: 'integral', of }), start);
}

function delayed(of: Formula, delay: Formula): Formula {
  if (delay.kind !== 'constant' || !(delay.value >= 0 && delay.value < Infinity))
    throw new Fault('a delay must be a constant, zero or more');
  return meanings(of).size === 0 || delay.value === 0 ? of : leaf({ kind: 'delayed', of, seconds: delay.value });
}
