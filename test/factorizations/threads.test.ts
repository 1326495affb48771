import { runtime } from '#internal/native/runtime.js';
import { factorize, gallery, runtimeInfo, setThreads } from 'skewsolve';
import { afterEach, describe, expect, it } from 'vitest';
import { randomMatrix, randomVector } from '../support/matrices.js';
import { multiply, relativeError } from '../support/reference.js';

const { threads: usual } = runtimeInfo();
afterEach(() => setThreads(usual));

describe('a factorization on many threads', { tags: 'long' }, () => {
  it.each([
    ['a mesh', () => gallery.convectionDiffusion(18).A],
    ['an indefinite matrix', () => randomMatrix(2500, { structure: 'symmetric', diagonal: 0.1 })],
    ['a skew matrix', () => randomMatrix(2500, { structure: 'skew', perRow: 4 })],
    ['a complex matrix', () => randomMatrix(1500, { field: 'complex', diagonal: 0.5 })],
  ])('gives %s the same bits as on one', (_name, make) => {
    const A = make();
    const x = randomVector(A.rows * (A.field === 'complex' ? 2 : 1));
    const b = multiply(A, x);
    const [first, ...others] = [1, 2, 16].map((threads) => {
      setThreads(threads);
      using F = factorize(A, { ordering: 'amd', pivotThreshold: 0.1 });
      setThreads(1);
      return F.apply(b);
    });
    expect(relativeError(first, x)).toBeLessThan(1e-8);
    for (const other of others) expect(other).toEqual(first);
  });

  it('gives the same result while its critical path is measured', () => {
    const { A, b } = gallery.poisson(20);
    setThreads(16);
    let x: Float64Array | undefined;
    const share = runtime.criticalPathShare(() => (x = factorize(A).apply(b)));
    expect(x).toEqual(factorize(A).apply(b));
    expect(share).toBeGreaterThan(0);
    expect(share).toBeLessThan(1);
    expect(() => runtime.criticalPathShare(0 as never)).toThrow(/must be a function/);
  });
});
