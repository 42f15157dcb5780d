// The constants of the steady-state solvers and of their driver, each with its reason. None is a user's setting.
// "Work" is time steps times terms of the equations; 1e7 of it is about a second.

/** The Newton steps and GMRES steps after which a harmonic-balance solve is given up. */
export const BUDGETS = {
  /** From the operating point. Newton is slow to fail, and another start nearly always succeeds at once. */
  initial: { newtonSteps: 50, linearSteps: 600 },
  /** From a coarser solution or a waveform, which is usually close. */
  usual: { newtonSteps: 40, linearSteps: 1500 },
  /** One step of a continuation, where a shorter step is the cheaper remedy. */
  step: { newtonSteps: 25, linearSteps: 600 },
  /** With a fast parasitic there may be no solution near the guess, and each step is slow. */
  brief: { newtonSteps: 12, linearSteps: 200 },
  /** Nothing else is left to try. */
  exhaustive: { newtonSteps: 80, linearSteps: Infinity },
} as const;

export const BALANCE = {
  /** The last Newton correction, as a fraction of each amplitude: a hundredth of the default tolerance. */
  finalCorrection: 1e-5,
  /** The same for a solution that only leads to another. */
  roughCorrection: 1e-3,
  /**
   * A count that is plainly not the last is left once a Newton step moves the watched harmonics by under this fraction of
   * their change from the count before, and no junction by more than this many thermal voltages.
   */
  earlyExitCorrection: 0.05,
  earlyExitJunctionStep: 2,
  /** An early exit saves nothing in a solve that takes no more than this many Newton steps. */
  quickSteps: 1,
  /** The first harmonic count. Fewer would save no time. */
  firstCount: 8,
  /** From this count on, a failure is no longer put down to too few harmonics. */
  ampleCount: 256,
  /** The automatic count stops at this many harmonics of the highest source: shooting is far quicker beyond it. */
  mostHarmonics: 2048,
  /** It also stops at this many unknowns times harmonics, to bound memory. */
  mostPhasors: 2_000_000,
  /** The harmonics of the highest source that decide the accuracy: those that the table shows. */
  watchedHarmonics: 10,
  /** A first count must leave out less than this of each source's power, or two counts could both miss a pulse. */
  missedPower: 0.005,
  /** A formula with a condition may switch between the samples of any lower count. */
  switchedCount: 128,
  /** With an error above this and no way to more harmonics, there is no result worth giving. */
  uselessError: 0.05,
  /** A solution that is this far from a time-domain waveform is a worse guess for the next count than the waveform. */
  poorGuess: 0.05,
  /** The GMRES steps that source stepping may take before shooting is the cheaper start. */
  steppingLinearSteps: 3000,
  /** The GMRES steps of one solve with a fast parasitic. */
  briefIterations: 60,
  /** The Newton steps that use SPICE's junction limiting alone, before the more cautious kind. */
  plainLimitingSteps: 3,
} as const;

export const BALANCE_GMRES = {
  /** The longest Krylov basis of one solve. */
  mostIterations: 400,
  /** The forcing term is the relative residual asked of GMRES. It tightens tenfold for every few Newton steps. */
  firstForcingTerm: 1e-2,
  lastForcingTerm: 1e-4,
  stepsPerDecade: 4,
  /** The first forcing term of a count that may be left early, if each solve costs over this many plain steps. */
  earlyExitForcingTerm: 0.05,
  longSolve: 100,
  /** A circuit that once needs this many Newton steps has weakly damped modes, so it keeps the tightest term. */
  tightAfter: 20,
  /** In plain GMRES steps: a step with both preconditioners, and factoring the second before it closes the cycle. */
  steppedStepCost: 3.5,
  steppedFactorCost: 6,
  /** The same for a whole time-stepped solve, before one has been tried. */
  firstSteppedCost: 30,
  /** A solve is stopped once it has cost this many times what the other preconditioner is expected to. */
  costMargin: 1.5,
  /** Past this many charges, or unknowns times samples, the time-stepping preconditioner takes too long to factor. */
  mostSteppedCharges: 300,
  largestSteppedSize: 1e6,
  /** That preconditioner resolves the delayed samples that wrap round the period into about this many pieces. */
  delayedPieces: 32,
} as const;

