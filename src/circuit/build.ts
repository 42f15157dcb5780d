import { ParameterReader } from '../devices/parameters.js';
import { deviceFor } from '../devices/registry.js';
import { atLine, Fault, type Warn } from '../errors.js';
import { meanings } from '../expression/graph.js';
import type { Formula, Netlist } from '../netlist/netlist.js';
import type { Circuit, Domain } from './circuit.js';
import { Draft } from './draft.js';
import { ElementContext } from './element-context.js';
import { makeWellPosed } from './well-posed.js';

export function buildCircuit(netlist: Netlist, warn: Warn, domain: Domain = 'frequency'): Circuit {
  const draft = new Draft(netlist, domain);
  const parameters = new ParameterReader(warn);
  const measured = measuredElements(netlist);
  for (const element of netlist.elements) {
    atLine(element.where, element.name, () => {
      const device = deviceFor(element);
      const context = new ElementContext(draft, element, device.hasBranch ?? false);
      const isPassive = typeof device.passive === 'function' ? device.passive(element) : device.passive;
      draft.mayAmplify ||= !isPassive || ['r', 'l', 'c'].some((name) => (element.values.get(name) ?? 0) < 0);
      const nodes = element.nodes.map((name) => draft.node(name));
      if (measured.has(element.name) && !device.hasBranch) {
        if (nodes.length === 0) throw new Fault('its current is asked for, but it has no terminals');
        nodes[0] = context.behindAmmeter(nodes[0]);
      }
      const terminals = Object.fromEntries(nodes.map((node, k) => [device.terminals[k] ?? k, node]));
      device.build(terminals, parameters.read(device.parameters, element), context, element);
      context.finish();
    });
  }
  if (domain === 'time') for (const build of draft.timeForms) build();
  for (const { kind, targets, where } of [...netlist.printed, ...netlist.saved, ...netlist.needed]) {
    if (kind !== 's')
      atLine(where, '', () => targets.forEach((name) => (kind === 'i' ? draft.element(name) : draft.node(name))));
  }
  for (const { name, targets, where } of netlist.profiles) {
    const offered = [...draft.profiles.keys()].filter((other) => other.endsWith(`(${targets[0]})`));
    atLine(where, '', () => {
      draft.element(targets[0]);
      if (!offered.includes(name))
        throw new Fault(
          `there is no ${name}; ${offered.length > 0 ? `there are ${offered.join(', ')}` : 'only a device on a mesh has profiles'}`,
        );
    });
  }
  for (const { node, where } of [...netlist.initialConditions, ...netlist.nodeSets])
    atLine(where, '', () => draft.node(node));

  const dcFault = makeWellPosed(draft, warn);
  const { assembler, topology, bias, timeForms, ...parts } = draft;
  const equations = assembler.finish(Float64Array.from(parts.unknowns, ({ nominal }) => nominal));
  const named = [...parts.nodes.values()].filter((node) => node >= 0);
  const looseNodes = equations.nonlinear.limits.length > 0 ? topology.groupsOffGround(named, 'firm').flat() : [];
  return {
    ...parts,
    equations,
    runsInTime: domain === 'time' || timeForms.length === 0,
    bias: Float64Array.from(bias),
    looseNodes,
    dcFault,
  };
}

/** The elements whose currents are read by a formula or asked for as output. */
function measuredElements({ elements, printed, saved, needed }: Netlist): Set<string> {
  const names = new Set(
    [...printed, ...saved, ...needed].flatMap(({ kind, targets }) => (kind === 'i' ? targets : [])),
  );
  const search = (formula: Formula): void => {
    for (const probe of meanings(formula)) {
      if (probe.kind === 'current') names.add(probe.element);
      else if ('of' in probe) search(probe.of);
    }
  };
  for (const { formula } of elements) if (formula) search(formula);
  return names;
}
