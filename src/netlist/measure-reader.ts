import { didYouMean, Fault, type Location } from '../errors.js';
import { apply, constant, leaf, meanings } from '../expression/graph.js';
import { BUILTINS } from '../expression/functions.js';
import { lower, type Environment } from '../expression/lower.js';
import { parseExpression, type Syntax } from '../expression/syntax.js';
import { GROUND_NAME, type AnalysisCard, type Dimension, type Element, type Measure, type Request } from './netlist.js';
import { readRequests } from './output-syntax.js';
import {
  needsSweep,
  variesAlongAxis,
  type Figure,
  type Line,
  type Quantity,
  type Reading,
  type Reducer,
} from './quantities.js';
import {
  decibels,
  degrees,
  less,
  phasor,
  quotient,
  RF_FIGURES,
  square,
  times,
  type Complex,
  type Sources,
} from './rf-figures.js';
import type { Scope } from './scope.js';

/** What the measures of one netlist share. They add to its last two lists. */
export interface MeasureSurroundings {
  readonly scope: Scope;
  readonly elements: readonly Element[];
  readonly analyses: readonly AnalysisCard[];
  readonly sweeps: readonly Dimension[];
  readonly measures: Measure[];
  /** The signals that the results must hold for their sake. */
  readonly needed: Request[];
}

type Visit = (syntax: Syntax) => Figure;

const PARTS: Readonly<Record<string, (value: Complex) => Figure>> = {
  re: ([re]) => re,
  im: ([, im]) => im,
  mag: (value) => apply('sqrt', square(value)),
  db: (value) => decibels(square(value)),
  phase: degrees,
};
const ARITHMETIC: Readonly<Record<string, (left: Complex, right: Complex) => Complex>> = {
  '+': ([a, b], [c, d]) => [apply('add', a, c), apply('add', b, d)],
  '-': less,
  '*': times,
  '/': quotient,
};
/** With the number of operands that each takes. */
const REDUCERS: ReadonlyMap<string, readonly [Reducer, number]> = new Map(
  (['max', 'min', 'avg', 'rms', 'pp', 'slope', 'at', 'when', 'burnout', 'stress'] as const).map((name) => [
    name,
    [name, name === 'burnout' || name === 'stress' ? 3 : name === 'at' || name === 'when' ? 2 : 1],
  ]),
);

/** The figures that are phases. An earlier measure may be one. */
const PHASES = new WeakSet<Figure>();

/** Turns the expressions of one analysis's measures into figures. */
export class MeasureReader implements Sources {
  private readonly card: AnalysisCard;
  private readonly isSpectral: boolean;

  constructor(
    private readonly around: MeasureSurroundings,
    private readonly analysis: string,
    private readonly where: Location,
  ) {
    const card = around.analyses.find(({ kind }) => kind === analysis);
    const kinds = around.analyses.map(({ kind }) => `.${kind}`);
    if (!card)
      throw new Fault(
        `there is no .${analysis} to measure${kinds.length > 0 ? `; the netlist has ${[...new Set(kinds)].join(', ')}` : ''}`,
      );
    this.card = card;
    this.isSpectral = analysis === 'hb' || analysis === 'pss';
  }

  figure(text: string): Figure {
    const { scope, measures } = this.around;
    const environment: Environment<Quantity> = {
      value: (name) => measures.find((measure) => measure.name === name)?.figure ?? this.parameter(name),
      probe: (name, targets) => this.plainSignal(this.request(`${name}(${targets.join()})`)),
      lookUpFunction: (name) => {
        const own = scope.userFunction(name);
        return own && { ...own, environment };
      },
      special: (name, operands, visit) => (scope.userFunction(name) ? undefined : this.call(name, operands, visit)),
    };
    const figure = lower(parseExpression(text), environment);
    if (needsSweep(figure) && variesAlongAxis(figure))
      throw new Fault('it mixes a curve with a figure of the whole sweep');
    this.refuseForeignCurves(figure);
    return figure;
  }

  read = (reading: Reading): Figure => {
    if (reading.of === 'absorbed') {
      const { type, name } = this.element(reading.element);
      if (type !== 'port' && type !== 'resistor')
        throw new Fault(`${name} is not a port or a resistor, so it has no absorbed power`);
      this.voltageOf(name);
    }
    if (
      reading.of === 'offered' &&
      !this.around.elements.some(
        ({ type, source, values }) => type === 'port' && (values.has('dbm') || source?.waveform),
      )
    )
      throw new Fault('no port drives the circuit, so there is no available power; give one dbm= and freq=');
    return leaf({ ...reading, kind: 'reading', analysis: this.analysis });
  };