export const SHOOTING = {
  /** The limits of one Newton solve, and of each GMRES solve in it. */
  newtonSteps: 120,
  linearSteps: 600,
  /** An autonomous solve is given up after this many Newton steps that do not reduce its error. */
  fruitlessSteps: 6,
  /** The largest fraction by which one Newton step may change the period. */
  largestPeriodCorrection: 0.15,
  /** The time steps of the first grid, and the most of any. */
  firstSteps: 32,
  mostSteps: 131_072,
  /** The limit of time steps times terms of the equations, since the stored LU factors are in proportion to it. */
  storage: 8e6,
  /** If halving the steps moves the period by more than this fraction, the longest steps are cut further. */
  periodDrift: 2e-3,
  /** As a fraction of the period: no step is split below this. */
  shortestStep: 1e-10,
  /** Below this fraction, a step's local error counts for less, since an algebraic unknown may truly jump. */
  shortStep: 1 / 4096,
  /** The same for an oscillator's charges. They need much shorter steps, since its edges set its period. */
  shortAutonomousStep: 1e-7,
  /** If Newton fails on a step of this fraction, the circuit may be jumping. */
  jumpStep: 1e-8,
  /** Newton fails on a step now and then. After this many failures something chatters, and splitting will not end it. */
  mostFailedSteps: 3000,
} as const;

export const TONES = {
  /** Each tone starts with the harmonics that third-order products need. */
  firstCount: 3,
  /** A source above this harmonic of the slowest is a separate tone, or too few of its harmonics would fit. */
  highestHarmonic: 200,
  /** The mixing products up to this order decide the accuracy. */
  watchedOrder: 3,
  /** The automatic choice stops at this many samples, samples times derivatives, or phasors, to bound time and memory. */
  mostSamples: 2 ** 16,
  mostDerivativeSamples: 2e7,
  mostPhasors: 1e6,
  /** A tone gets more harmonics if its highest are at least this fraction of those of the tone that needs them most. */
  significantEdge: 0.05,
  /** With an error above this and no way to more frequencies, there is no result worth giving. */
  uselessError: 0.2,
  /** Under this error, refinement stops after a solve of `mostWork` GMRES steps times samples. The next takes a second. */
  fairError: 0.05,
  mostWork: 3e6,
  /** Tones within this fraction of a carrier from its harmonics are its envelope, to the time-stepping preconditioner. */
  carrierOffset: 0.25,
  /** Frequencies this close, as a fraction of the highest tone, differ only by rounding. */
  coincident: 1e-13,
  /** A source may lie on a mixing product up to this order. */
  highestSourceOrder: 3,
  /** A carrier above this harmonic of its modulation is a tone of its own. */
  highestCarrier: 32,
  /** A truncation may leave out a source's sidebands that are under this fraction of its largest. */
  faintSideband: 0.03,
} as const;

export const CONTINUATION = {
  /** In sweep points: the first step from a single solution, which gives no secant to predict with. */
  firstStep: 1 / 8,
  /** The shortest step before a fold is suspected. Each failure on the way there is a slow Newton solve. */
  shortestStep: 1 / 40,
  /** A solution is on the same branch if it is off its prediction by under this fraction of the step... */
  predictorTolerance: 0.5,
  /** ...plus this fraction of its own swing, which allows for the error of rough solutions. */
  scatter: 0.03,
  /** Round a fold: the longest arc as a fraction of the swing, short enough to place the fold to about 0.1 %. */
  longestArc: 0.08,
  mostSteps: 400,
  /** The step of the difference quotient along the sweep. */
  differenceStep: 1e-5,
  /** Two shooting solutions are compared on this many harmonics of the highest source. */
  comparedHarmonics: 3,
} as const;

export const GROWTH = {
  /** In nominal units: a mode starts at a level where most circuits are linear, and is unbounded past the last. */
  firstLevel: 1e-3,
  lastLevel: 1e7,
  /** The circuit counts as linear, and takes long steps, while the growth rate is within this fraction of the pole's. */
  linear: 0.003,
  /** A continuation that still fails at this harmonic count is no artefact of too few harmonics. */
  lastCount: 128,
  /** The last resort is hardly more than a describing function, but keeps the second harmonic that shifts the bias. */
  fewestHarmonics: 2,
  mostSteps: 120,
} as const;

export const LOCKING = {
  /** The phases per cycle of the drive at which the locked frequency is solved. A sine needs far fewer. */
  phases: 12,
  /** A mode further than this fraction from a harmonic of the drive is left to the settling transient. */
  detuning: 0.15,
  /** A mode above this harmonic of the drive is a parasitic, with no locked state worth the search. */
  highestHarmonic: 4,
} as const;

