// The driver's promises in cases that the contract suite's tame systems do not reach.
import {
  createSolver,
  gallery,
  type IterationInfo,
  solve,
  solveMany,
  SparseMatrix,
  type SolveOptions,
} from 'skewsolve';
import { expect, it } from 'vitest';
import { addon } from '#internal/native/addon.js';
import { randomMatrix, randomVector } from '../support/matrices.js';
import {
  krylovBasis,
  minimizeResidual,
  multiply,
  norm,
  relativeError,
  residual,
  subtract,
} from '../support/reference.js';

const { A, b } = gallery.poisson(20, 2);

it.each(['cg', 'minres', 'gmres', 'bicgstab'] as const)(
  '%s holds the tolerance for the plain residual of a badly scaled matrix',
  (method) => {
    const csr = A.toCsr();
    const E = randomVector(A.rows).map((u) => 10 ** (3 * u));
    for (let i = 0; i < A.rows; i++) {
      for (let p = csr.rowPointers[i]; p < csr.rowPointers[i + 1]; p++)
        csr.values[p] *= E[i] * E[csr.columnIndices[p]];
    }
    const scaled = SparseMatrix.fromCsr(csr);
    const rhs = multiply(scaled, b);
    const choice = method === 'gmres' ? ({ method, side: 'left' } as const) : { method };
    const result = solve(scaled, rhs, { ...choice, preconditioner: 'jacobi' } as SolveOptions);
    expect(result.converged).toBe(true);
    expect(residual(scaled, result.x, rhs)).toBeLessThanOrEqual(1e-8);
  },
);

it.each(['cg', 'minres', 'gmres', 'bicgstab'] as const)(
  '%s soon gives up on a tolerance of 1e-17',
  (method) => {
    const result = solve(A, b, { method, tolerance: 1e-17 });
    expect(result.status).toBe('stagnated');
    expect(result.iterations).toBeLessThan(6 * solve(A, b, { method }).iterations);
    expect(residual(A, result.x, b)).toBeLessThan(1e-14);
  },
);

it('returns the tenth iterate of GMRES(20) limited to ten steps', () => {
  const apply = (v: Float64Array) => multiply(A, v);
  const { x } = solve(A, b, { method: 'gmres', restart: 20, maxIterations: 10 });
  expect(relativeError(x, minimizeResidual(apply, b, krylovBasis(apply, b, 10)))).toBeLessThan(
    1e-11,
  );
});

it.each(['gmres', 'minres', 'lsqr'] as const)(
  '%s does not let the residual of an inconsistent system grow',
  (method) => {
    const singular = gallery.iso(5).A;
    const rhs = randomVector(125);
    const least = residual(singular, solve(singular, rhs, { method: 'skew-minres' }).x, rhs);
    const result = solve(singular, rhs, method === 'gmres' ? { method, restart: 125 } : { method });
    expect(result.converged).toBe(false);
    expect(residual(singular, result.x, rhs)).toBeCloseTo(least, 6);
  },
);

it('stops at the absolute tolerance if that comes first', () => {
  const { x, converged } = solve(A, b, { method: 'cg', absoluteTolerance: 1e-2 });
  const left = norm(subtract(b, multiply(A, x)));
  expect([converged, left <= 1e-2, left > 1e-3]).toEqual([true, true, true]);
});

it('reports each step, and counts products', () => {
  const seen: IterationInfo[] = [];
  const result = solve(A, b, {
    method: 'cg',
    history: true,
    onIteration: (info) => seen.push(info),
  });
  expect(seen.map((info) => info.iteration)).toEqual(seen.map((_, k) => k + 1));
  expect([1, ...seen.map((info) => info.relativeResidual)]).toEqual(result.history);
  expect(result.matvecs).toBe(result.iterations + 1);
});

it('survives a callback that throws, solves or disposes', () => {
  const solver = createSolver(A, { method: 'cg' });
  const expected = solver.solve(b);
  const failing = () => {
    throw new RangeError('mine');
  };
  expect(() => solver.solve(b, { onIteration: failing })).toThrow('mine');
  const nested = solver.solve(b, { onIteration: () => solver.solve(b, { maxIterations: 2 }) });
  expect(nested).toMatchObject({ x: expected.x, matvecs: expected.matvecs });
  expect(solver.solve(b, { onIteration: () => solver.dispose() }).x).toEqual(expected.x);
});

it('may write the solution over b', () => {
  const out = b.slice();
  expect(residual(A, solve(A, out, { method: 'cg', out }).x, b)).toBeLessThan(1e-8);
  const columns = [b.slice(), randomVector(A.rows)];
  const [first] = solveMany(A, columns, { method: 'cg', out: columns.toReversed() });
  expect(residual(A, columns[0], randomVector(A.rows))).toBeLessThan(1e-8);
  expect(first.x).toBe(columns[1]);
});

it.each([1e308, 5e-324])('solves for a b whose entries are all %d', (entry) => {
  const identity = SparseMatrix.fromDense(
    [0, 1, 2, 3].map((i) => [0, 1, 2, 3].map((j) => Number(i === j))),
  );
  const rhs = new Float64Array(4).fill(entry);
  expect(solve(identity, rhs, { method: 'cg' })).toMatchObject({ converged: true, x: rhs });
});

it('does not claim a solution that doubles cannot hold', () => {
  for (const [entry, rhs] of [
    [1e-100, 1e300],
    [1e100, 1e-300],
  ]) {
    const result = solve(SparseMatrix.fromDense([[entry]]), [rhs], { method: 'cg' });
    expect(result).toMatchObject({
      status: 'breakdown',
      x: Float64Array.of(0),
      relativeResidual: 1,
    });
  }
});

it('names the nearest method, preconditioner and setting', () => {
  expect(() => solve(A, b, { method: 'gmers' } as never)).toThrow(/Did you mean 'gmres'/);
  expect(() => solve(A, b, { preconditioner: 'jacoby' } as never)).toThrow(/Did you mean 'jacobi'/);
  // @ts-expect-error The types tie each method to its options.
  expect(() => solve(A, b, { method: 'cg', restart: 5 })).toThrow(/Unknown 'cg' option 'restart'/);
  expect(() => solve([[1]] as never, [1])).toThrow(/SparseMatrix\.from/);
});

it('survives any call to the addon, however wrong', () => {
  const matrix = randomMatrix(3);
  const values = [
    undefined,
    -1,
    3,
    1e300,
    true,
    'real',
    [],
    {},
    new Float64Array(3),
    new Float64Array(14),
    new Float32Array(3),
    new Int32Array(3),
    matrix.handle,
  ];
  // These change the process, or empty the handle that they are given.
  const settings = /^(set|limit|release$|borrowToken$)/;
  let refusals = 0;
  for (const [name, call] of Object.entries(
    addon as Record<string, (...args: unknown[]) => unknown>,
  )) {
    if (settings.test(name)) continue;
    for (let seed = 1; seed <= 300; seed++) {
      const picks = randomVector(8, 7919 * seed).map((u) =>
        Math.floor(((u + 1) / 2) * values.length),
      );
      try {
        const returned = call(...Array.from(picks, (k) => values[k]));
        if (returned instanceof Promise) returned.catch(() => refusals++);
      } catch {
        refusals++;
      }
    }
  }
  expect(refusals).toBeGreaterThan(1000);
  expect(matrix.multiply([0, 0, 0])).toEqual(new Float64Array(3));
});
