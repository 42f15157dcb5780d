/** Bounds on what a netlist may ask for. They are far above real use, and are checked before memory is taken. */
export const LIMITS = {
  /** The size of one file, in megabytes. */
  fileMegabytes: 200,
  /** Levels of included files, and of subcircuits. */
  nesting: 50,
  /** Cards read, counting a file each time it is included. */
  cards: 2_000_000,
  /** Elements after subcircuits are expanded. */
  elements: 1_000_000,
  /** Operations in one expression, after functions are expanded. */
  expressionSize: 100_000,
  /** Levels of operations in one expression. */
  expressionDepth: 1000,
  ports: 256,
  /** Ports of a Touchstone block in the time domain. */
  fittedPorts: 32,
  harmonics: 8192,
  /** The highest sideband that a card may name. */
  sidebands: 1024,
  tones: 4,
  /** Time samples in harmonic balance with several tones. */
  toneSamples: 1_048_576,
  /** Unknowns times harmonics in harmonic balance. */
  phasors: 10_000_000,
  sweepPoints: 1_000_000,
  /** Numbers in one result. */
  resultValues: 20_000_000,
  /** Numbers in all the results of a sweep. */
  sweepValues: 200_000_000,
  /** Steps of one transient, each as long as its card allows. */
  timeSteps: 100_000_000,
} as const;