export const SETTLING = {
  /** The work of a transient that must succeed, and of one that is only worth a try. */
  longRun: 6e7,
  shortRun: 6e6,
  /** Newton is tried once a period changes the state by this fraction of its swing: driven, and autonomous. */
  nearlyPeriodic: 2e-3,
  nearlyRecurrent: 0.01,
  /** The same threshold once the work budget is spent. */
  roughlyRecurrent: 0.3,
  /** A coarse transient only starts harmonic balance. This threshold and period limit keep it cheaper than shooting. */
  coarseChange: 0.02,
  coarsePeriods: 40,
  /** From this many unknowns, a coarse transient is a cheaper start than shooting. */
  coarseFromSize: 300,
  /** The guesses that one transient may give. A slowly growing cycle looks periodic at first. */
  mostGuesses: 3,
  /** The periods that move a guess off an unstable cycle, or bring a fast parasitic near its steady form. */
  shortPeriods: 6,
  /** In seconds. A circuit that has done nothing for this long is at rest. */
  restingTime: 1e6,
  /** A swing that has decayed to this fraction of its largest is only the integrator's own ringing. */
  deadSwing: 1e-4,
  /** The most numbers that are kept, to bound memory. */
  mostRecorded: 1e7,
  /** The work of the transient in `compare`, about a minute, and that when the solution is known to be unstable. */
  comparedRun: 4e8,
  unstableRun: 2e7,
  /** In seconds. With no pole to go by, a transient starts with steps this short, and they grow. */
  firstStep: 1e-12,
} as const;

/** The search of a transient for a period that is not known. */
export const RECURRENCE = {
  /** One period may hold this many rising edges of the signal that marks it. */
  mostRises: 12,
  /** Two periods are compared at this many times. It is prime, so that no harmonic hides between them. */
  probes: 97,
  /** A signal that swings by under this fraction of the largest is judged against that level. */
  quietLevel: 0.02,
  /** A Radau step has three stages, so it can span this many points of the transient. */
  pointsPerStep: 3,
  /** A cycle starts far from its edges: in the longest time that a run of 1/n of its steps covers, for this n. */
  quietStepsOneIn: 12,
} as const;

export const OSCILLATOR = {
  /** The most unstable modes to try. Any more are a transmission line's overtones. */
  mostModes: 4,
  /** A mode that grows by more nepers a radian than this saturates before it has rung, so a transient is quickest. */
  fastGrowth: 0.3,
  /** A result within this ratio of `freq=` ends the search. A pole beyond the second is not tried once there is a result. */
  nearRatio: 1.15,
  farRatio: 4,
  /** Two cycles whose frequencies are within this ratio are taken to be of one mode. */
  sameRatio: 1.02,
  /** An unstable mode this many times above the oscillation has time to ring within each cycle: a fast parasitic. */
  parasiticRatio: 6,
  /** The automatic count then stops at this many times the parasitic, since each doubling takes seconds. */
  parasiticReach: 4,
  parasiticCount: 128,
  /** The fraction of the frequency that Newton takes as a large step. */
  frequencyScale: 0.1,
  /** A harmonic under this fraction of its signal's largest is absent, so the true period may be shorter. */
  absentHarmonic: 1e-3,
  /** A model that is exact at one frequency is rebuilt if this far off: a skin resistance then errs by 0.05 %. */
  mistuning: 1e-3,
  mostRetunings: 4,
  /** In volts: about what thermal noise leaves in a resonator, and what a start-up is timed from. */
  noiseVolts: 1e-6,
  /** A mode is a parasitic if its amplitude at the output is under this fraction of another mode's. */
  faintMode: 0.1,
  /** Modes with growth rates within this fraction, like a transmission line's overtones, are tried lowest first. */
  equalGrowth: 1e-6,
} as const;

export const HAND_OVER = {
  /** The tolerance of a shooting solution that only serves as a guess. */
  roughTolerance: 0.02,
  /** A waveform whose period is over this many times its shortest edge is left to shooting. */
  sharpestEdge: 256,
  /** So is one whose sharpness times its unknowns is over this: a long ring, in which each stage has its own edge. */
  mostEdges: 8000,
  /** A driven waveform is left to shooting if its sharpness is this many times the most harmonics that are allowed. */
  edgesPerHarmonic: 4,
  /** Shooting is tried if a spectrum with the most harmonics has a larger error than this. */
  poorError: 0.01,
  /** Newton fails, and slowly, if harmonics of a device's states above this fraction of their largest are left out. */
  faintTail: 2e-3,
  /** The fewest harmonics in the result of `.pss`, as the interface promises. */
  fewestShotHarmonics: 32,
} as const;

