import { didYouMean, Fault, type InputError, type Location } from '../../errors.js';
import { apply, constant, leaf, meanings } from '../../expression/graph.js';
import { BUILTINS } from '../../expression/functions.js';
import { lower, type Environment } from '../../expression/lower.js';
import { parseExpression, type Syntax } from '../../expression/syntax.js';
import { COMPLEX_FUNCTIONS, magnitude, PARTS } from './measure-complex.js';
import { MeasureSources, type MeasureSurroundings } from './measure-sources.js';
import {
  needsSweep,
  variesAlongAxis,
  type Figure,
  type Product,
  type Quantity,
  type Reducer,
} from '../flat/quantities.js';
import { isNoiseDensity, noiseFigure, rmsNoise } from './noise-figures.js';
import { noiseSignalOf, noiseSignalsOf } from '../signals/noise-signals.js';
import { degrees, phasor, quotient, RF_FIGURES, type Complex } from './rf-figures.js';
import { matrixEntry, respellSignals } from '../signals/signal-syntax.js';

type Visit = (syntax: Syntax) => Figure;

const MOST_EXPANSIONS = 200;
const CONSTANTS = ['pi', 'temp', 'temper'];
const MATRICES = ['s', 'y', 'z'];
export const FREQUENCY_NAMES = ['frequency', 'freq', 'hertz'];
/** With the number of operands that each takes. */
const REDUCERS: ReadonlyMap<string, readonly [Reducer, number]> = new Map(
  (['max', 'min', 'avg', 'rms', 'pp', 'slope', 'at', 'when', 'burnout', 'stress'] as const).map((name) => [
    name,
    [name, name === 'burnout' || name === 'stress' ? 3 : name === 'at' || name === 'when' ? 2 : 1],
  ]),
);

/** The figures that are phases. An earlier measure may be one. */
const PHASES = new WeakSet<Figure>();

/** Turns the expressions of one analysis's measures and output formulas into figures. */
export class MeasureReader {
  readonly sources: MeasureSources;
  /** Whether a signal has harmonics to choose from, and whether it is complex along the axis. */
  private readonly isSpectral: boolean;
  private readonly isComplex: boolean;
  private readonly environment: Environment<Quantity>;
  private readonly visit: Visit = (syntax) => lower(syntax, this.environment);
  private readonly reduce = this.reduced.bind(this);
  private expansions = 0;

  /** With `ofPhasors`, a periodic result is read along its spectrum, as if it were that of `.ac`. */
  constructor(
    private readonly around: MeasureSurroundings,
    private readonly analysis: string,
    private readonly where: Location,
    ofPhasors = false,
  ) {
    const { scope } = around;
    this.sources = new MeasureSources(around, analysis, where);
    this.isSpectral = (analysis === 'hb' || analysis === 'pss') && !ofPhasors;
    this.isComplex = ofPhasors || ['ac', 'sp', 'lssp', 'hbz', 'pac', 'psp'].includes(analysis);
    this.environment = {
      value: (name) => this.value(name),
      probe: (name, targets) => this.plainSignal(this.sources.request(name, targets)),
      lookUpFunction: (name) => {
        const own = scope.userFunction(name);
        return own && { ...own, environment: this.environment };
      },
      special: (name, operands, visit) => (scope.userFunction(name) ? undefined : this.call(name, operands, visit)),
    };
  }

  parse(text: string): Syntax {
    return parseExpression(respellSignals(text, this.around.names, this.isComplex));
  }

  /** A real expression, in which a complex signal stands for its magnitude. */
  figure(text: string): Figure {
    return this.checked(this.visit(this.parse(text)));
  }

  /** An expression in complex arithmetic: its two parts, or its one if it is real. */
  parts(text: string): readonly Figure[] {
    const syntax = this.parse(text);
    const value = this.isComplex ? this.complex(syntax, () => [], this.visit) : undefined;
    return (value ?? [this.visit(syntax)]).map((part) => this.checked(part));
  }

