// Turns a module's branches into unknowns and rows of equations. Nodes are collapsed, and each flow that is read, each
// integral and each delayed expression gets an unknown.
import { Copier, needed, sourcesOf, varying } from '../../expression/kernel/passes.js';
import { isNumber, Program, type Value } from '../../expression/kernel/program.js';
import { GROUND, type Ends } from '../checks/declarations.js';
import type { Branch, Module, Signal } from '../lowering/module.js';
import { errorAt } from '../preprocessor/tokens.js';
import { Collapse } from './collapse.js';

/** An unknown besides the module's nodes, after which they are numbered. */
export type Extra =
  /** The flow of a branch. `potential` says what fixes the potential across it, if anything does. */
  | (Ends & { readonly kind: 'flow'; readonly branch: number; readonly potential?: 'zero' | 'source' })
  | { readonly kind: 'state'; readonly label: string; readonly isRate?: boolean }
  /** The integral of the unknown `of`, over `seconds`. With `hasStart`, it is zero at time zero. */
  | { readonly kind: 'integral'; readonly of: number; readonly seconds: number; readonly hasStart: boolean };

/** A flow from one node to another, or between an extra unknown and ground the residual of that unknown's equation. */
export interface Row extends Ends {
  readonly value: Value;
}

/** What an input stands for from here on. A delayed reading has its delay as its operand. */
export type Reading = (Ends & { readonly kind: 'reading' }) | (Signal & { readonly kind: 'ddt' | 'noise' });

/** The time by which a rate is multiplied, so that it is of about the size of what it is the rate of. */
export const UNIT_TIME = 1e-9;
/** An estimated integral's equation is scaled as if it were that of this capacitor, so that its rounding error is a small current. */
const INTEGRAL_FARADS = 1e-15;
/** In 1/s. An estimated integral relaxes to its estimate at this rate, which holds it where nothing else does. */
const LEAK_RATE = 1e-6;

export class Rows {
  readonly program = new Program();
  readonly rows: Row[] = [];
  readonly extras: Extra[] = [];
  readonly readings: Reading[] = [];
  readonly collapse: Collapse;
  /** By the number of an `idt`'s signal: the unknown that holds what it has gained since its initial value. */
  readonly integrals = new Map<number, number>();
  private readonly numbers = new Map<string, number>();
  private readonly flows = new Map<number, number>();
  private readonly copier = new Copier(this.program);
  private readonly changing: ReadonlySet<Value>;
  /** The values that some charge is computed from. */
  private readonly inCharges: ReadonlySet<Value>;
  /** The integrals whose initial values follow the bias, each with its unknown. */
  private readonly estimated = new Map<Value, number>();

  /** `branches` have the specialised values. */
  constructor(
    private readonly module: Module,
    private readonly branches: readonly Branch[],
    connectedPorts: number,
  ) {
    const { apply } = this.program;
    const values = needed(branches.flatMap(({ isPotential, source }) => [isPotential, source]));
    const changing = (this.changing = varying(values));
    this.inCharges = new Set(
      needed(values.filter((value) => ['ddt', 'idt'].includes(this.signalOf(value)?.kind ?? ''))),
    );
    const probed = new Set(values.flatMap((value) => this.flowsIn(this.signalOf(value))).map(([branch]) => branch));
    this.collapse = new Collapse(connectedPorts);
    const isShort = (branch: Branch): boolean => this.isPotential(branch) && isNumber(branch.source, 0);
    const kept = [...branches.entries()].filter(
      ([k, branch]) => probed.has(k) || !isShort(branch) || !this.collapse.join(branch),
    );
    for (const [k, branch] of kept) {
      if (isNumber(branch.isPotential, 0) && !probed.has(k)) continue;
      const potential = isShort(branch)
        ? 'zero'
        : this.isPotential(branch) && !changing.has(branch.source)
          ? 'source'
          : undefined;
      this.flows.set(k, this.add({ kind: 'flow', branch: k, potential, ...this.endsOf(branch) }));
    }

    const { of } = this.copier.putAll(values, this.replace);
    for (const [k, branch] of kept) {
      const [ends, flow, source] = [this.endsOf(branch), this.flows.get(k), of(branch.source)];
      if (flow !== undefined)
        this.equation(
          flow,
          apply(
            'sub',
            apply('select', this.isPotential(branch) ? 1 : of(branch.isPotential), this.read(ends), this.unknown(flow)),
            source,
          ),
        );
      else if (ends.plus !== ends.minus && !isNumber(source, 0)) this.rows.push({ ...ends, value: source });
    }
    for (const [integral, unknown] of this.estimated) {
      const rate = this.input({ kind: 'ddt' }, [of(integral), this.program.constant(1)], 'ddt');
      const leak = apply('mul', LEAK_RATE, this.unknown(unknown));
      this.equation(
        unknown,
        apply('mul', INTEGRAL_FARADS, apply('sub', apply('add', rate, leak), of(integral.operands[0]))),
      );
    }
  }

