/** Bounds on what a model may ask of the compiler. Each is several times what the largest public model needs. */
export const MODEL_LIMITS = {
  /** Tokens read, counting a macro's text at each use and a file at each inclusion. */
  tokens: 3_000_000,
  /** Levels of macros and of included files. */
  nesting: 64,
  /** Levels of statements, operations and calls, one inside another. */
  depth: 800,
  /** Statements and operations, counting a function's at each call. */
  operations: 1_500_000,
} as const;