  /** The same, with the magnitude in the place of a complex value. */
  curve(text: string): Figure {
    const [re, im] = this.parts(text);
    return im ? magnitude([re, im]) : re;
  }

  /** Reduces a curve to one number. An operand that is already a number is reduced along the sweep. */
  reduced(plain: Reducer, ...operands: Figure[]): Figure {
    // As in LTspice, the integral of a noise density is its rms value.
    if (plain === 'integ' && isNoiseDensity(operands[0])) return rmsNoise(this.reduce, operands[0], operands.slice(1));
    const reducer = this.forPhase(plain, operands[0]);
    if (!variesAlongAxis(operands[0])) return this.sources.overSweep(reducer, ...operands);
    operands.forEach((figure) => this.checked(figure));
    if (operands.some(needsSweep)) throw new Fault('it mixes a curve with a figure of the whole sweep');
    return leaf({ kind: 'axis', reducer, operands, analysis: this.analysis });
  }

  /** The difference of two figures, which is a phase if either is. */
  difference(a: Figure, b: Figure): Figure {
    const difference = apply('sub', a, b);
    if (PHASES.has(a) || PHASES.has(b)) PHASES.add(difference);
    return difference;
  }

  private forPhase(reducer: Reducer, of: Figure): Reducer {
    const follows = (['at', 'when', 'slope', 'deriv', 'crossing'] as const).find((other) => other === reducer);
    return follows && PHASES.has(of) ? `${follows}Phase` : reducer;
  }

  private checked(figure: Figure): Figure {
    if (needsSweep(figure) && variesAlongAxis(figure))
      throw new Fault('it mixes a curve with a figure of the whole sweep');
    for (const quantity of meanings(figure)) {
      if (quantity.kind === 'reading' && quantity.analysis !== this.analysis && variesAlongAxis(leaf(quantity)))
        throw new Fault(`it uses a curve of .${quantity.analysis}; take one value of that first, with max() or at()`);
    }
    return figure;
  }

  private call(name: string, operands: readonly Syntax[], visit: Visit): Figure | undefined {
    const part = name === 'abs' && this.isComplex ? magnitude : PARTS.get(name);
    const value =
      part && operands.length > 0
        ? this.complex(operands[0], () => wholeNumbers(name, operands.slice(1), visit), visit)
        : undefined;
    if (part && value) {
      const figure = part(value);
      if (part === degrees) PHASES.add(figure);
      return figure;
    }
    const noise = noiseFigure(name, operands, { sources: this.sources, reduce: this.reduce, visit });
    if (noise) return noise;
    const converted = name === 'sideband' && this.complex({ kind: 'call', name, operands }, () => [], visit);
    if (converted) return magnitude(converted);
    if (MATRICES.includes(name)) throw new Fault(`${name}() is complex; take its mag, db, phase, re or im`);

    const [reducer, count] = REDUCERS.get(name) ?? [];
    if (reducer && operands.length === count) {
      const figures = operands.map(visit);
      if (count === 3 && (this.analysis !== 'tran' || !variesAlongAxis(figures[0])))
        throw new Fault(`${name} takes a power from .tran, as in ${name}(v(a)*i(d1), 0.126, 0.5)`);
      return reducer === 'when' && variesAlongAxis(figures[1])
        ? this.reduced(reducer, this.difference(figures[0], figures[1]), constant(0))
        : this.reduced(reducer, ...figures);
    }
    const rf = RF_FIGURES.get(name);
    if (!rf) {
      if (BUILTINS.has(name)) return undefined;
      // A noise signal is real, but may be written with a part like any other.
      if (part && operands.length === 1 && noiseSignalsOf(this.analysis).length > 0)
        return part([visit(operands[0]), constant(0)]);
      if (part) throw new Fault(`${name} takes a signal, such as ${name}(v(out)${this.isSpectral ? ', 1' : ''})`);
      if (reducer) throw new Fault(`${name} takes ${count} value${count === 1 ? '' : 's'}, not ${operands.length}`);
      throw new Fault(
        `unknown function ${name}${didYouMean(name, ['jitter', 'rmsnoise', ...RF_FIGURES.keys(), ...REDUCERS.keys(), ...PARTS.keys(), ...BUILTINS.keys()])}`,
      );
    }
    if (rf.needs !== 'two-port' && !this.isSpectral) throw new Fault(`${name} is measured from .hb or .pss`);

    const [first] = operands;
    const takesElement = rf.takes.startsWith('element');
    const rest = operands.slice(Number(takesElement));
    if ((takesElement && first?.kind !== 'name') || (rest.length > 0 && !rf.takes.endsWith('product')))
      throw new Fault(
        `write ${name}(${[takesElement && 'ELEMENT', rf.takes.endsWith('product') && 'HARMONIC'].filter(Boolean).join(', ')})`,
      );
    return rf.build(
      this.sources,
      first?.kind === 'name' ? first.name : '',
      this.product(wholeNumbers(name, rest, visit)),
    );
  }

