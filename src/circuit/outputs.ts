import { GROUND } from '../../numeric/system/equations.js';
import type { Netlist, Request } from '../netlist/flat/netlist.js';
import { hasSidebands, sidebandName, sidebandsUpTo } from '../netlist/flat/sidebands.js';
import type { Circuit, Output } from './circuit.js';
import { currentKey, findNode, type CircuitBuilder } from './builder.js';

function appliesTo(analysis: string): (request: Request) => boolean {
  // Both periodic analyses give one shape of result, so a request for either serves both.
  const family = (name: string): string => (name === 'pss' ? 'hb' : name === 'lssp' ? 'sp' : name);
  return (request) =>
    request.formula || request.kind === 'noise'
      ? request.analysis === analysis
      : !analysis.endsWith('noise') &&
        (analysis !== 'hbz' || request.analysis === 'hbz') &&
        (request.kind === 's') === analysis.endsWith('sp') &&
        family(request.analysis ?? analysis) === family(analysis);
}

/** All that the netlist names for an analysis, on any card. */
export function requestsFor({ saved, printed, operands = [], needed }: Netlist, analysis: string): Request[] {
  return [...saved, ...printed, ...operands, ...needed].filter(appliesTo(analysis));
}

/** The signals that an analysis returns: every node voltage and branch current unless `.save` says otherwise, and those named. */
export function outputsFor({ netlist, nodes, currents, profiles }: Circuit, analysis: string): Output[] {
  const outputs = new Map<string, Output>();
  const requests = requestsFor(netlist, analysis);
  if (netlist.savesAll || !netlist.saved.some(appliesTo(analysis)) || requests.every(({ formula }) => formula)) {
    for (const [node, plus] of nodes)
      if (plus !== GROUND) outputs.set(`v(${node})`, { name: `v(${node})`, unit: 'V', plus, minus: GROUND, gain: 1 });
    for (const current of currents.values()) outputs.set(current.name, current);
  }
  for (const { name, kind, targets, terminal } of requests) {
    const current = kind === 'i' && currents.get(currentKey(targets[0], terminal));
    if (current) outputs.set(name, { ...current, name });
    if (kind !== 'v') continue;
    const [plus, minus = GROUND] = targets.map((node) => findNode(nodes, node));
    outputs.set(name, { name, unit: 'V', plus, minus, gain: 1 });
  }
  for (const { name } of netlist.profiles.filter(appliesTo(analysis)))
    for (const output of profiles.get(name) ?? []) outputs.set(output.name, output);
  return [...outputs.values()];
}

/** The `.print` requests that an analysis computes itself. Formulas are evaluated afterwards. */
export function printedIn({ netlist }: Circuit, analysis: string): Request[] {
  return netlist.printed.filter(appliesTo(analysis)).filter(({ formula }) => !formula);
}

/** The names that `.print` gives for an analysis, formulas included, in their order. A plain name has all its sidebands. */
export function printedNames({ printed, analyses }: Netlist, analysis: string): string[] {
  const most = Math.max(
    0,
    ...analyses.map((card) => (card.kind === analysis && 'sidebands' in card ? card.sidebands : 0)),
  );
  const namesOf = ({ name, formula, sideband }: Request): string[] =>
    formula || !hasSidebands(analysis)
      ? [name]
      : (sideband === undefined ? sidebandsUpTo(most) : [sideband]).map((own) => sidebandName(name, own));
  return [...new Set(printed.filter(appliesTo(analysis)).flatMap(namesOf))];
}

/** Warns of the profiles that no device offers. The netlist's reader has checked every other request. */
export function checkRequests({ netlist, profiles, warn }: CircuitBuilder): void {
  for (const { name, targets, where } of netlist.profiles) {
    const offered = [...profiles.keys()].filter((other) => other.endsWith(`(${targets[0]})`));
    const others = offered.length > 0 ? `there are ${offered.join(', ')}` : 'only a device on a mesh has profiles';
    if (!offered.includes(name)) warn(where, `there is no ${name}; ${others}`);
  }
}