export const STABILITY = {
  /** The fewest steps in a period. They damp a mode below the harmonic `wellResolved` by under 1e-7 a period. */
  fewestSteps: 64,
  wellResolved: 1.5,
  /** A driven cycle's steps are joined while a cubic holds each unknown to this fraction of its swing... */
  thinnedUnknowns: 5e-3,
  /** ...and each derivative to this fraction of its peak. A swing counts as at least this fraction of the largest. */
  thinnedDerivatives: 0.02,
  quietUnknown: 1e-3,
  /** With fewer steps times terms than this, joining the steps would cost more than it saves. */
  leastThinnedWork: 1e4,
  /** With gain, they are not joined to fewer than this many, so that a parasitic among the harmonics can still grow. */
  fewestWithGain: 128,
  /**
   * Discretisation error moves a multiplier off the unit circle by up to the first. For a slow mode the margin is
   * proportional to its rate, but no less than rounding.
   */
  neutralMargin: 1e-6,
  marginPerRate: 0.01,
  roundingMargin: 1e-9,
  /** A growth that changes by more than this fraction when the steps are halved is an artefact of the grid. */
  sameGrowth: 0.2,
  /** If the growth has not converged at eight times the steps, more will not help. */
  finestDivision: 8,
  /** If a time shift grows by this fraction of a mode's growth, the grid does not resolve the cycle's edges. */
  timeShiftError: 0.3,
  /** Steps times terms of the equations, over all of Arnoldi's iterations: about a second. */
  workBudget: 2e7,
  /** The fixed cost of a step, counted in terms. */
  stepOverhead: 60,
  /** The length of a perturbation times the square of the iterations, which is the cost of orthogonalising them. */
  basisBudget: 1e8,
  /** Fewer iterations do not separate the leading multipliers. With more, the dense eigenvalue problem dominates. */
  fewestIterations: 12,
  mostIterations: 160,
  /** The most numbers that one perturbation may hold, to bound memory. */
  longestHistory: 5e5,
  /** Up to this length, forming the monodromy matrix costs fewer periods than the few solves of one noise offset. */
  formedAtOnce: 100,
  /** Past this length, a product with that matrix costs as much as a period. */
  longestFormed: 400,
  /** The instants at which the circuit is frozen to look for a latch. One seen at two is not a passing transition. */
  frozenInstants: 8,
  /** A fit with more error than this says nothing about the circuit itself. */
  uselessFit: 0.1,
  /** In ohms: turns a delayed voltage into a power, to weigh it against the energy in a charge. */
  waveImpedance: 50,

  /** The multipliers that are listed: as many as fit on a line. */
  listed: 4,
  /** The largest residual of the leading multiplier, and of the others that are listed. The others are only for the reader. */
  leadingResidual: 0.01,
  listedResidual: 0.03,
  /** A residual under this fraction of a multiplier's distance from the unit circle cannot change its side. */
  settledFraction: 0.1,
  /** A multiplier this near to +1 is a slow mode. Bias networks and rational fits have dozens, so only the slowest is listed. */
  slowMode: 1e-3,
  /** Given room, the fastest slow mode is listed too, if it is this many times faster and so has another cause. */
  distinctRate: 10,
  /** A mode with a smaller multiplier is gone within a period. */
  negligible: 1e-3,
  /** For an oscillator, Arnoldi starts from a change of amplitude, plus this much of a vector with every mode. */
  broadStart: 0.1,
  /** A mode with under this fraction of that start is not excited by the amplitude: the added part gives half. */
  leastParticipation: 0.02,

  /**
   * A mode is classified from the spectra of its strongest nodes, up to this many sidebands each way. More would cost
   * more than the check.
   */
  nodesExamined: 4,
  mostSidebands: 1024,
  /** In a circuit with gain, a mode that is strongest above this harmonic is a parasitic, even if it is locked to one. */
  parasiticHarmonic: 4,
  /** Squegging is slower than this fraction of the fundamental. */
  squeggingRate: 0.25,
  /** The power of a squegging mode's second sideband over its first: if the first is at baseband, and if it is beside the carrier. */
  besideBaseband: 0.01,
  besideCarrier: 0.25,

  /** Half the bandwidth of a tuner's resonances, over its fundamental. Above 1/π the reflection would overshoot between the harmonics. */
  tunerHalfBandwidth: 0.3,
  /** Where that is too wide to be passive, it is narrowed by this factor until the Pick matrix keeps this fraction of its diagonal. */
  tunerNarrowing: 0.95,
  tunerMargin: 0.25,
  /** Other tones under this fraction of the strongest, in rms at the nonlinear inputs, change its gain by a few percent at most. */
  smallTones: 0.15,
  /** Growing poles of the averaged circuit and of the operating point that lie within this ratio are one mode. */
  samePole: 1.3,
} as const;
