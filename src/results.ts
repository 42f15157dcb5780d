/** A quantity at each point of a result's axis. */
export interface Signal {
  /** Such as `V`, `A`, `Ω` or `dBc/Hz`, or empty for a ratio. */
  unit: string;
  re: number[];
  /** Absent for real data. */
  im?: number[];
  /** For a point of a profile, such as `field(d1,12)`: its distance from the cathode, in metres. */
  position?: number;
}

export interface Axis {
  name: string;
  unit: string;
  values: number[];
}

/** The power that a port's termination, or a resistor, absorbs at each frequency of a periodic result. */
export interface AbsorbedPower {
  /** The name of the voltage across it, such as `v(out)`. */
  across: string;
  ohms: number;
  /** Its port number. Absent for a resistor. */
  port?: number;
  watts: number[];
  /** For a port that drives the circuit: the power that it has available at each frequency. */
  available?: number[];
}

/**
 * A Floquet multiplier: the factor by which a small perturbation grows in one period. A conjugate pair is listed by its
 * upper member.
 */
export interface Multiplier {
  re: number;
  im: number;
  /** The residual of its eigenvector, which is roughly how far off it may be. */
  error: number;
  /** Marks an oscillator's amplitude mode: the one that carries most of a change in amplitude. */
  mode?: 'amplitude';
}

export interface Instability {
  kind: 'period doubling' | 'squegging' | 'parasitic' | 'jump';
  /** In hertz: half the fundamental, the rate of the squegging, the parasitic's strongest frequency, or 0. */
  frequency: number;
  /** In 1/s: the disturbance grows as exp(growth·t). */
  growth: number;
}

export interface Stability {
  /** `unknown` if it was not checked, or not in full. `note` then says why. */
  verdict: 'stable' | 'unstable' | 'unknown';
  /** The growing ones first, and then by size. An oscillator's multiplier of one, which only shifts it in time, is left out. */
  multipliers: Multiplier[];
  instability?: Instability;
  /**
   * With `unknown`, it begins "not checked" and gives the reason. Otherwise it names any assumption behind the verdict,
   * such as a tuner's substitute network.
   */
  note?: string;
  /** With `unknown`: a mode that grows in a partial check, and may grow in the solution. */
  suspected?: Instability;
  /** With `unknown`: the circuit has gain, and its check was tried and failed. */
  isDoubtful?: boolean;
}

/** The pole growth ± 2πj·frequency of the operating point. */
export interface UnstablePole {
  /** In hertz; 0 for a real pole. */
  frequency: number;
  /** In 1/s. */
  growth: number;
  /** Whether the oscillation is the one that grows from this pole. */
  taken: boolean;
}

export interface Oscillation {
  /** The voltage that the card names. */
  signal: string;
  /** Its strongest harmonic, which is given a phase of zero. Mostly 1. */
  harmonic: number;
  /** By frequency. Empty if the operating point is stable. */
  poles: UnstablePole[];
  /** Roughly, the seconds that it takes to grow from a microvolt. Absent if it grew from no pole. */
  startupTime?: number;
  /** Whether it was found only from a large perturbation, such as a step of the supplies. */
  needsJolt: boolean;
  /** The port or resistor taken as the load, and the watts that it absorbs at that harmonic. */
  load?: string;
  outputPower?: number;
  /** The watts that the independent sources supply. */
  dcPower: number;
  /** Output power over DC power. */
  efficiency?: number;
}

/** `gate` is a FET's induced gate noise, `measured` that of a file's noise data, and `phase` a source's own phase noise. */
export type NoiseKind = 'thermal' | 'shot' | 'white' | 'flicker' | 'gate' | 'measured' | 'phase';

/** The part that one kind of noise in one element has in the phase noise, or in the output noise. */
export interface NoiseContribution {
  element: string;
  kind: NoiseKind;
  /** Its fraction of the whole power at each point of the axis, from 0 to 1. */
  shares: number[];
  /** `noise`: its fraction of the output noise power, integrated over the sweep. */
  totalShare?: number;
  /** `hbnoise`: the sidebands that it mostly comes from, whose shares are also fractions of the whole. */
  sidebands?: SidebandContribution[];
}

/** The part of the output noise that is converted from the frequency f + sideband·f0. */
export interface SidebandContribution {
  sideband: number;
  shares: number[];
}

/** The rational fit that represents a Touchstone block or a microstrip in the time domain. */
export interface FitSummary {
  poles: number;
  /** The longest delay that was taken out, in seconds. */
  delay: number;
  /**
   * The largest error of an S-parameter. If that parameter's magnitude exceeds 1, the error is relative to its peak.
   */
  error: number;
  /** Whether the data have no gain, so that the fit was made to have none. */
  passive: boolean;
}

