import {
  type Field,
  type SolveOptions,
  solve,
  SparseMatrix,
  sumOf,
  symmetricPart,
} from 'skewsolve';
import { randomMatrix, randomVector } from '../../support/matrices.js';
import { dot, multiply, solveDense, subtract } from '../../support/reference.js';

export const fields = ['real', 'complex'] as const;

/** H + strength·S with H positive definite, and dense solves with H. */
export function dissipativeSystem(field: Field, strength = 6, seed = 1, n = 30) {
  const given = randomMatrix(n, { field, structure: 'hermitian', diagonal: 8, seed });
  const A = sumOf(
    given,
    randomMatrix(n, { field, structure: 'skew-hermitian', seed: seed + 50 }),
    1,
    strength,
  );
  const H = symmetricPart(A);
  const b = randomVector(field === 'complex' ? 2 * n : n, seed + 3);
  const solveH = (r: ArrayLike<number>) => solveDense(H, r);
  const dualNorm = (r: ArrayLike<number>) => Math.sqrt(dot(r, solveH(r), field)[0]);
  const residualOf = (x: Float64Array) => subtract(b, multiply(A, x));
  return { A, H, b, solveH, dualNorm, residualOf };
}

export const iterate = (A: SparseMatrix, b: Float64Array, options: SolveOptions, steps: number) =>
  solve(A, b, { ...options, tolerance: 0, maxIterations: steps }).x;

export const codeOf = (work: () => unknown) => {
  try {
    work();
  } catch (error) {
    return (error as { code: string }).code;
  }
  return 'nothing thrown';
};

export const diagonal = (...entries: number[]) =>
  SparseMatrix.fromDense(entries.map((entry, i) => entries.map((_, j) => (i === j ? entry : 0))));

/** A with only its plain product. */
export const withoutAdjoint = (A: SparseMatrix) => ({
  rows: A.rows,
  cols: A.cols,
  field: A.field,
  multiply: (x: Float64Array) => A.multiply(x),
});
