// Factors that are stored in single precision.
import {
  gallery,
  ic0,
  ict,
  ildl,
  ilu0,
  ilut,
  skewIldl,
  solve,
  SparseMatrix,
  ssor,
} from 'skewsolve';
import { expect, it } from 'vitest';
import { scaledMatrix } from '../../support/matrices.js';
import { relativeError, residual } from '../../support/reference.js';

const single = { precision: 'single' } as const;

it.each([
  ['ssor', ssor, gallery.convectionDiffusion],
  ['ilu0', ilu0, gallery.convectionDiffusion],
  ['ilut', ilut, gallery.convectionDiffusion],
  ['ic0', ic0, gallery.poisson],
  ['ict', ict, gallery.poisson],
  ['ildl', ildl, gallery.poisson],
  ['skew-ildl', skewIldl, gallery.aniso],
] as const)('%s is smaller in single precision, and as good at any scale', (_, build, problem) => {
  const { A, b } = problem(8);
  const options = { method: 'gmres', tolerance: 1e-11 } as const;
  using full = build(A);
  const expected = solve(A, b, { ...options, preconditioner: full });
  for (const factor of [1, 2 ** 300, 2 ** -300]) {
    using scaled = scaledMatrix(A, factor);
    using M = build(scaled, single);
    const { x, iterations } = solve(scaled, b, { ...options, preconditioner: M });
    expect([full.precision, M.precision]).toEqual(['double', 'single']);
    expect(M.bytes).toBeLessThan(0.9 * full.bytes);
    expect(residual(scaled, x, b)).toBeLessThan(1e-11);
    expect(iterations).toBeLessThanOrEqual(expected.iterations + 1);
  }
});

it.each([1e-60, 1e60])('stays in double where a row is in units of %d', (unit) => {
  using A = SparseMatrix.fromDense([
    [3, 0],
    [unit, unit],
  ]);
  using M = ilu0(A, single);
  expect(M.precision).toBe('double');
  expect(relativeError(M.apply([3, 3 * unit]), Float64Array.of(1, 2))).toBeLessThan(1e-15);
});

it.each([ic0, ilu0])("'auto' rounds large factors, unless they are nearly exact", (build) => {
  const chosen = ({ A }: { A: SparseMatrix }) => build(A, { precision: 'auto' }).precision;
  expect(chosen(gallery.poisson(34))).toBe('single');
  expect(chosen(gallery.poisson(8))).toBe('double');
  expect(chosen(gallery.poisson(70000, 1))).toBe('double');
});
