import {
  createSolver,
  type Field,
  type MethodOptions,
  solve,
  type SolveOptions,
  type Solver,
  SparseMatrix,
  sumOf,
} from 'skewsolve';
import { expect } from 'vitest';
import { randomMatrix, randomVector } from './matrices.js';
import { multiply } from './reference.js';

export const fields = ['real', 'complex'] as const;

/** A small nonsymmetric system, with a nonsymmetric map N that serves as M⁻¹. */
export function smallSystem(field: Field, n = 30) {
  const A = randomMatrix(n, { field, diagonal: 3, seed: 5 });
  const N = randomMatrix(n, { field, diagonal: 8, seed: 6 });
  const vector = (seed: number) => randomVector(field === 'complex' ? 2 * n : n, seed);
  const times = (v: Float64Array) => multiply(A, v);
  const timesAdjoint = (v: Float64Array) => multiply(A, v, true);
  const preconditioner = {
    apply: (v: Float64Array) => multiply(N, v),
    applyAdjoint: (v: Float64Array) => multiply(N, v, true),
    symmetric: false,
    definite: false,
  };
  return {
    A,
    b: vector(7),
    vector,
    times,
    timesAdjoint,
    preconditioner,
    /** A·M⁻¹ and its adjoint. */
    K: (v: Float64Array) => times(preconditioner.apply(v)),
    adjointK: (v: Float64Array) => preconditioner.applyAdjoint(timesAdjoint(v)),
  };
}

export const iterate = (A: SparseMatrix, b: Float64Array, steps: number, options: SolveOptions) =>
  solve(A, b, { ...options, tolerance: 0, maxIterations: steps, history: true });

/** A·e_k = e_{k+1}. */
export function cyclicShift(n: number) {
  const columnIndices = Array.from({ length: n }, (_, k) => k);
  const rowIndices = columnIndices.map((k) => (k + 1) % n);
  const values = columnIndices.map(() => 1);
  return SparseMatrix.fromTriplets({ rows: n, cols: n, rowIndices, columnIndices, values });
}

export const unitVector = (n: number, k: number) =>
  Float64Array.from({ length: n }, (_, i) => Number(i === k));

export const rotation = () =>
  SparseMatrix.fromDense([
    [0, 1],
    [-1, 0],
  ]);

export function expectNear(actual: number, expected: number, slack: number) {
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(slack);
}

/** A + i·diag(entry(k)). */
export function plusImaginaryDiagonal(A: SparseMatrix, entry: (k: number) => number) {
  const indices = Array.from({ length: A.rows }, (_, k) => k);
  const entries = { rowIndices: indices, columnIndices: indices, values: indices.map(entry) };
  const D = SparseMatrix.fromTriplets({ rows: A.rows, cols: A.rows, ...entries });
  return sumOf(A, D, 1, { re: 0, im: 1 });
}

/** The bytes of work vectors that a solver holds after a solve. */
export function storage(A: SparseMatrix, options: MethodOptions, use: (solver: Solver) => unknown) {
  using solver = createSolver(A, options);
  use(solver);
  return (solver as unknown as { workspace: { bytes: number } }).workspace.bytes;
}
