import { addon, type Handle } from './addon.js';
import type { NativeMatrix } from './matrix.js';

export type NativeOrdering = 'natural' | 'rcm' | 'amd' | 'matched' | 'matched-rcm';

interface NativeStorage {
  precision?: 'double' | 'single' | 'auto';
}

export interface NativeDropping extends NativeStorage {
  dropTolerance: number;
  fillCap: number;
  adaptive?: boolean;
}

interface NativeLdl extends NativeDropping {
  ordering: NativeOrdering;
  scaling: 'none' | 'ruiz' | 'matching';
  absolute: boolean;
}

/** Report in native/factor/incomplete/factor.hpp. */
export interface IncompleteReport {
  fill: number;
  substitutedPivots: number;
  shift: number;
  instability: number;
  contraction: number;
  tolerance?: number;
  criticalPath: number;
  single: boolean;
  definite: boolean;
}

interface IncompleteBindings {
  jacobi(A: Handle): Handle;
  ssor(A: Handle, settings: NativeStorage & { omega: number }): Handle;
  ilu0(A: Handle, settings: NativeStorage): Handle;
  ic0(A: Handle, settings: NativeStorage & { shift: number }): Handle;
  ilut(
    A: Handle,
    settings: NativeDropping & {
      pivotThreshold: number;
      matching: boolean;
      ordering: NativeOrdering;
    },
  ): Handle;
  approximateCholesky(
    A: Handle,
    settings: NativeStorage & { samples: number; seed: number },
  ): Handle;
  ict(A: Handle, settings: NativeDropping & { shift: number; ordering: NativeOrdering }): Handle;
  ildl(A: Handle, settings: NativeLdl & { eigenvalueFloor: number }): Handle;
  skewIldl(
    A: Handle,
    settings: NativeLdl & {
      pivoting: 'none' | 'partial' | 'rook';
      pivotThreshold: number;
      dropRule: 'entry' | 'block' | 'pattern';
    },
  ): Handle;
  incompleteReport(factor: Handle): IncompleteReport;
  incompleteNegatives(factor: Handle): Int32Array;
  incompleteHalf(factor: Handle, which: 'left' | 'right'): Handle;
  incompleteParts(factor: Handle): {
    lower: NativeMatrix;
    diagonal: NativeMatrix;
    upper: NativeMatrix;
    rowOrder: Int32Array;
    columnOrder: Int32Array;
  };
}

export const incompleteKernels = addon as IncompleteBindings;