  add(extra: Extra): number {
    return this.module.nodeNames.length + this.extras.push(extra) - 1;
  }

  /** The number of the reading of a difference of unknowns. */
  readingOf({ plus, minus }: Ends): number {
    return this.numberOf({ kind: 'reading', plus, minus }, `${plus} ${minus}`);
  }

  private signalOf(value: Value): Signal | undefined {
    return value.kind === 'input' ? this.module.signals[value.datum] : undefined;
  }

  /** Whether a branch is a source of potential at every bias. */
  private isPotential({ isPotential }: Branch): boolean {
    return !this.changing.has(isPotential) && !isNumber(isPotential, 0);
  }

  private readonly replace = (value: Value): Value | undefined => {
    const { apply } = this.program;
    const signal = this.signalOf(value);
    const operands = value.operands.map(this.copier.of);
    if (!signal) return value.kind === 'sub' ? this.difference(operands[0], operands[1]) : undefined;
    const isFixed = value.operands.map((operand) => !this.changing.has(operand));
    switch (signal.kind) {
      case 'potential':
        return this.drivenByIntegral(value, signal) ?? this.read(this.endsOf(signal));
      case 'idt':
        return this.integral(value, operands);
      case 'ddt':
        return isFixed[0] ? this.program.constant(0) : this.input(signal, operands, 'ddt');
      case 'noise':
        if (!isFixed[1]) throw errorAt(signal.at, 'the exponent of flicker_noise cannot depend on the bias');
        return this.input(signal, operands, `noise ${value.datum}`);
      case 'absdelay':
        if (!isFixed[1]) throw errorAt(signal.at, 'a delay that depends on the bias is not supported');
        return this.delayed(operands[0], operands[1], this.inCharges.has(value));
      default:
        return this.flowsIn(signal).reduce(
          (sum, [branch, sign]) =>
            apply('add', sum, apply('mul', sign, this.unknown(this.flows.get(branch) as number))),
          this.program.constant(0),
        );
    }
  };

  /** The branches whose flows a probe adds up, each with its sign. */
  private flowsIn(signal: Signal | undefined): [branch: number, sign: number][] {
    if (signal?.kind === 'flow') return [[signal.branch, 1]];
    if (signal?.kind !== 'port') return [];
    return flowsFrom(signal.node, this.branches).filter(
      ([k]) => !isNumber(this.branches[k].source, 0) || !isNumber(this.branches[k].isPotential, 0),
    );
  }

  private endsOf({ plus, minus }: Ends): Ends {
    return { plus: this.collapse.root(plus), minus: this.collapse.root(minus) };
  }

  private numberOf(reading: Reading, key: string): number {
    if (!this.numbers.has(key)) this.numbers.set(key, this.readings.push(reading) - 1);
    return this.numbers.get(key) as number;
  }

  private input(reading: Reading, operands: readonly Value[], key: string): Value {
    return this.program.node('input', this.numberOf(reading, key), operands);
  }

  private read({ plus, minus }: Ends, delay: readonly Value[] = []): Value {
    if (plus === minus) return this.program.constant(0);
    if (plus < minus) return this.program.apply('neg', this.read({ plus: minus, minus: plus }, delay));
    return this.program.node('input', this.readingOf({ plus, minus }), delay);
  }

  private unknown(number: number): Value {
    return this.read({ plus: number, minus: GROUND });
  }

