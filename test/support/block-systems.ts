import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { SolveResult, SparseMatrix } from 'skewsolve';
import { expect } from 'vitest';
import { blockOf } from '../../bench/papers/saddle-point.js';
import { residual, toDense } from './reference.js';

export const dense = (A: SparseMatrix) => new Matrix(toDense(A));

export function blocksOf({ A: K, split }: { A: SparseMatrix; split: number }) {
  const [first, second] = [[0, split] as const, [split, K.rows] as const];
  return {
    A: blockOf(K, first, first),
    Bt: blockOf(K, first, second),
    B: blockOf(K, second, first),
    corner: blockOf(K, second, second),
  };
}

/** The real parts, rising. */
export const eigenvalues = (X: Matrix) =>
  new EigenvalueDecomposition(X).realEigenvalues.toSorted((p, q) => p - q);

export function expectSolved(
  { A, b }: { A: SparseMatrix; b: Float64Array },
  result: SolveResult,
  tolerance = 1e-8,
) {
  expect(result.status, `${result.method}: ${result.message}`).toBe('converged');
  expect(residual(A, result.x, b)).toBeLessThan(tolerance * 1.001);
}

export function expectWithin(actual: number, expected: number, share: number) {
  expect(Math.abs(actual / expected - 1), `${actual} against ${expected}`).toBeLessThan(share);
}

export function expectRefusal(work: () => unknown, code: string, message: RegExp) {
  expect(work).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
}
