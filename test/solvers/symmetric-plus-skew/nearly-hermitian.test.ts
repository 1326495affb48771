import {
  type Field,
  gallery,
  schurComplementPreconditioner,
  shifted,
  solve,
  SparseMatrix,
  sumOf,
} from 'skewsolve';
import { orthogonalityLoss, pgmresBasis, skewLowRankFactor } from 'skewsolve/tools';
import { describe, expect, it } from 'vitest';
import { randomMatrix, randomVector } from '../../support/matrices.js';
import {
  addScaled,
  dot,
  krylovBasis,
  minimizeResidual,
  multiply,
  relativeError,
  residual,
  subtract,
} from '../../support/reference.js';
import { codeOf, diagonal, fields, iterate, withoutAdjoint } from './support.js';

/** An indefinite Hermitian matrix plus a skew part of rank 4. */
function system(field: Field) {
  const H = shifted(randomMatrix(40, { field, structure: 'hermitian', diagonal: 4 }), -2);
  const values = field === 'real' ? [0.3, 0.2] : [0.3, 0.1, 0.2, -0.1];
  const entries = { rowIndices: [9, 30], columnIndices: [1, 4], values };
  const S = SparseMatrix.fromTriplets({
    rows: 40,
    cols: 40,
    field,
    structure: 'skew-hermitian',
    ...entries,
  });
  return { A: sumOf(H, S), S, b: randomVector(field === 'real' ? 40 : 80) };
}

describe.each(fields)('%s', (field) => {
  const { A, S, b } = system(field);
  const apply = (v: Float64Array) => multiply(A, v);

  it('finds F and C with S = F·C·F*', () => {
    const { F, C } = skewLowRankFactor(A);
    expect(F).toHaveLength(4);
    expect(orthogonalityLoss(F, { field })).toBeLessThan(1e-14);
    const projected = F.flatMap((f) => dot(f, b, field).slice(0, field === 'real' ? 1 : 2));
    const y = multiply(SparseMatrix.fromDense(C, { field }), projected);
    const image = F.reduce(
      (sum, f, j) => addScaled(sum, field === 'real' ? [y[j], 0] : [y[2 * j], y[2 * j + 1]], f),
      b.map(() => 0),
    );
    expect(relativeError(image, multiply(S, b))).toBeLessThan(1e-13);
    expect(codeOf(() => skewLowRankFactor(A, { maxRank: 3 }))).toBe('ERR_STRUCTURE');
  });

  it('pgmres takes the iterates and the basis of GMRES', () => {
    for (const k of [1, 2, 3, 10]) {
      const expected = minimizeResidual(apply, b, krylovBasis(apply, b, k, field), field);
      expect(relativeError(iterate(A, b, { method: 'pgmres' }, k), expected)).toBeLessThan(1e-9);
    }
    expect(relativeError(pgmresBasis(A, b, 6)[5], krylovBasis(apply, b, 6, field)[5])).toBeLessThan(
      1e-11,
    );
  });

  it('schur-complement starts as MINRES on H, and its estimate bounds the residual', () => {
    const H = sumOf(A, S, 1, -1);
    const onH = (v: Float64Array) => multiply(H, v);
    const expected = minimizeResidual(onH, b, krylovBasis(onH, b, 5, field), field);
    expect(relativeError(iterate(A, b, { method: 'schur-complement' }, 5), expected)).toBeLessThan(
      1e-11,
    );
    const { history, iterations } = solve(A, b, { method: 'schur-complement', history: true });
    for (let k = 1; k < iterations; k += 23) {
      const { x } = solve(A, b, { method: 'schur-complement', maxIterations: k });
      expect(residual(A, x, b)).toBeLessThan(history![k] * (1 + 1e-6));
    }
  });

  it.each(['pgmres', 'schur-complement'] as const)(
    '%s needs no adjoint given factors that match',
    (method) => {
      const { F, C } = skewLowRankFactor(A);
      const run = (skewFactor?: { F: readonly unknown[]; C: readonly unknown[] }) =>
        solve(withoutAdjoint(A), b, { method, skewFactor: skewFactor as never, tolerance: 1e-5 });
      expect(residual(A, run({ F, C }).x, b)).toBeLessThan(1e-5);
      expect(codeOf(() => run())).toBe('ERR_STRUCTURE');
      expect(codeOf(() => run({ F: F.toReversed(), C }))).toBe('ERR_STRUCTURE');
      expect(codeOf(() => run({ F, C: C.slice(1) }))).toBe('ERR_INVALID_ARGUMENT');
    },
  );

  it('inverts H + F·C·F* as a preconditioner, to its tolerance', () => {
    expect(residual(A, schurComplementPreconditioner(A).apply(b), b)).toBeLessThan(1e-6);
  });
});