  /** The difference of unknowns that a value is, if it is no more than that. */
  private endsRead(value: Value): Ends | undefined {
    const { kind, datum, operands } = value.kind === 'neg' ? value.operands[0] : value;
    const reading = kind === 'input' && operands.length === 0 ? this.readings[datum] : undefined;
    if (reading?.kind !== 'reading') return undefined;
    return value.kind === 'neg' ? { plus: reading.minus, minus: reading.plus } : reading;
  }

  /** V(a) − V(b) is read as V(a, b), so that a junction which is written that way has one input to limit. */
  private difference(a: Value, b: Value): Value | undefined {
    const [first, second] = [this.endsRead(a), this.endsRead(b)];
    return first?.minus === GROUND && second?.minus === GROUND
      ? this.read({ plus: first.plus, minus: second.plus })
      : undefined;
  }

  private equation(unknown: number, value: Value): void {
    this.rows.push({ plus: unknown, minus: GROUND, value });
  }

  /** A new unknown that equals a value. */
  private held(value: Value, label: string): number {
    const state = this.add({ kind: 'state', label });
    this.equation(state, this.program.apply('sub', this.unknown(state), value));
    return state;
  }

  /** A charge may not read a delayed value, so where one would, an unknown holds that value. */
  private delayed(value: Value, delay: Value, isInCharge: boolean): Value {
    const ends = this.endsRead(value) ?? { plus: this.held(value, 'the input of an absdelay()'), minus: GROUND };
    const late = this.read(ends, [delay]);
    return isInCharge ? this.unknown(this.held(late, 'an absdelay()')) : late;
  }

  /** Whether a value is an idt() with an initial value that follows the bias, and so estimates where it rests. */
  private isEstimated(value: Value): boolean {
    return this.signalOf(value)?.kind === 'idt' && this.changing.has(value.operands[1]);
  }

  /** An integral is its initial value plus an unknown. The equation of an estimated one is added last. */
  private integral(value: Value, [integrand, initial]: readonly Value[]): Value {
    const { apply } = this.program;
    const isEstimated = this.isEstimated(value);
    const unknown = isEstimated
      ? this.add({ kind: 'state', label: 'an idt()' })
      : this.add({
          kind: 'integral',
          of: this.held(apply('mul', UNIT_TIME, integrand), 'the input of an idt()'),
          seconds: UNIT_TIME,
          hasStart: initial !== undefined,
        });
    if (isEstimated) this.estimated.set(value, unknown);
    this.integrals.set(value.datum, unknown);
    return apply('add', this.unknown(unknown), initial ?? 0);
  }

  /**
   * A probe of a potential that an estimated integral sets reads that integral, and not the node. Then every Newton step
   * starts from the estimate. An integrand may have false zeros elsewhere, as those of PSP's channel charges do.
   */
  private drivenByIntegral(probe: Value, { plus, minus }: Ends): Value | undefined {
    const branch = this.branches.find(
      (other) =>
        other.plus === plus &&
        other.minus === minus &&
        this.isPotential(other) &&
        this.sourcesBeside(other).some((value) => this.isEstimated(value)),
    );
    const sources = branch ? this.sourcesBeside(branch) : [];
    const isPending = (value: Value): boolean => value.id >= probe.id;
    // Whatever comes later in the program is copied now, so it may neither read a probe nor be in a loop.
    if (
      !branch ||
      sources.some((value) => isPending(value) && (value.loop || (value.kind === 'input' && !this.isEstimated(value))))
    )
      return undefined;
    return this.copier.putAll(sources, this.replace).of(branch.source);
  }

  /** What a branch's source is computed from, without the integrands of estimated integrals. */
  private sourcesBeside({ source }: Branch): Value[] {
    return needed([source], (value) => (this.isEstimated(value) ? [value.operands[1]] : sourcesOf(value)));
  }
}

/** The branches at a node, each with 1 if its flow leaves the node and −1 if it enters. */
export function flowsFrom(node: number, branches: readonly Ends[]): [branch: number, sign: number][] {
  return branches.flatMap(({ plus, minus }, k) =>
    (plus === node) === (minus === node) ? [] : [[k, plus === node ? 1 : -1]],
  );
}
