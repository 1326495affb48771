import { addon, type Handle } from './addon.js';

export interface MultigridLevel {
  size: number;
  nnz: number;
}

export interface NativeMultigrid {
  handle: Handle;
  definite: boolean;
  single: boolean;
  blockSize: number;
  levels: MultigridLevel[];
}

/** What the caller has said of the nodes. 0 stands for a count that was not given. */
export interface NativeNodes {
  blockSize: number;
  dimensions: number;
}

interface MultigridBindings {
  multigrid(
    A: Handle,
    settings: NativeNodes & {
      strengthThreshold: number;
      smoothingSteps: number;
      coarsestSize: number;
      precision: 'double' | 'single' | 'auto';
    },
    coordinates: Float64Array,
    nearNullspace: readonly Float64Array[],
    earlier: Handle | undefined,
  ): NativeMultigrid;
  coordinatesOfUnknowns(
    A: Handle,
    nodes: NativeNodes,
    coordinates: Float64Array,
    unknowns: Int32Array | undefined,
  ): Float64Array;
}

export const multigridKernels = addon as MultigridBindings;
