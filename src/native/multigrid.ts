import { addon, type Handle } from './addon.js';

export interface MultigridLevel {
  size: number;
  nnz: number;
}

export interface NativeMultigrid {
  handle: Handle;
  definite: boolean;
  levels: MultigridLevel[];
}

interface MultigridBindings {
  multigrid(
    A: Handle,
    strengthThreshold: number,
    smoothingSteps: number,
    coarsestSize: number,
    blockSize: number,
    nearNullspace: readonly Float64Array[],
  ): NativeMultigrid;
}

export const multigridKernels = addon as MultigridBindings;
