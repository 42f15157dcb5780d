// AssemblyScript. scripts/kernels.js compiles it, and declares these functions to TypeScript.
export { toSamples, toSpectra } from './fft';
export { addPiece } from './fourier-integral';
export { addLinks, factorFrequencies, solveFrequencies } from './frequencies';
export { finishStep, judgeStep, limitStep, solveStep, sumStep } from './implicit-step';
export { finishOutputs, largestJunctionStep, limitJunctions } from './junctions';
export { factor, solve, solveTransposed } from './lu';
export { march, marchWide, sumVarying } from './march';
export { exp, log, pow, tanh } from './math';
export { clear, copy } from './memory';
export { propagateBackward, propagateForward } from './propagation';
export { assembleMatrix, prepareMatrix } from './stage-matrix';
export { moveBins, transformAxis, transpose } from './tones';
export { addScaled, dot, largestPhasor, mean, orthogonalize, scaleInto, throughDerivatives } from './vectors';
