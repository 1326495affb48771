export { type Mathjs, toMathjs } from '../matrix/to-mathjs.js';
export {
  type ConvergencePlotOptions,
  type ConvergenceSeries,
  plotConvergence,
} from './convergence-plot.js';
export type { FileDestination } from './destination.js';
export { readMatrix, type ReadOptions, readVector, readVectors, type Vectors } from './read.js';
export type { FileSource } from './source.js';
export { plotSparsity, type SparsityPlotOptions } from './sparsity-plot.js';
export {
  writeMatrix,
  type WriteMatrixOptions,
  type WriteOptions,
  writeVector,
  type WriteVectorOptions,
} from './write.js';