  voltageOf(element: string): string {
    const { nodes, name } = this.element(element);
    if (nodes.length !== 2) throw new Fault(`${name} does not have two terminals`);
    return this.request(`v(${(nodes[0] === GROUND_NAME ? nodes.toReversed() : nodes).join()})`);
  }

  scattering = (row: number, column: number): Complex => {
    const ports = this.around.elements.filter(({ type }) => type === 'port').length;
    if (this.analysis !== 'sp' && this.analysis !== 'lssp')
      throw new Fault('S-parameters are measured from .sp or .lssp');
    if (![row, column].every((port) => Number.isInteger(port) && port >= 1 && port <= ports))
      throw new Fault(`there is no s(${row},${column}) with ${ports} port(s)`);
    return this.trace(`s(${row},${column})`);
  };

  overSweep(reducer: Reducer, ...operands: Figure[]): Figure {
    const { sweeps } = this.around;
    if (sweeps.length === 0) throw new Fault('this is a figure of a whole sweep, but there is no .step');
    if (operands.some(needsSweep)) throw new Fault('a figure of a whole sweep cannot be taken over the sweep again');
    const isOfChart = reducer.startsWith('peak');
    const dimension = Math.max(
      0,
      sweeps.findIndex(({ isPull = false }) => isPull === isOfChart),
    );
    return leaf({ kind: 'sweep', reducer, operands, dimension });
  }

  private call(name: string, operands: readonly Syntax[], visit: Visit): Figure | undefined {
    const numbers = (given: readonly Syntax[]): number[] =>
      given.map(visit).map((figure) => {
        if (figure.kind !== 'constant' || !Number.isInteger(figure.value))
          throw new Fault(`${name} needs a whole number for each harmonic or port`);
        return figure.value;
      });
    const part = Object.hasOwn(PARTS, name) ? PARTS[name] : undefined;
    const value =
      part && operands.length > 0
        ? this.complex(operands[0], () => numbers(operands.slice(1)), numbers, visit)
        : undefined;
    if (part && value) return this.noted(part(value), name === 'phase');
    if (name === 'phasenoise' && this.analysis === 'pnoise' && operands.length === 0) return this.trace(name)[0];
    if (name === 's' || name === 'z') throw new Fault(`${name}() is complex; take its mag, db, phase, re or im`);

    const [plain, count] = REDUCERS.get(name) ?? [];
    if (plain && operands.length === count) {
      const figures = operands.map(visit);
      if (count === 3 && (this.analysis !== 'tran' || !variesAlongAxis(figures[0])))
        throw new Fault(`${name} takes a power from .tran, as in ${name}(v(a)*i(d1), 0.126, 0.5)`);
      const isUnwrapped = PHASES.has(figures[0]) && (plain === 'at' || plain === 'when' || plain === 'slope');
      const reducer = isUnwrapped ? (`${plain}Phase` as const) : plain;
      if (!variesAlongAxis(figures[0])) return this.overSweep(reducer, ...figures);
      figures.forEach((figure) => this.refuseForeignCurves(figure));
      if (figures.some(needsSweep)) throw new Fault('it mixes a curve with a figure of the whole sweep');
      return leaf({ kind: 'axis', reducer, operands: figures, analysis: this.analysis });
    }
    const rf = RF_FIGURES.get(name);
    if (!rf) {
      if (BUILTINS.has(name)) return undefined;
      if (part) throw new Fault(`${name} takes a signal, such as ${name}(v(out)${this.isSpectral ? ', 1' : ''})`);
      if (plain) throw new Fault(`${name} takes ${count} value${count === 1 ? '' : 's'}, not ${operands.length}`);
      throw new Fault(
        `unknown function ${name}${didYouMean(name, [...RF_FIGURES.keys(), ...REDUCERS.keys(), ...Object.keys(PARTS), ...BUILTINS.keys()])}`,
      );
    }
    if (rf.needs !== 'two-port' && !this.isSpectral) throw new Fault(`${name} is measured from .hb or .pss`);

    const [first] = operands;
    const takesElement = rf.takes.startsWith('element');
    const rest = operands.slice(Number(takesElement));
    if ((takesElement && first?.kind !== 'name') || (rest.length > 0 && !rf.takes.endsWith('line')))
      throw new Fault(
        `write ${name}(${[takesElement && 'ELEMENT', rf.takes.endsWith('line') && 'HARMONIC'].filter(Boolean).join(', ')})`,
      );
    return rf.build(this, first?.kind === 'name' ? first.name : '', this.line(numbers(rest)));
  }

