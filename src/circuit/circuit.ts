import type { Equations } from '../../numeric/system/equations.js';
import type { Band, Bias, DeviceReport, Port, Unknown } from '../devices/common/device.js';
import type { Stimulus } from '../devices/common/stimulus.js';
import { Fault, type InputError, type Location } from '../errors.js';
import type { Netlist } from '../netlist/flat/netlist.js';
import type { FitSummary } from '../results.js';
import type { Clock } from './clock.js';
import type { NoiseSource, NoisyBlock } from './noise.js';
import type { Leak } from './topology.js';

export interface UnknownInfo {
  /** Its name as a signal, such as `v(out)`, or words that say where in a device it is. */
  readonly name: string;
  readonly kind: 'node' | 'inner node' | 'branch' | 'state';
  /** A typical magnitude. */
  readonly nominal: number;
  /** The card that first mentions it. */
  readonly where: Location;
}

/** Two unknowns, whose difference is a voltage or a current. */
export interface Pair {
  readonly plus: Unknown;
  readonly minus: Unknown;
}

/** gain · (x[plus] − x[minus]) */
export interface Output {
  readonly name: string;
  readonly unit: string;
  readonly plus: Unknown;
  readonly minus: Unknown;
  readonly gain: number;
  /** In a profile: metres from the cathode. */
  readonly position?: number;
}

/** An independent source. It adds gain times its value to s[plus], and subtracts that from s[minus]. */
export interface Source {
  readonly name: string;
  readonly where: Location;
  readonly unit: string;
  readonly plus: Unknown;
  readonly minus: Unknown;
  readonly gain: number;
  readonly stimulus: Stimulus;
}

export interface Load {
  readonly name: string;
  readonly where: Location;
  readonly plus: Unknown;
  readonly minus: Unknown;
  readonly ohms: number;
  readonly multiplier: number;
  readonly port?: Port;
}

/** A capacitance that starts a transient with `uic` at its own voltage. */
export interface InitialVoltage {
  readonly plus: Unknown;
  readonly minus: Unknown;
  readonly volts: number;
  readonly farads: number;
}

interface Named {
  readonly name: string;
  readonly where: Location;
}

/** Which form the distributed blocks take. The unknowns of the frequency form are the first ones of the time form. */
export type Domain = 'frequency' | 'time';

/** A loop of voltage sources and inductors. It has a DC solution only if the sources' DC voltages cancel. */
export interface CoilLoop {
  /** The currents of its inductors, starting with the one that closes it. */
  readonly coils: readonly Unknown[];
  /** Its voltage sources, each with its nodes in the order of the loop. A controlled one has no `source`. */
  readonly emfs: readonly Emf[];
  /** The error to give if they do not cancel. */
  readonly fault: InputError;
}

export interface Emf {
  readonly plus: Unknown;
  readonly minus: Unknown;
  /** −1 if the loop runs through it backwards. */
  readonly sign: number;
  readonly source?: Source;
}

/** A netlist as equations, with what the analyses need to drive them and to name their results. */
export interface Circuit {
  /** By names such as `field(d1)`. */
  readonly profiles: ReadonlyMap<string, readonly Output[]>;
  readonly netlist: Netlist;
  readonly equations: Equations;
  /** False if a block is in its frequency form. */
  readonly runsInTime: boolean;
  readonly unknowns: readonly UnknownInfo[];
  /** By name, ground included. */
  readonly nodes: ReadonlyMap<string, Unknown>;
  /** The element currents that are unknowns, by the element's name. */
  readonly currents: ReadonlyMap<string, Output>;
  readonly sources: readonly Source[];
  /** The constant terms of behavioural expressions: a part of s(t). */
  readonly bias: Float64Array;
  readonly loads: readonly Load[];
  readonly initialValues: ReadonlyMap<Unknown, number>;
  readonly initialVoltages: readonly InitialVoltage[];
  /** The formulas that depend on time explicitly. Each has a dummy source of the same name, which drives nothing. */
  readonly clocked: readonly { readonly source: Source; readonly clock: Clock }[];
  /** Whether a user's formula has a condition in it. */
  readonly switches: boolean;
  /** False if every element is passive, so that only a drive can make the circuit oscillate. */
  readonly mayAmplify: boolean;
  readonly noises: readonly NoiseSource[];
  readonly noisyBlocks: readonly NoisyBlock[];
  readonly reports: readonly { readonly name: string; describe(at: Bias): DeviceReport }[];
  /** The elements whose frequency form is nonlinear, and so only approximates their form in time. */
  readonly approximated: readonly string[];
  readonly bands: readonly (Band & Named)[];
  readonly fits: readonly (FitSummary & Named)[];
  /** The nodes that are held only by leakage while the junctions around them are off. */
  readonly floatingNodes: readonly Unknown[];
  readonly leaks: readonly Leak[];
  readonly coilLoops: readonly CoilLoop[];
  /** Why the circuit has no DC solution, if its topology alone shows that. */
  readonly dcFault?: InputError;
}

/** Adds a source's value to its rows of s. */
export function addSource(s: Float64Array, { plus, minus, gain }: Source, value: number, stride = 1, offset = 0): void {
  if (plus >= 0) s[plus * stride + offset] += gain * value;
  if (minus >= 0) s[minus * stride + offset] -= gain * value;
}

/** The part of s(t) that never changes: the constants of formulas, and the sources with no waveform. */
export function constantDrive({ bias, sources }: Circuit): Float64Array {
  const s = bias.slice();
  for (const source of sources) if (!source.stimulus.waveform) addSource(s, source, source.stimulus.dc);
  return s;
}

/** Reads a difference of two unknowns from a vector in which each unknown takes `stride` places. */
export function across(x: ArrayLike<number>, { plus, minus }: Pair, stride = 1, offset = 0): number {
  return (plus >= 0 ? x[plus * stride + offset] : 0) - (minus >= 0 ? x[minus * stride + offset] : 0);
}

export function hasTuner({ loads }: Circuit): boolean {
  return loads.some(({ port }) => port?.reflection);
}

export function refuseTuners({ loads }: Circuit, because = 'it has no form in time'): void {
  const tuned = loads.find(({ port }) => port?.reflection);
  if (tuned) throw new Fault(`${tuned.name} has gamma, but ${because}. A tuned port works in a driven .hb and in .ac`);
}
