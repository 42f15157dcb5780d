// Rewrites the many spellings of a signal in terms of a few canonical ones: v(a,b), i(r1), s(2,1), y(2,1), z(2,1), and
// i(q1#2) for the current into an element's second terminal.
import { Fault, type Location } from '../../errors.js';
import { isOneBranch, terminalLetters, type CircuitNames, type Terminal } from './circuit-names.js';
import { withPlainNoise } from './noise-signals.js';
import { GROUND_NAME, type Request } from '../flat/netlist.js';

export interface SignalSpelling {
  /** Its name in a result. */
  readonly name: string;
  readonly expression: string;
  /** The function that its spelling applies, such as `db` for `vdb(out)`. */
  readonly part?: string;
  readonly isPower?: boolean;
}

const PARTS: Readonly<Record<string, string>> = { db: 'db', m: 'mag', p: 'phase', r: 're', i: 'im' };
/** Terminal letters and part letters (m, p, r, i) do not overlap, except in `db`, which is read as decibels first. */
const SIGNAL_WORD = /^(?:(v)([abcdegks]{0,2}?|\d+)|(i)([abcdegks]??|x|\d+)|([syz]))(db|m|p|r|i)?$/;
const CALL = String.raw`([a-z]\w*) ?\(([^()]*)\)`;
const BRANCH = String.raw`([a-z][\w.:]*)#branch`;
const DEVICE_VALUE = String.raw`@([^\s[\]]+)\[(\w+)\]`;
const WHOLE_SIGNAL = new RegExp(`^(?:${CALL}|${BRANCH}|${DEVICE_VALUE})$`);
const ANY_SIGNAL = new RegExp(String.raw`(?<![\w.])(?:${CALL}|${BRANCH}|${DEVICE_VALUE})(?:\[([^\]]+)\])?`, 'g');

/** Undefined if the text is not one signal. Throws a Fault if it names what the circuit does not have. */
export function readSignal(text: string, names: CircuitNames): SignalSpelling | undefined {
  const [, word, inside, branch, device, value] = WHOLE_SIGNAL.exec(text) ?? [];
  if (branch) return current(names, '', branch);
  if (device) return deviceValue(names, device, value);
  if (!word || names.scope.userFunction(word)) return undefined;
  const targets = inside.split(/[ ,]+/).filter(Boolean);
  // Xyce's and PSpice's name for a net.
  if (word === 'n' && targets.length === 1) return voltage(names, '', targets);
  if ((word === 'p' || word === 'w') && targets.length === 1) return power(names, word, targets[0]);

  const [match, v, nodeLetters, i, currentLetter, matrix, suffix] = SIGNAL_WORD.exec(word) ?? [];
  if (!match) return undefined;
  const part = PARTS[suffix];
  if (matrix) return { name: `${matrix}(${targets.join()})`, expression: `${matrix}(${inside})`, part };
  if (targets.length < 1 || targets.length > (nodeLetters || currentLetter ? 1 : 2))
    throw new Fault(`write ${v && !nodeLetters ? `${word}(node) or ${word}(node,node)` : `${word}(element)`}`);
  if (i) return { ...current(names, targets[1] ?? currentLetter, targets[0]), part };
  const isBulk = word === 'vdb' && !names.findNode(targets[0]) && names.findElement(targets[0])?.letter === 'm';
  return isBulk ? voltage(names, 'db', targets) : { ...voltage(names, nodeLetters, targets), part };
}

/**
 * An expression with each of its signals respelled, and with sideband(v(a), k) for v(a)[k]. With `ofPhasors`, a power is
 * refused.
 */
