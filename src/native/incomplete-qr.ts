import { addon, type Handle } from './addon.js';
import type { NativeMatrix } from './matrix.js';

interface IncompleteQrBindings {
  /** These two return a factor that the functions of incomplete.ts take. */
  igo(A: Handle): Handle;
  imgs(A: Handle, dropTolerance: number, fillCap: number): Handle;
  /** A*A + damping²·I, with only the diagonal of what dense rows add. */
  sparseNormalMatrix(A: Handle, damping: number): NativeMatrix;
}

export const incompleteQrKernels = addon as IncompleteQrBindings;
