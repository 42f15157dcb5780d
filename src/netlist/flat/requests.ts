// What a netlist asks to see.
import type { Location } from '../../errors.js';
import type { Figure } from './quantities.js';

/** A signal that is worked out from others once its analysis is done. */
export interface OutputFormula {
  /** Its real part, and its imaginary part if it is complex. */
  readonly parts: readonly Figure[];
  readonly unit: string;
  /** In `.hb` and `.pss`: whether it is taken at each frequency, and not along the waveforms. */
  readonly isOfPhasors: boolean;
}

/** A signal that `.print` or `.save` names. */
export interface Request {
  readonly where: Location;
  /** Its name in a result, such as `v(a,b)`, `i(r1)`, `ic(q1)`, `s(2,1)`, `field(d1)` or `v(a)*i(v1)`. */
  readonly name: string;
  /** `s` is any entry of the S, Y or Z matrix. `noise` is a signal of a noise analysis, with its element if it has one. */
  readonly kind: 'v' | 'i' | 's' | 'noise' | 'profile' | 'formula';
  readonly targets: readonly string[];
  /** For a current into one terminal of several: that terminal's place among the element's nodes, from 0. */
  readonly terminal?: number;
  readonly formula?: OutputFormula;
  /** In `.pac` and `.psp`: the one sideband to show. */
  readonly sideband?: number;
  /** The analysis that it is for; all of them if absent. */
  readonly analysis?: string;
}

export interface Measure {
  readonly where: Location;
  readonly name: string;
  readonly analysis: string;
  readonly figure: Figure;
}

/** One signal of a `.four` card. */
export interface FourierRequest {
  readonly where: Location;
  readonly signal: string;
  readonly fundamental: number;
  readonly harmonicCount: number;
  /** Counted back from the end of the transient. Absent for as many as fit. */
  readonly periods?: number;
}

/** What the output cards ask for. `.four` is read with the measures, since it too takes every point of a transient. */
export interface OutputRequests {
  readonly fouriers?: readonly FourierRequest[];
  readonly printed: readonly Request[];
  readonly saved: readonly Request[];
  /** The signals that the requested formulas read. */
  readonly operands?: readonly Request[];
  /** The quantities along a device that `.print` and `.save` ask for. */
  readonly profiles: readonly Request[];
  /** Whether the default signals are kept beside those that are named. */
  readonly savesAll: boolean;
}
