// What holds for every incomplete factorization.
import fc from 'fast-check';
import {
  gallery,
  ic0,
  ict,
  ildl,
  ilu0,
  ilut,
  type IncompleteFactorization,
  jacobi,
  modifiedLdlt,
  runtimeInfo,
  skewIldl,
  skewIldl0,
  solve,
  SparseMatrix,
  ssor,
  type Structure,
  type Field,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { bordered } from '../../support/graphs.js';
import { matrixFree, randomMatrix, randomVector, scaledMatrix } from '../../support/matrices.js';
import { dot, relativeError, residual } from '../../support/reference.js';
import {
  adjoint,
  applied,
  arrow,
  distance,
  factorsOf,
  identity,
  product,
  refusal,
} from './dense.js';

type Build = (A: SparseMatrix) => IncompleteFactorization;
const coarse = { dropTolerance: 0.05 };
const both: Field[] = ['real', 'complex'];

const kinds: [
  name: string,
  build: Build,
  structure: Structure,
  diagonal: number,
  fields: Field[],
][] = [
  ['jacobi', jacobi, 'general', 3, both],
  ['jacobi of a definite matrix', jacobi, 'hermitian', 8, both],
  ['ssor', (A) => ssor(A, { relaxation: 1.3 }), 'general', 3, both],
  ['ssor of a definite matrix', ssor, 'hermitian', 8, both],
  ['ilu0', ilu0, 'general', 3, both],
  ['ilu0 of a definite matrix', ilu0, 'hermitian', 8, both],
  ['ilut', (A) => ilut(A, coarse), 'general', 0.5, both],
  ['ic0', ic0, 'hermitian', 4, both],
  ['ict', (A) => ict(A, coarse), 'hermitian', 4, both],
  ['ildl', (A) => ildl(A, coarse), 'hermitian', 0.2, both],
  ['ildl, absolute', (A) => ildl(A, { ...coarse, absolute: true }), 'hermitian', 0.2, both],
  ['ildl of a symmetric matrix', (A) => ildl(A, coarse), 'symmetric', 0.2, ['complex']],
  ['ildl of a skew-Hermitian matrix', (A) => ildl(A, coarse), 'skew-hermitian', 0.2, ['complex']],
  ['modified-ldlt', modifiedLdlt, 'hermitian', 0.2, both],
  ['skew-ildl', (A) => skewIldl(A, coarse), 'skew', 0, both],
  ['skew-ildl, absolute', (A) => skewIldl(A, { ...coarse, absolute: true }), 'skew', 0, ['real']],
  ['skew-ildl0', skewIldl0, 'skew', 0, both],
];

describe.each(kinds)('%s', (_, build, structure, diagonal, fields) => {
  const sample = (n: number, field: Field, seed = 1) =>
    randomMatrix(n, { field, structure, diagonal, seed });

  it.each(fields)(
    'applies the inverse of its %s factors, their adjoint and their halves',
    (field) => {
      fc.assert(
        fc.property(fc.integer({ min: 1, max: 7 }), fc.nat(), (pairs, seed) => {
          using built = build(sample(2 * pairs, field, seed));
          const inverse = applied(built);
          const [left, right] = built.halves();
          expect(distance(product(inverse, factorsOf(built).M), identity(2 * pairs))).toBeLessThan(
            1e-8,
          );
          expect(distance(product(applied(right), applied(left)), inverse)).toBeLessThan(1e-10);
          for (const map of [built, left, right]) {
            expect(distance(applied(map, 'applyAdjoint'), adjoint(applied(map)))).toBeLessThan(
              1e-10,
            );
          }
          if (built.symmetric) expect(distance(inverse, adjoint(inverse))).toBeLessThan(1e-10);
          const y = randomVector(2 * pairs * (field === 'complex' ? 2 : 1), seed);
          if (built.definite) expect(dot(y, built.apply(y), field)[0]).toBeGreaterThan(0);
        }),
        { numRuns: 10 },
      );
    },
  );

  it('scales with A', () => {
    const A = sample(60, fields[0]);
    const built = build(A);
    const y = randomVector(A.field === 'complex' ? 120 : 60);
    for (const factor of [2 ** 300, 2 ** -300]) {
      const scaled = build(scaledMatrix(A, factor));
      expect(scaled.fill).toBe(built.fill);
      expect(
        relativeError(
          scaled.apply(y).map((v) => v * factor),
          built.apply(y),
        ),
      ).toBeLessThan(1e-13);
    }
  });

  it('takes an empty matrix', () => {
    expect(build(sample(0, fields[0])).apply([])).toHaveLength(0);
  });

  it('refuses an operator, a rectangle and use after disposal', () => {
    const A = sample(6, fields[0]);
    expect(refusal(() => build(matrixFree(A) as unknown as SparseMatrix))).toMatch(
      /ERR_STRUCTURE.*entries/,
    );
    expect(refusal(() => build(randomMatrix(3, { cols: 4 })))).toMatch(/square/);
    const built = build(A);
    built.dispose();
    expect(refusal(() => built.factors())).toMatch(/ERR_DISPOSED/);
  });
});

it('keeps a half alive after its factorization, and then frees everything', () => {
  using A = randomMatrix(200, { diagonal: 3 });
  const whole = ilut(A);
  const [left, right] = whole.halves();
  const x = randomVector(200);
  const expected = whole.apply(x);
  whole.dispose();
  expect(relativeError(right.apply(left.apply(x)), expected)).toBeLessThan(1e-14);
  const before = runtimeInfo().memoryInUse;
  left.dispose();
  right.dispose();
  expect(before - runtimeInfo().memoryInUse).toBeGreaterThan(8 * whole.fill);
});

describe('with one dense row and column', () => {
  const n = 20000;
  const cases = [
    ...(['ssor', 'ilu0', 'ilut', 'ic0', 'ict', 'ildl'] as const).map((id) => [id, 1, 4] as const),
    ['ilut', 1, 0.01],
    ['ildl', 1, 0.01],
    ['skew-ildl', -1, 0],
    ['skew-ildl0', -1, 0],
  ] as const;

  it.each(cases)(
    '%s stays sparse and works (sign %d, diagonal %d)',
    (preconditioner, sign, diagonal) => {
      using A = arrow(n, sign, diagonal);
      const b = A.multiply(randomVector(n));
      const result = solve(A, b, { method: 'gmres', preconditioner, maxIterations: 30 });
      expect(result.fill).toBeLessThan(8 * n);
      expect(residual(A, result.x, b)).toBeLessThan(1e-8);
    },
  );
});

it.each([ilut, ildl])('keeps a dense constraint out of the pivots and in the factors', (build) => {
  using A = bordered(gallery.poisson(3000, 1).A, 1, 0);
  using M = build(A);
  expect(M.fill).toBeLessThan(6 * A.rows);
  const b = A.multiply(randomVector(A.rows));
  const { x } = solve(A, b, { method: 'gmres', preconditioner: M, maxIterations: 5 });
  expect(residual(A, x, b)).toBeLessThan(1e-8);
});

it('names a bad setting', () => {
  const A = SparseMatrix.fromDense([[2]]);
  expect(refusal(() => ssor(A, { relaxation: 2 }))).toMatch(
    /ERR_INVALID_ARGUMENT: relaxation is 2/,
  );
  expect(refusal(() => ilut(A, { dropTolerance: NaN }))).toMatch(/dropTolerance is NaN/);
  expect(refusal(() => ict(A, { fillCap: 1.5 }))).toMatch(/fillCap is 1.5/);
  expect(refusal(() => ildl(A, { eigenvalueFloor: 0.1 }))).toMatch(/unless absolute/);
});
