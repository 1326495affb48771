import { addon, type Handle } from './addon.js';

/** Each returns a factor that the functions of incomplete.ts take. */
interface IncompleteQrBindings {
  igo(A: Handle): Handle;
  imgs(A: Handle, dropTolerance: number, fillCap: number): Handle;
}

export const incompleteQrKernels = addon as IncompleteQrBindings;
