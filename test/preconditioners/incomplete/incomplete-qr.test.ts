import { gallery, igo, imgs, type IncompleteFactorization, solve, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { expectNear, fields } from '../../support/general-systems.js';
import { randomMatrix, randomVector, scaledMatrix } from '../../support/matrices.js';
import { dot, multiply, norm, relativeError, residual, toDense } from '../../support/reference.js';

/** The definitions, on dense real rows. */
const definitions = {
  igo(A: number[][]) {
    const W = A.map((row) => [...row]);
    const masked = (i: number, entry: (k: number) => number) =>
      A[i].map((value, k) => (value !== 0 || k === i ? entry(k) : 0));
    for (let j = 0; j < A.length; j++) {
      for (let i = A.length - 1; i > j; i--) {
        const [top, bottom] = [W[j], W[i]];
        if (bottom[j] === 0) continue;
        const [c, s] = [top[j], bottom[j]].map((value) => value / Math.hypot(top[j], bottom[j]));
        W[j] = masked(j, (k) => c * top[k] + s * bottom[k]);
        W[i] = masked(i, (k) => (k === j ? 0 : c * bottom[k] - s * top[k]));
      }
    }
    return W.map((row, i) => row.map((value) => value * Math.sign(row[i])));
  },
  imgs(A: number[][]) {
    const Q = A.map((_, j) => A.map((row) => row[j]));
    const R = A.map((row) => row.map(() => 0));
    for (let j = 0; j < A.length; j++) {
      for (let i = 0; i < j; i++) {
        R[i][j] = A[i][j] === 0 ? 0 : dot(Q[i], Q[j])[0];
        Q[j] = Q[j].map((value, k) => value - R[i][j] * Q[i][k]);
      }
      R[j][j] = norm(Q[j]);
      Q[j] = Q[j].map((value) => value / R[j][j]);
    }
    return R;
  },
};

const builders: Record<'igo' | 'imgs', (A: SparseMatrix) => IncompleteFactorization> = {
  igo,
  imgs: (A) => imgs(A, { dropTolerance: 0 }),
};

/** A tridiagonal matrix with a dense first or last row and column. */
function arrow(n: number, hub: number) {
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  const entries = randomVector(4 * n);
  for (let i = 0; i < n; i++) {
    rowIndices.push(i, i, hub, i);
    columnIndices.push(i, hub, i, (i + 1) % n);
    values.push(3, ...entries.slice(4 * i, 4 * i + 3));
  }
  return SparseMatrix.fromTriplets({ rows: n, cols: n, rowIndices, columnIndices, values });
}

describe.each(['igo', 'imgs'] as const)('%s', (kind) => {
  const build = builders[kind];

  it('matches its dense definition, also with a weak diagonal or a dense row', () => {
    const weak = randomMatrix(40, { perRow: 12, diagonal: 1e-9, seed: 3 });
    for (const A of [
      randomMatrix(40, { perRow: 5, diagonal: 2 }),
      weak,
      arrow(40, 0),
      arrow(40, 39),
    ]) {
      const R = SparseMatrix.fromDense(definitions[kind](toDense(A)));
      const x = randomVector(40);
      const M = build(A);
      const { diagonal, upper } = M.factors();
      expect(relativeError(multiply(diagonal, multiply(upper, x)), multiply(R, x))).toBeLessThan(
        1e-12,
      );
      expect(M.halves()[0].apply(x)).toEqual(x);
    }
  });

  it.each(fields)('is the complete factorization of a dense %s matrix, at any scale', (field) => {
    const dense = randomMatrix(8, { field, perRow: 80, diagonal: 1 });
    const x = randomVector(field === 'real' ? 8 : 16);
    for (const A of [dense, scaledMatrix(dense, 2 ** 600), scaledMatrix(dense, 2 ** -600)]) {
      expect(norm(multiply(A, build(A).apply(x))) / norm(x)).toBeCloseTo(1, 11);
    }
  });

  it('speeds LSQR up', () => {
    const { A, b } = gallery.stollConvection();
    const { x, iterations } = solve(A, b, { method: 'lsqr', preconditioner: kind });
    expect(residual(A, x, b)).toBeLessThanOrEqual(1e-8);
    expectNear(iterations, kind === 'igo' ? 71 : 66, 3);
  });

  it('keeps R within the pattern of a large matrix with a dense row and column', () => {
    for (const A of [arrow(20000, 0), arrow(20000, 19999)]) {
      expect({ igo, imgs }[kind](A).fill).toBeLessThanOrEqual(A.nnz);
    }
  });

  it('names the row where the diagonal of R vanishes', () => {
    const A = SparseMatrix.fromDense([
      [3, 6],
      [4, 8],
    ]);
    expect(() => build(A)).toThrow(/row 1\./);
    expect(build(SparseMatrix.fromDense([])).fill).toBe(0);
  });
});
