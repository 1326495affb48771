import { gallery, nullSpace, nullSpaceAsync, SolverPool, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { dot, multiply, norm } from '../support/reference.js';
import { neumann, ofRank } from '../support/singular.js';

function expectNullBasis(A: SparseMatrix, basis: Float64Array[], count: number) {
  expect(basis).toHaveLength(count);
  for (const [i, v] of basis.entries()) {
    expect(norm(multiply(A, v))).toBeLessThan(1e-11);
    for (const [j, w] of basis.entries()) {
      const [re, im] = dot(v, w, A.field);
      expect(Math.hypot(re - Number(i === j), im)).toBeLessThan(1e-13);
    }
  }
}

describe('nullSpace', () => {
  it.each(['real', 'complex'] as const)('gives an orthonormal basis for any %s matrix', (field) => {
    for (const A of [
      ofRank([14, 9], 4, field),
      ofRank([6, 13], 4, field),
      ofRank([11, 11], 4, field),
      ofRank([11, 11], 4, field, 'indefinite'),
      ofRank([11, 11], 4, field, 'skew'),
    ]) {
      expectNullBasis(A, nullSpace(A), A.cols - 4);
    }
  });

  it('has a vector for each component of a Laplacian, and none for a regular matrix', async () => {
    const { A } = neumann(10, 3, 2);
    const basis = nullSpace(A);
    expectNullBasis(A, basis, 5);
    expect(await nullSpaceAsync(A)).toEqual(basis);
    await using pool = new SolverPool({ size: 1 });
    expect(await pool.nullSpace(gallery.poisson(4).A)).toEqual([]);
  });

  it('refuses a basis that cannot fit, and keeps to its limits', () => {
    const n = 1_000_000;
    const entries = { rowIndices: [0], columnIndices: [0], values: [1] };
    expect(() => nullSpace(SparseMatrix.fromTriplets({ rows: n, cols: n, ...entries }))).toThrow(
      expect.objectContaining({
        code: 'ERR_MEMORY_BUDGET',
        message: expect.stringContaining('999999 null vectors'),
      }),
    );
    const { A } = neumann(4);
    expect(() => nullSpace(A, { timeLimitMs: 0 })).toThrow('interrupted');
    expect(() => nullSpace(A, { signal: AbortSignal.abort() })).toThrow(
      expect.objectContaining({ name: 'AbortError' }),
    );
  });
});
