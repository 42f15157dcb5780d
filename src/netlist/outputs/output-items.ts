// One item of `.print`, `.save` or `.four`: a signal, a profile or a formula.
import { Fault, InputError, type Location } from '../../errors.js';
import { meanings } from '../../expression/graph.js';
import { excerpt, parseExpression, type Syntax } from '../../expression/syntax.js';
import type { Card } from '../text/cards.js';
import { PARTS } from '../measures/measure-complex.js';
import { FREQUENCY_NAMES, MeasureReader } from '../measures/measure-reader.js';
import { MeasureSources, type MeasureSurroundings } from '../measures/measure-sources.js';
import type { Item } from '../signals/output-syntax.js';
import { hasProbes } from '../flat/netlist.js';
import { hasSidebands } from '../flat/sidebands.js';
import { noiseSignalOf, withPlainNoise } from '../signals/noise-signals.js';
import { isCurve } from '../flat/quantities.js';
import type { Request } from '../flat/requests.js';
import { matrixEntry, probeRequest, readSignal, respellSignals } from '../signals/signal-syntax.js';

/** The requests for an item of a card, or none and a warning. */
export function readItem(
  { head, where }: Card,
  item: Item,
  analysis: string | undefined,
  around: MeasureSurroundings,
): Request[] {
  const subject = `${head}: ${excerpt(item.text)} is left out`;
  return orWarn(around, where, subject, () => itemRequests(item, analysis, where, around)) ?? [];
}

/** Runs `work`, and turns a Fault from it into a warning about `subject`. */
export function orWarn<Value>(
  { scope }: MeasureSurroundings,
  where: Location,
  subject: string,
  work: () => Value,
): Value | undefined {
  try {
    return work();
  } catch (error) {
    // An InputError comes from a faulty parameter that nothing else uses.
    if (!(error instanceof Fault || error instanceof InputError)) throw error;
    scope.surroundings.warn(where, `${subject}: ${error.message}`);
    return undefined;
  }
}

/**
 * A plain signal gives one request. A formula gives one for each analysis in which it has a meaning. What a formula
 * reads is added to `around.needed`. SPICE's vdb(a), and db(v(a)), name the whole complex signal.
 */
function itemRequests(
  { text: written, label }: Item,
  analysis: string | undefined,
  where: Location,
  around: MeasureSurroundings,
): Request[] {
  const { names } = around;
  if (label && !/^[a-z]\w*$/.test(label)) throw new Fault(`${excerpt(label)} is not a name for a formula`);
  const text = withPlainNoise(written, names);
  const special = label
    ? undefined
    : (noiseRequests(text, analysis, where, around) ?? sidebandRequests(text, analysis, where, around));
  if (special) return special;
  const profile = /^(field|density|velocity|temperature)\( ?([^ ,()]+) ?\)$/.exec(text);
  if (profile) {
    const { name } = names.element(profile[2]);
    return [{ where, name: `${profile[1]}(${name})`, kind: 'profile', targets: [name], analysis }];
  }
  const [, outer, inner] = /^(\w+)\((.+)\)$/.exec(text) ?? [];
  const formula = /^(?:\{([^{}]*)\}|'([^']*)'|par\( ?'([^']*)' ?\))$/.exec(text)?.slice(1).join('').trim();
  const [matrix, ...ports] = (!names.findNode(text) && matrixEntry(PARTS.has(outer) ? inner : text)) || [];
  const isBare = names.findNode(text) !== undefined || /^[\w.:$]+$/.test(text);
  const whole = matrix ? `${matrix}(${ports.join()})` : isBare ? `v(${text})` : (formula ?? text);
  const signal = label
    ? undefined
    : (readSignal(whole, names) ?? (PARTS.has(outer) ? readSignal(inner, names) : undefined));
  if (!signal || (formula && signal.part))
    return formulaRequests(label ?? (formula ?? text).replaceAll(' ', ''), text, analysis, where, around);

  const syntax = parseExpression(signal.expression);
  if (syntax.kind === 'probe') {
    if (analysis && !hasProbes(analysis)) throw new Fault(`.${analysis} has no voltages or currents`);
    return [{ ...probeRequest(syntax.name, syntax.targets, names, where), name: signal.name, analysis }];
  }
  const entry = /^([syz])\((\d+),(\d+)\)$/.exec(signal.name);
  if (!entry) return formulaRequests(signal.name, signal.isPower ? whole : signal.expression, analysis, where, around);
  if (analysis === 'hbz') return [];
  // Xyce prints S-parameters under `ac`.
  const kinds = around.analyses.map(({ kind }) => kind);
  const likeliest = (['sp', 'lssp', 'psp'] as const).find((kind) => kinds.includes(kind)) ?? 'sp';
  const network = analysis && !['ac', 'sp'].includes(analysis) ? analysis : likeliest;
  if (!kinds.some((kind) => kind === network)) throw new Fault('there is no .sp');
  const name = new MeasureSources(around, network, where).entry(entry[1], Number(entry[2]), Number(entry[3]));
  return [{ where, name, kind: 's', targets: entry.slice(2), analysis: network }];
}

