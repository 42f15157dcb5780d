// What an expression may read from the result of one analysis.
import { Fault, type InputError, type Location } from '../../errors.js';
import { leaf } from '../../expression/graph.js';
import { CircuitNames } from '../signals/circuit-names.js';
import {
  GROUND_NAME,
  hasProbes,
  type AnalysisCard,
  type Dimension,
  type Element,
  type Measure,
  type Request,
} from '../flat/netlist.js';
import { needsSweep, type Figure, type Reading, type Reducer } from '../flat/quantities.js';
import { hasSidebands, sidebandName } from '../flat/sidebands.js';
import { givesNoise } from '../signals/noise-signals.js';
import type { Complex, Sources } from './rf-figures.js';
import type { Scope } from '../scopes/scope.js';
import { probeRequest } from '../signals/signal-syntax.js';

/** What the measures of one netlist share. They add to its last three members. */
export interface MeasureSurroundings {
  readonly scope: Scope;
  readonly elements: readonly Element[];
  readonly analyses: readonly AnalysisCard[];
  readonly sweeps: readonly Dimension[];
  readonly names: CircuitNames;
  readonly measures: Measure[];
  /** The measures that could not be read, each with its root cause. */
  readonly skipped: Map<string, InputError>;
  /** The signals that the results must hold for the measures. */
  readonly needed: Request[];
}

export function surroundingsOf(
  given: Pick<MeasureSurroundings, 'scope' | 'elements' | 'analyses' | 'sweeps'>,
): MeasureSurroundings {
  const names = new CircuitNames(given.scope, given.elements);
  return { ...given, names, measures: [], skipped: new Map(), needed: [] };
}

export class MeasureSources implements Sources {
  /** The cards of this analysis. There is at least one. */
  readonly cards: readonly AnalysisCard[];

  constructor(
    private readonly around: MeasureSurroundings,
    readonly analysis: string,
    private readonly where: Location,
  ) {
    this.cards = around.analyses.filter(({ kind }) => kind === analysis);
    const kinds = new Set(around.analyses.map(({ kind }) => `.${kind}`));
    if (this.cards.length === 0)
      throw new Fault(
        `there is no .${analysis} to measure${kinds.size > 0 ? `; the netlist has ${[...kinds].join(', ')}` : ''}`,
      );
  }

  get isStepped(): boolean {
    return this.around.sweeps.length > 0;
  }

  /** Whether `.dc` sweeps a parameter or the temperature. */
  get sweepsParameter(): boolean {
    const names = this.cards.flatMap((card) => (card.kind === 'dc' ? [card.sweep.name, card.outer?.name] : []));
    return names.some((name = '') => name === 'temp' || this.around.scope.block.parameters.has(name));
  }

  read = (reading: Reading): Figure => {
    if (reading.of === 'absorbed') {
      const { type, name } = this.around.names.element(reading.element);
      if (type !== 'port' && type !== 'resistor')
        throw new Fault(`${name} is not a port or a resistor, so it has no absorbed power`);
      this.voltageOf(name);
      return leaf({ ...reading, element: name, kind: 'reading', analysis: this.analysis });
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

  /** In `.pac` and `.psp`, at the one sideband that `multiples` may name, and otherwise at the input's frequency. */
  trace(name: string, multiples: readonly number[] = []): Complex {
    const signal = hasSidebands(this.analysis) ? sidebandName(name, this.sideband(multiples)) : name;
    if (signal === name && multiples.length > 0) throw new Fault(`.${this.analysis} has no harmonics or sidebands`);
    return [this.read({ of: 'trace', signal, part: 're' }), this.read({ of: 'trace', signal, part: 'im' })];
  }

  /** Checks that the cards give a sideband. */
  sideband([sideband = 0, ...more]: readonly number[]): number {
    if (more.length > 0) throw new Fault('a sideband is one number');
    if (!this.cards.some((card) => 'sidebands' in card && card.sidebands >= Math.abs(sideband)))
      throw new Fault(`sideband ${sideband} needs sidebands=${Math.abs(sideband)} on the .${this.analysis} card`);
    return sideband + 0;
  }

  /** Asks for a signal of a noise analysis, or for the part of `onoise` from one element or subcircuit. */
  noise(signal: string, written?: string): Request {
    const { analysis, where, around } = this;
    if (!this.cards.some(givesNoise)) throw new Fault(`${signal} needs the word noise at the end of the .sp card`);
    if (written !== undefined && signal !== 'onoise')
      throw new Fault(`only onoise() takes an element, not ${signal}()`);
    const isInstance = around.elements.some(({ name }) => name.startsWith(`${written}.`));
    const targets = written === undefined ? [] : [isInstance ? written : around.names.element(written).name];
    const name = targets.length > 0 ? `${signal}(${targets[0]})` : signal;
    const request: Request = { where, name, kind: 'noise', targets, analysis };
    around.needed.push(request);
    return request;
  }

  /** Undefined if no `.dc` sweeps it. */
  swept(written: string, otherwise: () => number): Figure | undefined {
    const name = written === 'temper' ? 'temp' : written;
    const cards = this.cards.filter((card) => card.kind === 'dc');
    const isInner = cards.some(({ sweep }) => sweep.name === name);
    if (!isInner && !cards.some(({ outer }) => outer?.name === name)) return undefined;
    return this.read({ of: 'swept', name, otherwise: otherwise(), isInner });
  }

  voltageOf(element: string): string {
    const { nodes, name } = this.around.names.element(element);
    if (nodes.length !== 2) throw new Fault(`${name} does not have two terminals`);
    return this.request('v', nodes[0] === GROUND_NAME ? nodes.toReversed() : nodes);
  }

  scattering = (row: number, column: number): Complex => this.trace(this.entry('s', row, column));

  /** Asks for an entry of the S, Y or Z matrix, and returns its name in the result. */
  entry(matrix: string, row: number, column: number): string {
    const { analysis, where } = this;
    const name = `${matrix}(${row},${column})`;
    const ports = this.around.elements.filter(({ type }) => type === 'port').length;
    if (analysis !== 'sp' && (!['lssp', 'psp'].includes(analysis) || matrix !== 's'))
      throw new Fault(
        `${matrix.toUpperCase()}-parameters are measured from .sp${matrix === 's' ? ', .lssp or .psp' : ''}`,
      );
    if (![row, column].every((port) => Number.isInteger(port) && port >= 1 && port <= ports))
      throw new Fault(`there is no ${name} with ${ports} port(s)`);
    this.around.needed.push({ where, name, kind: 's', targets: [`${row}`, `${column}`], analysis });
    return name;
  }

  /** Asks for a voltage or a current, and returns its name in the result. */
  request(kind: 'v' | 'i', targets: readonly string[]): string {
    const { analysis } = this;
    const request = probeRequest(kind, targets, this.around.names, this.where);
    if (!hasProbes(analysis)) throw new Fault(`.${analysis} has no ${request.name}`);
    this.around.needed.push({ ...request, analysis });
    return request.name;
  }

  overSweep(reducer: Reducer, ...operands: Figure[]): Figure {
    if (!this.isStepped) throw new Fault('this is a figure of a whole sweep, but there is no .step');
    if (operands.some(needsSweep)) throw new Fault('a figure of a whole sweep cannot be taken over the sweep again');
    const isOfChart = reducer.startsWith('peak');
    const dimension = Math.max(
      0,
      this.around.sweeps.findIndex(({ isPull = false }) => isPull === isOfChart),
    );
    return leaf({ kind: 'sweep', reducer, operands, dimension });
  }
}