export function respellSignals(text: string, names: CircuitNames, ofPhasors: boolean): string {
  const plain = withPlainNoise(text, names)
    .replace(/\bpar ?\(/g, '(')
    .replace(/\bs(?:(\d)(\d)|_(\d+)_(\d+))(?=\[)/g, 's($1$3,$2$4)');
  return plain.replace(ANY_SIGNAL, (written: string, word?: string, inside = '', ...rest: (string | undefined)[]) => {
    const sideband = rest[3];
    const index = sideband ? `[${sideband}]` : '';
    const signal = readSignal(written.slice(0, written.length - index.length), names);
    if (!signal) return word ? `${word}(${respellSignals(inside, names, ofPhasors)})${index}` : written;
    if (signal.isPower && ofPhasors)
      throw new Fault(`${signal.name} is an instantaneous power; for phasors, write re(v(a)*conj(i(r1)))/2`);
    const expression = sideband ? `sideband(${signal.expression},${sideband})` : signal.expression;
    return signal.part ? `${signal.part}(${expression})` : expression;
  });
}

/** ngspice's s_2_1 and the usual s21, as the letter and the two ports. */
export function matrixEntry(name: string): [matrix: string, row: number, column: number] | undefined {
  const [matrix, row, column] = /^([syz])(?:(\d)(\d)|_(\d+)_(\d+))$/.exec(name)?.slice(1).filter(Boolean) ?? [];
  return matrix ? [matrix, Number(row), Number(column)] : undefined;
}

/** The request for a voltage or a current in our own spelling. */
export function probeRequest(kind: 'v' | 'i', given: readonly string[], names: CircuitNames, where: Location): Request {
  if (kind === 'v') {
    const targets = given.map((node) => names.node(node)).filter((node, k) => k === 0 || node !== GROUND_NAME);
    return { where, name: `v(${targets.join()})`, kind, targets };
  }
  const [, written, number] = /^(.+?)(?:#(\d+))?$/.exec(given[0]) ?? [];
  const element = names.element(written);
  if (element.nodes.length === 0) throw new Fault(`${element.name} has no terminals, so it has no current`);
  if (!number) return { where, name: `i(${element.name})`, kind, targets: [element.name] };
  const terminal = Number(number) - 1;
  if (!(terminal in element.nodes)) throw new Fault(`${element.name} has no terminal ${number}`);
  const letters = terminalLetters(element);
  const letter = letters[terminal]?.trim();
  const name = letter || !letters ? `i${letter ?? number}(${element.name})` : `i(${element.name}#${number})`;
  return { where, name, kind, targets: [element.name], terminal };
}

function between(nodes: readonly string[]): string {
  return `v(${nodes.filter((node, k) => k === 0 || node !== GROUND_NAME).join()})`;
}

function voltage(names: CircuitNames, letters: string, targets: readonly string[]): SignalSpelling {
  const [first] = targets;
  const element = names.findElement(first);
  if (letters === 'g' && !element && names.findNode(first)) throw new Fault('group delay is not supported');
  // PSpice's v(r1), and ngspice's vd(r1).
  const isAcross = letters === 'd' || (!letters && targets.length === 1 && !names.findNode(first));
  if (isAcross && element?.nodes.length === 2)
    return { name: `v${letters}(${element.name})`, expression: between(element.nodes) };
  if (!letters) {
    const expression = between(targets.map((node) => names.node(node)));
    return { name: expression, expression };
  }
  const terminals = (/\d/.test(letters) ? [letters] : [...letters]).map((which) => names.terminal(first, which));
  const [{ element: own, index }] = terminals;
  const isPort = terminalLetters(own) === 'a b' && terminals.length === 1;
  const nodes = isPort ? own.nodes.slice(index, index + 2) : terminals.map((terminal) => own.nodes[terminal.index]);
  return { name: `v${letters}(${own.name})`, expression: between(nodes) };
}

function into({ element, index }: Terminal): string {
  if (!isOneBranch(element)) return `i(${element.name}#${index + 1})`;
  return index === 0 ? `i(${element.name})` : `(-i(${element.name}))`;
}

function current(names: CircuitNames, which: string, target: string): SignalSpelling {
  if (which === 'x')
    return { name: `ix(${target})`, expression: `(${names.terminalsOnPin(target).map(into).join('+') || 0})` };
  if (!which) {
    // ngspice's write and wrdata wrap its own names, as in i(@r1[i]).
    const inner = readSignal(target, names);
    if (inner) return inner;
    const name = `i(${names.element(target).name})`;
    return { name, expression: name };
  }
  const terminal = names.terminal(target, which);
  return { name: `i${which}(${terminal.element.name})`, expression: into(terminal) };
}

/** The power into all of an element's terminals, which includes the power that goes into stored energy. */
function power(names: CircuitNames, word: string, target: string): SignalSpelling {
  const element = names.element(target);
  const { name, nodes } = element;
  if (nodes.length === 0) throw new Fault(`${name} has no terminals, so it takes no power`);
  const terms = isOneBranch(element)
    ? [`${between(nodes)}*i(${name})`]
    : nodes.flatMap((node, index) => (node === GROUND_NAME ? [] : `v(${node})*${into({ element, index })}`));
  return { name: `${word}(${name})`, expression: `(${terms.join('+') || 0})`, isPower: true };
}

/** ngspice's `@q1[ic]`. */
function deviceValue(names: CircuitNames, target: string, value: string): SignalSpelling {
  const { letter } = names.element(target);
  if (value === 'p') return power(names, value, target);
  if (['i', 'current'].includes(value) || (value === 'id' && letter === 'd')) return current(names, '', target);
  if (/^i[bcdegs]$/.test(value)) return current(names, value[1], target);
  throw new Fault('for a device, only its currents and its power can be named; .op reports its small-signal values');
}
