export { convertNetwork, renormalize } from './convert.js';
export { TouchstoneError, type TouchstoneWarning } from './error.js';
export { inspectNetwork, type Extreme, type Inspection } from './inspect.js';
export type { ComplexMatrix, Network, NoisePoint, ParameterKind, Version } from './network.js';
export { readTouchstone, type ReadOptions, type TouchstoneFile } from './read.js';
export { writeTouchstone, type WriteOptions } from './write.js';
