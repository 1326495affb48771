import { factorize, Fmr, gallery, jacobi, solve, SparseMatrix, symmetricPart } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { im, re, type Scalar } from '#internal/core/scalar.js';
import { FlexibleLanczos } from '#internal/processes/flexible-lanczos.js';
import { standAlone } from '#internal/processes/setting.js';
import {
  addScaled,
  dot,
  multiply,
  relativeError,
  residual,
  subtract,
} from '../../support/reference.js';
import { diagonal, dissipativeSystem, fields, iterate, withoutAdjoint } from './support.js';

describe.each(fields)('%s', (field) => {
  const { A, H, b, dualNorm, residualOf } = dissipativeSystem(field);

  it('equals rapoport and widlund under exact solves, with true estimates', () => {
    const preconditioner = factorize(H);
    for (const [method, exact] of [
      ['fmr', 'rapoport'],
      ['fgal', 'widlund'],
    ] as const) {
      for (const k of [1, 2, 5, 12]) {
        const { x, history } = solve(A, b, {
          method,
          preconditioner,
          maxIterations: k,
          history: true,
        });
        expect(relativeError(x, iterate(A, b, { method: exact }, k))).toBeLessThan(1e-13);
        expect((history![k] * dualNorm(b)) / dualNorm(residualOf(x))).toBeCloseTo(1, 8);
      }
    }
  });

  it.each(['classical', 'modified'] as const)('keeps A·Z = V·T and z*v = 1, %s', (recurrence) => {
    const space = A.space(field);
    const process = new FlexibleLanczos(standAlone(A), b.slice(), jacobi(H), recurrence);
    const plus = (y: Float64Array, a: Scalar, x: Float64Array) => addScaled(y, [re(a), im(a)], x);
    let older = space.allocate();
    for (let k = 0; k < 8; k++) {
      const v = process.next.map((value) => value / process.beta);
      process.step();
      const z = process.z.map((value) => value * process.scale);
      expect(dot(z, v, field)[0]).toBeCloseTo(1, 13);
      expect(
        relativeError(
          plus(plus(process.next, process.alpha, v), process.gamma, older),
          multiply(A, z),
        ),
      ).toBeLessThan(1e-13);
      older = v;
    }
  });

  it("has an estimate that never rises, with fgal's never below it", () => {
    const [least, galerkin] = (['fmr', 'fgal'] as const).map(
      (method) =>
        solve(A, b, { method, innerTolerance: 0.3, maxIterations: 12, history: true }).history!,
    );
    expect(least).toEqual(least.toSorted((x, y) => y - x));
    expect(least.filter((value, k) => value > galerkin[k])).toEqual([]);
  });
});

it('keeps the true residual within √(k + 1) of the estimate (Proposition 4.4)', () => {
  const { A, b } = gallery.windConvection(31, 100);
  const inverse = factorize(symmetricPart(A));
  const dualNorm = (r: Float64Array) => Math.sqrt(dot(r, inverse.apply(r))[0]);
  for (const k of [1, 10, 100]) {
    const { x, history } = solve(A, b, {
      method: 'fmr',
      innerTolerance: 0.1,
      maxIterations: k,
      history: true,
    });
    expect(dualNorm(subtract(b, multiply(A, x)))).toBeLessThan(
      Math.sqrt(k + 1) * history![k] * dualNorm(b),
    );
  }
});

it('converges at the rate of Theorem 4.2 on a one-sided spectrum', () => {
  const indices = Int32Array.from({ length: 200 }, (_, i) => i);
  const values = [...indices].flatMap((i) => [1, 2 + (4 * i) / 199]);
  const A = SparseMatrix.fromTriplets({
    rows: 200,
    cols: 200,
    field: 'complex',
    rowIndices: indices,
    columnIndices: indices,
    values,
  });
  const { history } = solve(
    A,
    [...indices].flatMap(() => [1, 0]),
    { method: 'fmr', tolerance: 0, maxIterations: 14, history: true },
  );
  const ratios = history!
    .slice(1)
    .map((value, k) => (value * (3.9032 ** (k + 1) + 3.9032 ** -(k + 1))) / 2);
  expect(Math.max(...ratios)).toBeCloseTo(0.62, 2);
});

it('builds its preconditioner on H, alone or inside CG', () => {
  const { A, b } = gallery.windConvection(20, 10);
  const innerSteps = ['none', 'ic0', 'amg'].map((preconditioner) => {
    using solver = new Fmr(A, { preconditioner: preconditioner as 'amg', innerTolerance: 1e-2 });
    expect(residual(A, solver.solve(b).x, b)).toBeLessThan(1e-8);
    return solver.innerIterations;
  });
  expect(innerSteps).toEqual(innerSteps.toSorted((x, y) => y - x));
  expect(solve(A, b, { method: 'fgal', preconditioner: 'amg' })).toMatchObject({
    converged: true,
    preconditioner: 'amg',
  });
  const inverse = factorize(symmetricPart(A));
  const preconditioner = (r: Float64Array) => inverse.apply(r);
  expect(solve(withoutAdjoint(A), b, { method: 'fmr', preconditioner }).converged).toBe(true);
});

it('reports an inner solver or an H that is not positive', () => {
  const preconditioner = (r: Float64Array) => r.map((value) => -value);
  expect(solve(diagonal(1, 2), [1, 1], { method: 'fmr', preconditioner }).status).toBe(
    'indefinite',
  );
  expect(solve(diagonal(1, -2), [1, 1], { method: 'fmr' }).status).toBe('indefinite');
});

it('tightens loose inner solves that stall it', () => {
  const { A, b } = gallery.windConvection(15, 3000);
  const result = solve(A, b, { method: 'fmr', innerTolerance: 0.9, maxIterations: 20000 });
  expect(residual(A, result.x, b)).toBeLessThan(1e-8);
});