/** What `.four` finds in one signal, by SPICE's convention: the signal is Σ magnitude·sin(kω(t − from) + phase). */
export interface Fourier {
  signal: string;
  /** In hertz. */
  fundamental: number;
  /** The whole periods that were analysed, in seconds. */
  from: number;
  to: number;
  /** Peak values by harmonic, in the signal's unit. The first is the mean, with its sign. */
  magnitudes: number[];
  /** In degrees. */
  phases: number[];
  /** In percent: these harmonics from the second up, over the fundamental. Absent if there is no fundamental. */
  thd?: number;
}

/** One strategy that a steady state went through. */
export interface Attempt {
  strategy: string;
  converged: boolean;
  /** The time that it took, including the search for its initial guess. */
  seconds: number;
  /** The check of its solution, if that had one. */
  stability?: { verdict: Stability['verdict']; seconds: number };
}

/** How an oscillator responds to its drive. */
export interface Locking {
  locked: boolean;
  /** In hertz: its frequency with no drive, which is near this harmonic of the fundamental. */
  freeRunning: number;
  harmonic: number;
  /** The fundamentals between which it locks. Absent if they could not be traced, as with a very strong drive. */
  range?: [low: number, high: number];
}

export interface ResultInfo {
  /** The time that the analysis took. */
  seconds: number;
  /** Newton iterations. In `pss`, those on the period map. */
  iterations?: number;
  /** `hb`, `pss`, and the analyses about their solutions: in hertz. */
  fundamental?: number;
  /** `hb`, `pss`: the highest harmonic in the result. */
  harmonics?: number;
  /** The estimated relative error: in `hb` and `pss` of the leading harmonics, and about their solutions of the result. */
  estimatedError?: number;
  /** `hb`, `pss`: the strategies that were tried, in order. */
  attempts?: Attempt[];
  /** `hb`, `pss`, `pac`, `psp`, `hbnoise`: GMRES steps. */
  linearIterations?: number;
  /** `tran`: time steps taken. `pss`: time steps in a period. */
  steps?: number;
  /**
   * `hb`, `pss`: the method that was used, if the requested one failed and the other solved the circuit. A warning says
   * so too.
   */
  method?: 'hb' | 'pss';
  /** `hb` with several tones: their frequencies. The fundamental is then the first. */
  tones?: number[];
  /** `hb`, `pss`: the watts that the independent sources supply. */
  dcPower?: number;
  /** `pac`, `psp`, `hbnoise`: the sidebands that were solved on each side. */
  sidebands?: number;
  /** `lssp`, `hbz`, `noise`, `hbnoise`: what was measured and under what drive, in words. */
  conditions?: string;
  /** `pnoise`: the frequency that the offsets are from. */
  carrier?: number;
  /** `sp`, `lssp`, `psp`: each port's reference impedance, in ohms. */
  references?: number[];
}

export interface Result {
  /** `op`, `dc`, `ac`, `sp`, `noise`, `tran`, `hb`, `pss`, `pnoise`, `pac`, `psp`, `hbnoise`, `lssp` or `hbz`. */
  analysis: string;
  /** The place of its card among the netlist's analyses, from 0. */
  card: number;
  /** The values of whatever is stepped outside the analysis's own axis. */
  step: Record<string, number>;
  /** Absent in `op`. */
  axis?: Axis;
  /** By lower-case name: `v(out)`, `i(v1)`, `s(2,1)`. In `hb` and `pss`, one-sided peak phasors against a cosine. */
  signals: Record<string, Signal>;
  /** `hb`, `pss`: one period of the signals, with both of its ends. */
  waveforms?: { axis: Axis; signals: Record<string, Signal> };
  /** `hb` with several tones: each frequency as a multiple of each tone. */
  mixes?: number[][];
  /** `hb`, `pss`: by element name. */
  powers?: Record<string, AbsorbedPower>;
  /** `hb`, `pss`; in `lssp` and `hbz`, that of the least stable point. Older results may lack it, and were then not checked. */
  stability?: Stability;
  /** `hb osc`, `pss osc`. */
  oscillation?: Oscillation;
  /** `hb`, `pss`: for a driven oscillator that had to be searched for, or whose locking is measured. */
  locking?: Locking;
  /** The largest first: of the phase noise in `pnoise`, of `onoise` in `noise` and `hbnoise`, and of F − 1 in `sp`. */
  contributions?: NoiseContribution[];
  /** `hbnoise`: where `onoise` is converted from, the largest first. */
  sidebands?: SidebandContribution[];
  /** `noise`, over more than one frequency: the rms values over the sweep, in volts and in the source's unit. */
  integrated?: { onoise: number; inoise: number };
  /** `tran`, `pss` and oscillators: by element name. */
  fits?: Record<string, FitSummary>;
  /** `op`: what each semiconductor reports, such as its transconductance, by element name and then by quantity. */
  devices?: Record<string, Record<string, { value: number | string; unit: string }>>;
  /** `tran`: one for each signal of each `.four` card. */
  fourier?: Fourier[];
  /** The signals that the netlist's `.print` cards name for this analysis. */
  printed?: string[];
  /**
   * By name. A whole-sweep measure appears in each of its results. One that has no value is left out, with a warning.
   */
  measures: Record<string, number>;
  /** In a sweep: why this point failed. It then has no signals. */
  error?: string;
  /** In a sweep: this point's own warnings. */
  warnings?: string[];
  /**
   * In a sweep of `hb`: the turning points of the solution curve since the last point. This point therefore follows a
   * jump.
   */
  folds?: Record<string, number>[];
  /** In a sweep of `hb`: the other solutions at this point that the curve passes through. */
  alternatives?: Result[];
  info: ResultInfo;
}