  /** Undefined if the syntax is no signal, as in the ordinary db(2). */
  private complex(syntax: Syntax, product: () => number[], visit: Visit): Complex | undefined {
    const { sources } = this;
    if (syntax.kind === 'number') return undefined;
    if (syntax.kind === 'name') {
      const signal = this.bareSignal(syntax.name);
      return signal && this.complex(signal, product, visit);
    }
    if (syntax.kind === 'probe') {
      const signal = sources.request(syntax.name, syntax.targets);
      if (this.isSpectral) return phasor(sources, signal, this.product(product()));
      return sources.trace(signal, product());
    }
    const { name, operands } = syntax;
    const own = this.around.scope.userFunction(name);
    if (own?.parameters.length === operands.length) {
      if (++this.expansions > MOST_EXPANSIONS)
        throw new Fault('the expression is too large, or a function calls itself');
      return this.complex(withArguments(own.body, own.parameters, operands), product, visit);
    }
    if (name === 'sideband' && operands.length === 2)
      return this.complex(operands[0], () => wholeNumbers(name, operands.slice(1), visit), visit);
    if (noiseSignalOf(this.analysis, name) === 'gammaopt') return sources.trace(sources.noise('gammaopt').name);
    const operation = COMPLEX_FUNCTIONS.get(name);
    if (operation?.length === operands.length) {
      const values = operands.map((operand) => this.complex(operand, product, visit));
      if (name === 'pow' && values[1]) throw new Fault('an exponent cannot be complex');
      return values.some(Boolean)
        ? operation(...values.map((value, k): Complex => value ?? [visit(operands[k]), constant(0)]))
        : undefined;
    }
    if (!MATRICES.includes(name)) return undefined;
    const [element, ...orders] = operands;
    if (name === 'z' && this.isSpectral) {
      if (element?.kind !== 'name' || orders.length !== 2) throw new Fault('write z(ELEMENT, m, p)');
      const [m, p] = wholeNumbers(name, orders, visit);
      const { nodes } = this.around.names.element(element.name);
      if (nodes.length !== 2) throw new Fault('z() needs an element with two terminals');
      const [voltage, current] = [sources.request('v', nodes), sources.request('i', [element.name])];
      return quotient(phasor(sources, voltage, [m]), phasor(sources, current, [p]));
    }
    if (operands.length !== 2) throw new Fault(`write ${name}(2, 1)`);
    const [row, column] = wholeNumbers(name, operands, visit);
    return sources.trace(
      name === 'z' && this.analysis === 'hbz' ? `z(${row},${column})` : sources.entry(name, row, column),
      product(),
    );
  }

