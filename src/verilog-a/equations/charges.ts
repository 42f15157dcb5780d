// Splits each row into a current, a charge and noises. A row is differentiated by each ddt() and each noise in it. Where
// the factor on a ddt() is fixed, its argument is a part of the row's charge. Any other ddt() becomes an unknown.
import { Differentiator, smoothSources } from '../../expression/kernel/differentiate.js';
import { Copier, dependents, needed, varying } from '../../expression/kernel/passes.js';
import { isNumber, Program, type Value } from '../../expression/kernel/program.js';
import { GROUND, type Ends } from '../checks/declarations.js';
import type { Signal } from '../lowering/module.js';
import { UNIT_TIME, type Row, type Rows } from './rows.js';

/** A current or a charge between two nodes, or in an extra unknown's equation. */
export interface Term extends Row {
  readonly isCharge: boolean;
}

export interface Noise {
  readonly signal: Signal & { readonly kind: 'noise' };
  readonly density: Value;
  readonly exponent: Value;
  /** The factor with which it enters each row. */
  readonly paths: readonly Term[];
}

/** Their inputs are readings only. */
export interface Terms {
  readonly program: Program;
  readonly terms: readonly Term[];
  readonly noises: readonly Noise[];
}

const STEPPED = ['less', 'equal', 'floor', 'sign'];
/** A rate is scaled down if a volt's swing in UNIT_TIME would make it larger than this current. */
const NOMINAL_RATE = 0.02;

export function splitRows(model: Rows): Terms {
  const { rows, readings } = model;
  const values = needed(rows.map(({ value }) => value));
  const operators = (kind: string): Value[] =>
    values.filter((value) => value.kind === 'input' && readings[value.datum].kind === kind);
  const [rates, noises] = [operators('ddt'), operators('noise')];
  const forward = new Differentiator(new Program());
  forward.differentiate(values, ({ datum, id }) => (readings[datum].kind === 'reading' ? [] : [[id, 1]]));
  const gains = rows.flatMap(({ value }) => [...forward.gradientOf(value).values()]);
  const chargeGains = rates.flatMap(({ operands }) => [...forward.gradientOf(operands[0]).values()]);
  const derived = needed([...rows.map(({ value }) => forward.of(value)), ...gains, ...chargeGains]);
  const held = heldRates(rows, rates, values, derived, forward);

  // Noise is zero in the large signal, and so is a ddt() whose charge is taken out.
  const program = new Program();
  const { apply } = program;
  const copier = new Copier(program);
  const final = (value: Value): Value => copier.of(forward.of(value));
  const heldCopies = new Map([...held].map((rate) => [forward.of(rate), rate]));
  /** Each row's ends and current, and the factor on each ddt() in it. */
  const parts: { ends: Ends; current: Value; source?: Value; charges: [Value, Value][] }[] = [];
  copier.putAll(derived, (value) => {
    if (value.kind !== 'input' || readings[value.datum].kind === 'reading') return undefined;
    const rate = heldCopies.get(value);
    if (!rate) return program.constant(0);
    const ends = { plus: model.add({ kind: 'state', label: 'a ddt()', isRate: true }), minus: GROUND };
    const [state, scale] = [
      program.node('input', model.readingOf(ends)),
      scaleOfRate(program, final(rate.operands[0])),
    ];
    parts.push({ ends, current: state, charges: [[rate, apply('div', -1, scale)]] });
    return apply('mul', scale, state);
  });
  for (const { plus, minus, value } of rows) {
    const own = rates.filter((rate) => !held.has(rate) && forward.gradientOf(value).has(rate.id));
    const charges = own.map((rate): [Value, Value] => [rate, copier.of(forward.by(value, rate.id))]);
    parts.push({ ends: { plus, minus }, current: final(value), source: value, charges });
  }

  const factor = (value: Value | undefined, noise: Value): Value => {
    const gain = value && forward.gradientOf(value).get(noise.id);
    return gain ? copier.of(gain) : program.constant(0);
  };
  const termsOf = (current: (part: (typeof parts)[number]) => Value, charge: (of: Value) => Value): Term[] =>
    parts
      .flatMap((part) => {
        const stored = part.charges.map(([rate, gain]) => apply('mul', gain, charge(rate.operands[0])));
        return [
          { ...part.ends, isCharge: false, value: current(part) },
          {
            ...part.ends,
            isCharge: true,
            value: stored.reduce((sum, next) => apply('add', sum, next), program.constant(0)),
          },
        ];
      })
      .filter(({ value }) => !isNumber(value, 0));
  return {
    program,
    terms: termsOf(({ current }) => current, final),
    noises: noises.map((noise) => ({
      signal: readings[noise.datum] as Noise['signal'],
      density: final(noise.operands[0]),
      exponent: final(noise.operands[1]),
      paths: termsOf(
        ({ source }) => factor(source, noise),
        (charge) => factor(charge, noise),
      ),
    })),
  };
}

/**
 * The rates that are not simply added to rows. A ddt() that stands under a condition on the bias is taken as the rate
 * of a charge that is zero elsewhere, as the authors of such models intend.
 */
function heldRates(
  rows: readonly Row[],
  rates: readonly Value[],
  values: readonly Value[],
  derived: readonly Value[],
  forward: Differentiator,
): Set<Value> {
  const changing = varying(derived);
  const smooth = dependents(derived, ({ kind }) => kind === 'input', smoothSources);
  const tested = values.flatMap(({ kind, operands }) =>
    STEPPED.includes(kind) ? operands : kind === 'select' ? [operands[0]] : [],
  );
  const inner = [...tested, ...rates.map(({ operands }) => operands[0])];
  const hidden = new Set(inner.flatMap((value) => [...forward.gradientOf(value).keys()]));
  return new Set(
    rates.filter(({ id, operands: [, isReached] }) => {
      const unsteady = changing.has(forward.of(isReached)) ? smooth : changing;
      return hidden.has(id) || rows.some(({ value }) => unsteady.has(forward.by(value, id)));
    }),
  );
}

/** One for a true charge, whose rate is a current. For ddt(V) and its like, a fixed value that makes the rate as small. */
function scaleOfRate(program: Program, charge: Value): Value {
  const { apply } = program;
  const forward = new Differentiator(new Program());
  forward.differentiate(needed([charge]), ({ id }) => [[id, 1]]);
  const slopes = [...forward.gradientOf(charge).values()];
  const atRest = new Copier(program).putAll(needed(slopes), ({ kind }) =>
    kind === 'input' ? program.constant(0) : undefined,
  );
  const capacitance = slopes.reduce(
    (sum, slope) => apply('add', sum, apply('abs', atRest.of(slope))),
    program.constant(0),
  );
  const scale = apply('div', capacitance, UNIT_TIME * NOMINAL_RATE);
  return apply('select', apply('less', 1, scale), apply('select', apply('less', scale, Infinity), scale, 1), 1);
}
