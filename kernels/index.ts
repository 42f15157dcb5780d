// AssemblyScript. scripts/kernels.js compiles it, and declares these functions to TypeScript.
export { toSamples, toSpectra } from './fft';
export { addLinks, solveFrequencies, transpose } from './frequencies';
export { exp, log, pow, tanh } from './math';
export { clear, copy } from './memory';
export { addScaled, orthonormalize, throughDerivatives } from './vectors';
