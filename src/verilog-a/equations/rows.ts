// Turns a module's branches into unknowns and rows of equations. Nodes are collapsed, and each flow that is read, each
// integral and each delayed expression gets an unknown.
import { Copier, needed, varying } from '../../expression/kernel/passes.js';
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
  /** The integral from time zero of the unknown `of`, over UNIT_TIME. */
  | { readonly kind: 'integral'; readonly of: number };

/** A flow from one node to another, or between an extra unknown and ground the residual of that unknown's equation. */
export interface Row extends Ends {
  readonly value: Value;
}

/** What an input stands for from here on. A delayed reading has its delay as its operand. */
export type Reading = (Ends & { readonly kind: 'reading' }) | (Signal & { readonly kind: 'ddt' | 'noise' });

/** The time by which a rate is multiplied, so that it is of about the size of what it is the rate of. */
export const UNIT_TIME = 1e-9;
/** In 1/s. An integral relaxes to its initial value at this rate, which holds it where nothing else does. */
const LEAK_RATE = 1e-6;

export class Rows {
  readonly program = new Program();
  readonly rows: Row[] = [];
  readonly extras: Extra[] = [];
  readonly readings: Reading[] = [];
  readonly collapse: Collapse;
  /** By the number of an `idt`'s signal: the unknown that holds it, and whether its initial value is to be added. */
  readonly integrals = new Map<number, { readonly unknown: number; readonly isFromZero: boolean }>();
  private readonly numbers = new Map<string, number>();
  private readonly flows = new Map<number, number>();

  /** `branches` have the specialised values. */
  constructor(
    private readonly module: Module,
    private readonly branches: readonly Branch[],
    connectedPorts: number,
  ) {
    const { apply } = this.program;
    const values = needed(branches.flatMap(({ isPotential, source }) => [isPotential, source]));
    const changing = varying(values);
    const signalOf = (value: Value): Signal | undefined =>
      value.kind === 'input' ? module.signals[value.datum] : undefined;
    const probed = new Set(values.flatMap((value) => this.flowsIn(signalOf(value))).map(([branch]) => branch));
    this.collapse = new Collapse(connectedPorts);
    const isShort = ({ isPotential, source }: Branch): boolean =>
      !changing.has(isPotential) && !isNumber(isPotential, 0) && isNumber(source, 0);
    const kept = [...branches.entries()].filter(
      ([k, branch]) => probed.has(k) || !isShort(branch) || !this.collapse.join(branch),
    );

    for (const [k, branch] of kept) {
      if (isNumber(branch.isPotential, 0) && !probed.has(k)) continue;
      const isSource = !changing.has(branch.isPotential) && !isNumber(branch.isPotential, 0);
      const potential = isShort(branch) ? 'zero' : isSource && !changing.has(branch.source) ? 'source' : undefined;
      this.flows.set(k, this.add({ kind: 'flow', branch: k, potential, ...this.endsOf(branch) }));
    }

    const charges = new Set(needed(values.filter((value) => signalOf(value)?.kind === 'ddt')));
    const copier = new Copier(this.program);
    copier.putAll(values, (value) => {
      const signal = signalOf(value);
      const operands = value.operands.map(copier.of);
      if (!signal) return value.kind === 'sub' ? this.difference(operands[0], operands[1]) : undefined;
      const isFixed = value.operands.map((operand) => !changing.has(operand));
      if (signal.kind === 'potential') return this.read(this.endsOf(signal));
      if (signal.kind === 'idt') return this.integral(value.datum, operands, isFixed[1]);
      if (signal.kind === 'ddt') return isFixed[0] ? this.program.constant(0) : this.input(signal, operands, 'ddt');
      if (signal.kind === 'noise') {
        if (!isFixed[1]) throw errorAt(signal.at, 'the exponent of flicker_noise cannot depend on the bias');
        return this.input(signal, operands, `noise ${value.datum}`);
      }
      if (signal.kind === 'absdelay') {
        if (!isFixed[1]) throw errorAt(signal.at, 'a delay that depends on the bias is not supported');
        return this.delayed(operands[0], operands[1], charges.has(value));
      }
      return this.flowsIn(signal).reduce(
        (sum, [branch, sign]) => apply('add', sum, apply('mul', sign, this.unknown(this.flows.get(branch) as number))),
        this.program.constant(0),
      );
    });

    for (const [k, branch] of kept) {
      const [ends, flow, source] = [this.endsOf(branch), this.flows.get(k), copier.of(branch.source)];
      if (flow !== undefined) {
        const isPotential = changing.has(branch.isPotential)
          ? copier.of(branch.isPotential)
          : Number(!isNumber(branch.isPotential, 0));
        this.equation(flow, apply('sub', apply('select', isPotential, this.read(ends), this.unknown(flow)), source));
      } else if (ends.plus !== ends.minus && !isNumber(source, 0)) this.rows.push({ ...ends, value: source });
    }
  }

  add(extra: Extra): number {
    return this.module.nodeNames.length + this.extras.push(extra) - 1;
  }

  /** The number of the reading of a difference of unknowns. */
  readingOf({ plus, minus }: Ends): number {
    return this.numberOf({ kind: 'reading', plus, minus }, `${plus} ${minus}`);
  }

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

  /**
   * With a fixed initial value it is the netlist's idt(), which a transient starts there. Otherwise it rests where its
   * integrand is zero, which is what an initial value that follows the bias is an estimate of.
   */
  private integral(signal: number, [integrand, initial]: readonly Value[], isFromZero = false): Value {
    const { apply } = this.program;
    const unknown = isFromZero
      ? this.add({ kind: 'integral', of: this.held(apply('mul', UNIT_TIME, integrand), 'the input of an idt()') })
      : this.add({ kind: 'state', label: 'an idt()' });
    this.integrals.set(signal, { unknown, isFromZero });
    const total = this.unknown(unknown);
    if (isFromZero) return apply('add', total, initial);
    const rate = this.input({ kind: 'ddt' }, [total, this.program.constant(1)], 'ddt');
    const leak = initial ? apply('mul', LEAK_RATE, apply('sub', total, initial)) : 0;
    this.equation(unknown, apply('mul', UNIT_TIME, apply('sub', apply('add', rate, leak), integrand)));
    return total;
  }
}

/** The branches at a node, each with 1 if its flow leaves the node and −1 if it enters. */
export function flowsFrom(node: number, branches: readonly Ends[]): [branch: number, sign: number][] {
  return branches.flatMap(({ plus, minus }, k) =>
    (plus === node) === (minus === node) ? [] : [[k, plus === node ? 1 : -1]],
  );
}
