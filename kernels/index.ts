// AssemblyScript. scripts/kernels.js compiles it, and numeric/arena.ts declares these functions to TypeScript.
export { toSamples, toSpectra } from './fft';
export { addLinks, solveLines, transpose } from './lines';
export { addScaled, orthonormalize, throughSlopes } from './vectors';