  private product(multiples: readonly number[]): Product {
    const [card] = this.sources.cards;
    const tones = 'tolerance' in card && !card.oscillator ? (card.tones?.length ?? Infinity) : 1;
    if (multiples.length > tones)
      throw new Fault(`the card has ${tones} tone${tones > 1 ? 's' : ''}, but ${multiples.length} multiples are given`);
    return multiples;
  }

  private plainSignal(signal: string): Figure {
    return this.isComplex ? magnitude(this.sources.trace(signal)) : this.sources.trace(signal)[0];
  }

  private knownNames(): string[] {
    const { scope, measures, skipped } = this.around;
    return [...scope.visibleNames('parameters'), ...measures.map(({ name }) => name), ...skipped.keys()];
  }

  private isAxis(name: string): boolean {
    const runsInTime = this.isSpectral || this.analysis === 'tran';
    return runsInTime
      ? name === 'time'
      : (this.isComplex || this.analysis.endsWith('noise')) && FREQUENCY_NAMES.includes(name);
  }

  /** A name with no other meaning may be a noise signal, a matrix's entry such as s21, or a node, as in ngspice. */
  private bareSignal(name: string): Syntax | undefined {
    if (this.knownNames().includes(name) || this.isAxis(name) || CONSTANTS.includes(name)) return undefined;
    if (noiseSignalOf(this.analysis, name)) return { kind: 'call', name, operands: [] };
    const [matrix, ...ports] = matrixEntry(name) ?? [];
    if (matrix && this.analysis.endsWith('sp')) {
      const operands = ports.map((value): Syntax => ({ kind: 'number', value, mayMeanMega: false }));
      return { kind: 'call', name: matrix, operands };
    }
    return this.around.names.findNode(name) ? { kind: 'probe', name: 'v', targets: [name] } : undefined;
  }

  private value(name: string): Figure {
    const { scope, measures, skipped } = this.around;
    const earlier = measures.find((measure) => measure.name === name);
    if (earlier) return earlier.figure;
    const cause = skipped.get(name);
    if (cause) throw new SkippedMeasure(name, cause);
    const known = this.knownNames();
    const isConstant = known.includes(name) || CONSTANTS.includes(name);
    const swept = this.sources.swept(name, () => (isConstant ? scope.number(name, this.where) : NaN));
    if (swept) return swept;
    if (isConstant) {
      const value = scope.number(name, this.where);
      // A parameter that is defined from a value that `.dc` sweeps varies with that sweep.
      const definition = this.sources.sweepsParameter && scope.block.parameters.get(name);
      return definition ? this.visit(parseExpression(definition.text)) : constant(value);
    }
    if (this.isAxis(name)) return this.sources.read({ of: 'axis' });
    if (this.analysis === 'noise' && /^[io]noise_total$/.test(name))
      return this.sources.read({ of: 'integrated', signal: name[0] === 'o' ? 'onoise' : 'inoise' });
    const signal = this.bareSignal(name);
    if (signal) return this.visit(signal);
    const hint = didYouMean(name, [...known, ...noiseSignalsOf(this.analysis)]);
    throw new Fault(`${name} is not a parameter or an earlier measure${hint}`);
  }
}

/** An expression uses a measure that could not be read. */
export class SkippedMeasure extends Fault {
  constructor(
    name: string,
    readonly origin: InputError,
  ) {
    super(`it uses ${name}, which is left out`);
  }
}

function wholeNumbers(name: string, given: readonly Syntax[], visit: Visit): number[] {
  return given.map(visit).map((figure) => {
    if (figure.kind !== 'constant' || !Number.isInteger(figure.value))
      throw new Fault(`${name} needs a whole number for each harmonic or port`);
    return figure.value;
  });
}

/** The body of a `.func`, with its arguments in place. */
function withArguments(body: Syntax, parameters: readonly string[], given: readonly Syntax[]): Syntax {
  if (body.kind === 'name') return given[parameters.indexOf(body.name)] ?? body;
  if (body.kind !== 'call') return body;
  return { ...body, operands: body.operands.map((operand) => withArguments(operand, parameters, given)) };
}