export interface Simulation {
  format: 1;
  title: string;
  warnings: string[];
  /** With a sweep: its points, how many of them were run, and the names of the measures of a whole sweep. */
  sweep?: { points: number; solved: number; figures: string[] };
  /** One per analysis and step, in order. */
  results: Result[];
}

export interface Progress {
  /** The analysis that is running. */
  analysis: string;
  /** Its place among the netlist's analyses, from 0, and their number. */
  index: number;
  count: number;
  /** In a sweep: the point, from 0, and their number. */
  point?: number;
  points?: number;
  /** What it is doing, in words. */
  stage: string;
  /** How much of it is done, from 0 to 1, when that is known. */
  fraction?: number;
}

export interface SimulateOptions {
  /** The netlist's name in messages, and what its includes are relative to. */
  fileName?: string;
  /** Supplies included files. A relative path has been joined to the folder of the file that names it. */
  readFile?: (path: string) => string | Uint8Array | Promise<string | Uint8Array>;
  /** Folders to search for an included file that is not where the netlist says. */
  libraries?: readonly string[];
  /** New values for top-level `.param`s: numbers, or text as a netlist would have it, such as `'2.2p'`. */
  parameters?: Record<string, number | string>;
  /** Called as each analysis starts, and about 30 times a second while it runs. */
  onProgress?: (progress: Progress) => void;
  /** Aborting it stops the work, and the promise rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** One signal by each method, harmonic by harmonic from DC. */
export interface ComparedSignal {
  unit: string;
  hb: { re: number[]; im: number[] };
  pss: { re: number[]; im: number[] };
  tran: { re: number[]; im: number[] };
  /**
   * The distance of each method's phasor from harmonic balance's, relative to the latter's magnitude. Null where it is
   * too small to count.
   */
  pssDifference: (number | null)[];
  tranDifference: (number | null)[];
}

/** What `overtone compare --json` prints. */
export interface Comparison {
  format: 1;
  title: string;
  warnings: string[];
  /** True if the transient settled, no difference is above the tolerance, and the solution is not unstable. */
  agree: boolean;
  tolerance: number;
  /** The largest difference of all. */
  worst: { difference: number; method: 'pss' | 'tran'; signal: string; harmonic: number };
  /** For an oscillator: the largest relative difference of a method's frequency from harmonic balance's. */
  frequencyDifference?: number;
  /** The method that could not solve the circuit, so that its figures are the other's. */
  failed?: 'hb' | 'pss';
  /** The stability of harmonic balance's solution if that is unstable, and otherwise of shooting's. */
  stability: Stability;
  frequencies: number[];
  signals: Record<string, ComparedSignal>;
  /** The signals most worth showing: those of `.print`, else the likely outputs. */
  shown: string[];
  methods: {
    hb: { seconds: number; fundamental: number; harmonics: number };
    pss: { seconds: number; fundamental: number; steps: number };
    /** It starts from `shooting`'s solution if an oscillator would take too long to start, or needs an initial perturbation. */
    tran: { seconds: number; fundamental: number; periods: number; settled: boolean; from: 'rest' | 'shooting' };
  };
}

export interface GoalOutcome {
  measure: string;
  relation: '<' | '>' | '=' | 'max' | 'min';
  /** Absent for `max` and `min`. */
  target?: number;
  /** The worst over the sweep, or for `max` and `min` the mean. Absent if the measure has no value. */
  value?: number;
  met: boolean;
}

/** What `overtone optimize --json` prints. */
export interface Optimization {
  format: 1;
  /** Whether every goal with a target is met. */
  met: boolean;
  /** The worst verdict on the tuned circuit's periodic solutions; `unknown` if there is none. */
  stability: Stability['verdict'];
  /** With `unknown`: it begins "not checked" and gives the reason. */
  stabilityNote?: string;
  /** The designs that were solved. */
  trials: number;
  variables: { name: string; start: number; low: number; high: number; value: number }[];
  goals: GoalOutcome[];
  /** The tuned circuit, solved afresh. */
  simulation: Simulation;
}