/** For a signal of a noise analysis, such as nf or onoise(q1). Undefined for any other text. */
function noiseRequests(
  text: string,
  stated: string | undefined,
  where: Location,
  around: MeasureSurroundings,
): Request[] | undefined {
  const [, word = '', element] = /^(\w+)(?:\( ?([^ ()]+)? ?\))?$/.exec(text) ?? [];
  if (around.names.findNode(text) && (!stated || hasProbes(stated))) return undefined;
  const requests = [...new Set(around.analyses.map(({ kind }) => kind))].flatMap((analysis) => {
    // Xyce prints S-parameters under `ac`.
    const isMeant = !stated || stated === analysis || (stated === 'ac' && analysis === 'sp');
    const signal = isMeant && noiseSignalOf(analysis, word);
    return signal ? [new MeasureSources(around, analysis, where).noise(signal, element)] : [];
  });
  // If the stated analysis is missing, the card has had its warning.
  return requests.length > 0 || noiseSignalOf(stated ?? '', word) ? requests : undefined;
}

/** For one sideband of a plain signal, such as v(out)[-1] or db(s21[1]). Undefined for any other text. */
function sidebandRequests(
  text: string,
  stated: string | undefined,
  where: Location,
  around: MeasureSurroundings,
): Request[] | undefined {
  const [, before, index, after] = /^((?:\w+\()?(?:[vis]\w*\([^()]*\)|s[\d_]+))\[([-+]?\d+)\](\)?)$/.exec(text) ?? [];
  if (!before) return undefined;
  const analysis = stated ?? (/(^|\()s[\w]*(\(|$)/.test(before) ? 'psp' : 'pac');
  if (!hasSidebands(analysis)) throw new Fault(`.${analysis} has no sidebands`);
  const sideband = new MeasureSources(around, analysis, where).sideband([Number(index)]);
  const requests = itemRequests({ text: before + after }, analysis, where, around);
  return requests.some(({ formula }) => formula) ? undefined : requests.map((request) => ({ ...request, sideband }));
}

function formulaRequests(
  name: string,
  text: string,
  stated: string | undefined,
  where: Location,
  around: MeasureSurroundings,
): Request[] {
  const families: Readonly<Record<string, string[]>> = { hb: ['hb', 'pss'], pss: ['hb', 'pss'], ac: ['ac', 'sp'] };
  const kinds = [...new Set(around.analyses.map(({ kind }): string => kind))];
  const syntax = parseExpression(respellSignals(text, around.names, false));
  const faults: Fault[] = [];
  const requests = kinds
    .filter((kind) => !stated || (families[stated] ?? [stated]).includes(kind))
    .flatMap((analysis): Request[] => {
      const isOfPhasors = (analysis === 'hb' || analysis === 'pss') && needsPhasors(syntax);
      const neededBefore = around.needed.length;
      try {
        const parts = new MeasureReader(around, analysis, where, isOfPhasors).parts(text);
        if ([...meanings(parts[0])].some((leaf) => leaf.kind === 'reading' && !isCurve(leaf) && leaf.of !== 'swept'))
          throw new Fault('it is one number for the whole result; use .measure');
        const formula = { parts, unit: unitOf(syntax) ?? '', isOfPhasors };
        return [{ where, name, kind: 'formula', targets: [], formula, analysis }];
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        around.needed.length = neededBefore;
        faults.push(error);
        return [];
      }
    });
  if (requests.length === 0 && faults.length > 0) throw faults[0];
  return requests;
}

function contains(syntax: Syntax, matches: (part: Syntax) => boolean): boolean {
  return matches(syntax) || (syntax.kind === 'call' && syntax.operands.some((operand) => contains(operand, matches)));
}

/** Whether a formula has a meaning only at each frequency: it takes a complex part, reads the frequency, or divides by a signal. */
function needsPhasors(syntax: Syntax): boolean {
  const hasSignal = (part: Syntax): boolean => contains(part, ({ kind }) => kind === 'probe');
  return contains(syntax, (part) =>
    part.kind === 'call'
      ? (PARTS.has(part.name) && hasSignal(part)) || (part.name === '/' && hasSignal(part.operands[1]))
      : part.kind === 'name' && FREQUENCY_NAMES.includes(part.name),
  );
}

const UNITS: Readonly<Record<string, string>> = { v: 'V', i: 'A', y: 'S', z: 'Ω', db: 'dB', phase: '°', ph: '°' };
const PRODUCTS: Readonly<Record<string, string>> = { 'V*A': 'W', 'A*V': 'W', 'V/A': 'Ω', 'A/V': 'S' };

/**
 * The unit of an expression, or undefined if it is ambiguous. A number may stand for ohms or seconds, so a product with
 * one has no unit.
 */
function unitOf(syntax: Syntax): string | undefined {
  if (syntax.kind === 'number') return undefined;
  if (syntax.kind === 'name') return UNITS[matrixEntry(syntax.name)?.[0] ?? ''];
  if (Object.hasOwn(UNITS, syntax.name) || syntax.kind === 'probe') return UNITS[syntax.name];
  const { name, operands } = syntax;
  const [first, second] = operands.map(unitOf);
  if (name === '*' || name === '/') return PRODUCTS[`${first}${name}${second}`];
  if (name === '+' || name === '-') return first === second ? first : undefined;
  return PARTS.has(name) || ['negative', 'abs', 'conj', 'sideband'].includes(name) ? first : undefined;
}