  private noted(figure: Figure, isPhase: boolean): Figure {
    if (isPhase) PHASES.add(figure);
    return figure;
  }

  /** Undefined if the syntax is no signal, as in the ordinary db(2). */
  private complex(
    syntax: Syntax,
    line: () => number[],
    numbers: (given: readonly Syntax[]) => number[],
    visit: Visit,
  ): Complex | undefined {
    if (syntax.kind === 'probe') {
      const signal = this.request(`${syntax.name}(${syntax.targets.join()})`);
      if (this.isSpectral) return phasor(this, signal, this.line(line()));
      if (line().length > 0) throw new Fault(`.${this.analysis} has no harmonics`);
      return this.trace(signal);
    }
    if (syntax.kind === 'call' && Object.hasOwn(ARITHMETIC, syntax.name)) {
      const [left, right] = syntax.operands.map((operand) => this.complex(operand, line, numbers, visit));
      const [first, second] = syntax.operands;
      return left || right
        ? ARITHMETIC[syntax.name](left ?? [visit(first), constant(0)], right ?? [visit(second), constant(0)])
        : undefined;
    }
    if (syntax.kind !== 'call' || (syntax.name !== 's' && syntax.name !== 'z')) return undefined;
    const [element, ...orders] = syntax.operands;
    if (syntax.name === 'z' && this.isSpectral) {
      if (element?.kind !== 'name' || orders.length !== 2) throw new Fault('write z(ELEMENT, m, p)');
      const [m, p] = numbers(orders);
      const voltage = this.request(`v(${this.element(element.name).nodes.join()})`, true);
      return quotient(phasor(this, voltage, [m]), phasor(this, this.request(`i(${element.name})`), [p]));
    }
    if (syntax.operands.length !== 2) throw new Fault(`write ${syntax.name}(2, 1)`);
    const [row, column] = numbers(syntax.operands);
    if (syntax.name === 's') return this.scattering(row, column);
    if (this.analysis !== 'hbz') throw new Fault('z() is measured from .hb, .pss or .hbz');
    return this.trace(`z(${row},${column})`);
  }

  private line(multiples: readonly number[]): Line {
    const { card } = this;
    const tones = 'tolerance' in card && !card.oscillator ? (card.tones?.length ?? Infinity) : 1;
    if (multiples.length > tones)
      throw new Fault(`the card has ${tones} tone${tones > 1 ? 's' : ''}, but ${multiples.length} multiples are given`);
    return multiples;
  }

  private trace(signal: string): Complex {
    return [this.read({ of: 'trace', signal, part: 're' }), this.read({ of: 'trace', signal, part: 'im' })];
  }

  private plainSignal(signal: string): Figure {
    return this.analysis === 'ac' ? PARTS.mag(this.trace(signal)) : this.trace(signal)[0];
  }

  private parameter(name: string): Figure {
    const { scope, measures } = this.around;
    const known = [...scope.visibleNames('parameters'), ...measures.map((measure) => measure.name)];
    if (known.includes(name) || ['pi', 'temp'].includes(name)) return constant(scope.number(name, this.where));
    throw new Fault(`${name} is not a parameter or an earlier measure${didYouMean(name, known)}`);
  }

  private element(name: string): Element {
    const { elements } = this.around;
    const element = elements.find((other) => other.name === name);
    if (!element)
      throw new Fault(
        `there is no element ${name}${didYouMean(
          name,
          elements.map((other) => other.name),
        )}`,
      );
    return element;
  }

  /** Asks for a signal, and returns its name in the result. */
  private request(text: string, isOfElement = false): string {
    if (['sp', 'lssp', 'hbz', 'pnoise'].includes(this.analysis)) throw new Fault(`.${this.analysis} has no ${text}`);
    if (isOfElement && text.split(',').length !== 2) throw new Fault('z() needs an element with two terminals');
    const [request] = readRequests([this.analysis, text], this.where);
    this.around.needed.push(request);
    return request.name;
  }

  private refuseForeignCurves(figure: Figure): void {
    for (const quantity of meanings(figure)) {
      if (quantity.kind === 'reading' && quantity.analysis !== this.analysis && variesAlongAxis(leaf(quantity)))
        throw new Fault(`it uses a curve of .${quantity.analysis}; take one value of that first, with max() or at()`);
    }
  }
}