it('finds the dominant part of a skew part of full rank', () => {
  const A = sumOf(gallery.skewBlocks(500, 100).A, shifted(gallery.skewBand(500, 1).A, -1), 1, 1e-3);
  const b = randomVector(500);
  expect(codeOf(() => solve(A, b, { method: 'schur-complement' }))).toBe('ERR_STRUCTURE');
  const result = solve(A, b, {
    method: 'fgmres',
    preconditioner: 'schur-complement-preconditioner',
  });
  expect(residual(A, result.x, b)).toBeLessThan(1e-8);
  expect(result.iterations).toBeLessThanOrEqual(5);
});

it('takes steps that do not depend on the size of the skew part, and is MINRES without one', () => {
  const steps = [0.01, 1, 100].map((gamma) => {
    const { A, b, skewFactor } = gallery.skewBlocks(200, gamma);
    return solve(A, b, { method: 'schur-complement', skewFactor }).iterations;
  });
  // The driver may accept x before the last run has reached its own target.
  expect(Math.max(...steps) - Math.min(...steps)).toBeLessThanOrEqual(1);
  const { A, b } = gallery.skewBlocks(200, 0);
  expect(
    relativeError(
      iterate(A, b, { method: 'schur-complement' }, 9),
      iterate(A, b, { method: 'minres' }, 9),
    ),
  ).toBeLessThan(1e-13);
});

it('reports a singular H, a singular A and a stalled pgmres', () => {
  const { A, b } = gallery.skewBlocks(200, 4, 0);
  expect(solve(A, b, { method: 'schur-complement' })).toMatchObject({
    status: 'breakdown',
    message: expect.stringMatching(/shift/),
  });
  expect(solve(diagonal(0, 0), [1, 1], { method: 'pgmres' }).status).toBe('singular');
  const skewFactor = { F: [[1, 0]], C: [[-1]] };
  expect(solve(diagonal(0, 1), [1, 1], { method: 'schur-complement', skewFactor }).message).toMatch(
    /Schur complement is singular/,
  );
  const wave = gallery.waveScattering(10, 100);
  const stalled = solve(wave.A, wave.b, { method: 'pgmres', tolerance: 1e-10 });
  expect(stalled).toMatchObject({
    status: 'stagnated',
    message: expect.stringMatching(/schur-complement/),
  });
});

it('measures the loss of orthogonality', () => {
  // For two unit vectors it is the modulus of their inner product.
  expect(
    orthogonalityLoss([
      [2, 0],
      [0.6, 0.8],
    ]),
  ).toBeCloseTo(0.6, 14);
  expect(
    orthogonalityLoss(
      [
        [1, 0, 0, 0],
        [0, 0.6, 0.8, 0],
      ],
      { field: 'complex' },
    ),
  ).toBeCloseTo(0.6, 14);
  const [u, v] = [randomVector(5), randomVector(5, 2)];
  expect(orthogonalityLoss([u, v, subtract(u, v)])).toBeCloseTo(1, 12);
  expect(codeOf(() => orthogonalityLoss([[1], [1, 2]]))).toBe('ERR_SIZE_MISMATCH');
});
