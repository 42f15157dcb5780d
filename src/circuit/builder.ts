import { GROUND } from '../../numeric/system/equations.js';
import type { Unknown } from '../devices/common/device.js';
import { didYouMean, Fault, type Warn } from '../errors.js';
import { GROUND_NAME, type Element, type Netlist, type Request } from '../netlist/flat/netlist.js';
import { Assembler } from './assembler.js';
import type { Circuit, Domain, InitialVoltage, Load, Output, Source, UnknownInfo } from './circuit.js';
import type { NoiseSource, NoisyBlock } from './noise.js';
import { Topology } from './topology.js';

/** The current that goes with one volt in an RF circuit, for comparing the two. */
export const NOMINAL_CURRENT = 0.02;

/** Next to the conductance of this resistance, a junction's leakage of 1 pS is lost in rounding. */
const STRAP_OHMS = 1e-2;
/** In a sum of two conductances with this ratio, the smaller keeps five digits. */
const RESISTANCE_RANGE = 1e11;

/** A circuit while its elements are being added. */
export class CircuitBuilder {
  readonly unknowns: UnknownInfo[] = [];
  readonly nodes = new Map<string, Unknown>([[GROUND_NAME, GROUND]]);
  readonly currents = new Map<string, Output>();
  readonly profiles = new Map<string, Output[]>();
  readonly sources: Source[] = [];
  readonly bias: number[] = [];
  readonly loads: Load[] = [];
  readonly initialValues = new Map<Unknown, number>();
  readonly initialVoltages: InitialVoltage[] = [];
  readonly clocked: Circuit['clocked'][number][] = [];
  readonly noises: NoiseSource[] = [];
  readonly noisyBlocks: NoisyBlock[] = [];
  readonly reports: Circuit['reports'][number][] = [];
  readonly approximated: string[] = [];
  readonly bands: Circuit['bands'][number][] = [];
  readonly fits: Circuit['fits'][number][] = [];
  /** Each builds the time-domain form of one distributed block. */
  readonly timeForms: (() => void)[] = [];
  switches = false;
  mayAmplify = false;
  readonly assembler = new Assembler();
  readonly topology = new Topology();
  /**
   * A smaller resistance is written as v = R·i, since its conductance would swamp the other conductances at its nodes.
   */
  readonly strapOhms: number;
  private readonly elements: ReadonlyMap<string, Element>;

  constructor(
    readonly netlist: Netlist,
    readonly domain: Domain,
    readonly warn: Warn,
  ) {
    const largest = netlist.elements.reduce((most, { values }) => Math.max(most, Math.abs(values.get('r') ?? 0)), 0);
    this.strapOhms = Math.max(STRAP_OHMS, largest / RESISTANCE_RANGE);
    this.elements = new Map(netlist.elements.map((element) => [element.name, element]));
    for (const { nodes, where } of netlist.elements) {
      for (const name of nodes) {
        if (!this.nodes.has(name))
          this.nodes.set(name, this.add({ name: `v(${name})`, kind: 'node', nominal: 1, where }));
      }
    }
  }

  add(info: UnknownInfo): Unknown {
    this.bias.push(0);
    return this.unknowns.push(info) - 1;
  }

  node(name: string): Unknown {
    return findNode(this.nodes, name);
  }

  element(name: string): Element {
    const element = this.elements.get(name);
    if (!element) throw new Fault(`there is no element ${name}${didYouMean(name, this.elements.keys())}`);
    return element;
  }

  /**
   * The unknown for an element's current, or for that of the terminal that a request names. It is made on first use,
   * which may come before the element's own card.
   */
  currentOf({ name: element, where, multiplier }: Element, request?: Request): Unknown {
    const key = currentKey(element, request?.terminal);
    const known = this.currents.get(key);
    if (known) return known.plus;
    const name = request?.name ?? `i(${element})`;
    const branch = this.add({ name, kind: 'branch', nominal: NOMINAL_CURRENT, where });
    this.currents.set(key, { name, unit: 'A', plus: branch, minus: GROUND, gain: multiplier });
    return branch;
  }
}

/** A current's key in a circuit's `currents`. No element's name has a space. */
export function currentKey(element: string, terminal?: number): string {
  return terminal === undefined ? element : `${element} ${terminal}`;
}

export function findNode(nodes: ReadonlyMap<string, Unknown>, name: string): Unknown {
  const node = nodes.get(name);
  if (node === undefined) throw new Fault(`there is no node ${name}${didYouMean(name, nodes.keys())}`);
  return node;
}
