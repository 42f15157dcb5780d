import { GROUND } from '../../numeric/equations.js';
import type { Unknown } from '../devices/device.js';
import { InputError, type Warn } from '../errors.js';
import { GROUND_NAME } from '../netlist/netlist.js';
import type { Draft } from './draft.js';
import type { RigidBranch } from './topology.js';

/** The conductance that holds a node with no DC path at zero volts. */
const LEAK = 1e-12;
/** The resistance given to the largest inductor of a loop of inductors. */
const LOOP_OHMS = 1e-6;

/**
 * Refuses a circuit whose shape has no solution, and mends one that only leaves a DC value open.
 * Returns the fault of a circuit that can run a transient from initial conditions but has no DC solution.
 */
export function makeWellPosed(draft: Draft, warn: Warn): InputError | undefined {
  const { netlist, topology, unknowns } = draft;
  if (!netlist.elements.some(({ nodes }) => nodes.includes(GROUND_NAME))) {
    const cause =
      netlist.elements.length === 0 ? 'the netlist has no elements' : 'nothing is connected to ground; call one node 0';
    throw new InputError(netlist.elements[0]?.where ?? { file: netlist.file, line: 1 }, cause);
  }
  const nodes = unknowns.flatMap(({ kind }, unknown) => (kind === 'node' || kind === 'inner node' ? [unknown] : []));
  const [island] = topology.groupsOffGround(nodes, 'any');
  if (island)
    throw new InputError(unknowns[island[0]].where, `${describeNodes(draft, island)} floating, with no path to ground`);
  const [sourceLoop] = topology.loops('source');
  if (sourceLoop) throw loopError(sourceLoop, 'voltage sources');

  const openFault = tieOpenNodes(draft, nodes, warn);
  dampInductorLoops(draft, warn);

  const short = topology
    .loops('inductor', 'source', 'line')
    .find((loop) => loop[0].kind === 'source' || drivesDc(loop, draft));
  return short
    ? loopError(
        short,
        `voltage sources and ${short[0].kind === 'line' ? 'lines' : 'inductors'}, which is a short at DC`,
      )
    : openFault;
}

/** Whether the DC voltages of the sources round a loop fail to cancel. */
function drivesDc(loop: readonly RigidBranch[], { sources }: Draft): boolean {
  let [node, sum, size] = [loop[0].a, 0, 0];
  for (const { a, b, branch } of loop) {
    const volts = sources.reduce(
      (total, { minus, stimulus }) => total + (minus === branch && branch !== GROUND ? stimulus.dc : 0),
      0,
    );
    [node, sum, size] =
      node === a ? [b, sum + volts, size + Math.abs(volts)] : [a, sum - volts, size + Math.abs(volts)];
  }
  return Math.abs(sum) > 1e-12 * size;
}

function tieOpenNodes(draft: Draft, nodes: readonly Unknown[], warn: Warn): InputError | undefined {
  // A nonlinear conductance may have no slope at all where Newton starts, so it gets gmin, as a junction does.
  const open = draft.topology.groupsOffGround(nodes, 'dc');
  const openNodes = new Set(open.flat());
  for (const [node] of draft.topology.groupsOffGround(nodes, 'linear dc')) {
    const siemens = openNodes.has(node) ? LEAK : draft.netlist.options.gmin;
    draft.assembler.addLinear(
      { plus: node, minus: GROUND, isCharge: false },
      { plus: node, minus: GROUND, delay: 0 },
      siemens,
    );
  }
  if (open.length === 0) return undefined;
  warn(
    draft.unknowns[open[0][0]].where,
    `${describeNodes(draft, open.flat())} without a DC path to ground, and tied to it through 1 TΩ`,
  );
  for (const group of open) {
    const feeding = draft.sources.filter(
      ({ plus, minus, stimulus }) => stimulus.dc !== 0 && group.includes(plus) !== group.includes(minus),
    );
    if (feeding.length === 1)
      return new InputError(
        feeding[0].where,
        `${feeding[0].name} drives a DC current, but ${describeNodes(draft, group)} without a DC path to ground`,
      );
  }
  return undefined;
}

/** A resistance in proportion to inductance splits a DC current as the conservation of flux would. */
function dampInductorLoops(draft: Draft, warn: Warn): void {
  const loops = draft.topology.loops('inductor');
  const coils = [...new Set(loops.flat())];
  const size = (coil: RigidBranch): number => (coil.kind === 'inductor' ? Math.abs(coil.henries) : 0) + 1e-15;
  const largest = coils.reduce((most, coil) => Math.max(most, size(coil)), 0);
  for (const coil of coils) {
    const own = { plus: coil.branch, minus: GROUND };
    draft.assembler.addLinear(
      { ...own, isCharge: false },
      { ...own, delay: 0 },
      -LOOP_OHMS * Math.max(1e-3, size(coil) / largest),
    );
  }
  if (loops.length > 0)
    warn(
      coils[0].element.where,
      `${elementNames(coils)}: a loop with no resistance leaves its DC current open, so up to 1 µΩ is added to each`,
    );
}

function loopError(loop: readonly RigidBranch[], of: string): InputError {
  const { name, where } = loop[0].element;
  return new InputError(
    where,
    loop.length === 1
      ? `${name} has both ends on one node`
      : `${elementNames(loop)} form a loop of ${of}; put a resistance in it`,
  );
}

function elementNames(branches: readonly RigidBranch[]): string {
  return listed([...new Set(branches.map(({ element }) => element.name))]);
}

/** "node a is" or "nodes a, b are". */
function describeNodes({ unknowns }: Draft, group: readonly Unknown[]): string {
  const named = group.filter((node) => unknowns[node].kind === 'node').map((node) => unknowns[node].name.slice(2, -1));
  if (named.length === 0) return `${unknowns[group[0]].name} is`;
  return named.length === 1 ? `node ${named[0]} is` : `nodes ${listed(named)} are`;
}

function listed(names: readonly string[]): string {
  return names.length > 6 ? `${names.slice(0, 5).join(', ')} and ${names.length - 5} more` : names.join(', ');
}
