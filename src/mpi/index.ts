// skewsolve/mpi: matrices and preconditioners that are distributed over processes.

// Brings the ids of the preconditioners into the types of a program that imports only this.
export type {} from '../index.js';

export { DistributedMatrix, type DistributedMatrixOptions } from './matrix.js';
export { evenShare, type RowRange } from './partition.js';
export { readDistributedMatrix } from './read.js';
export { blockJacobi, type BlockJacobiOptions, schwarz, type SchwarzOptions } from './schwarz.js';
export { together } from './together.js';
export { rank, size } from './world.js';
