// The main entry registers the methods and preconditioners that a distributed matrix is given by id.
import '../index.js';

export { DistributedMatrix } from './matrix.js';
export { evenShare, type RowRange } from './partition.js';
export { readDistributedMatrix } from './read.js';
export { blockJacobi, type BlockJacobiOptions, schwarz, type SchwarzOptions } from './schwarz.js';
export { together } from './together.js';
export { rank, size } from './world.js';
