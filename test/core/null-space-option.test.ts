import {
  createSolver,
  solve,
  solveAsync,
  solveMany,
  solveWithAdjoint,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { matrixFree } from '../support/matrices.js';
import { multiply, relativeError, residual, toComplex } from '../support/reference.js';
import { neumann, shortestSolution } from '../support/singular.js';

describe('the option nullSpace', () => {
  const { A, b, x } = neumann(8, 2);
  const first = new Float64Array(128).fill(3, 0, 64);
  const ones = new Float64Array(128).fill(1);

  it.each(['cg', 'gmres', 'bicgstab', 'minres', 'block-qmr', 'ldl', 'auto'] as const)(
    'gives %s the shortest least-squares solution',
    (method) => {
      for (const nullSpace of ['constant', [ones, first, ones]] as const) {
        const [outside, inside] = solveMany(A, [b, multiply(A, x)], {
          method,
          nullSpace,
          x0: [ones, first],
        });
        expect([outside.status, inside.status]).toEqual(['least-squares', 'converged']);
        expect(outside.relativeResidual).toBeCloseTo(residual(A, outside.x, b), 12);
        expect(inside.message).toContain('one of many');
        for (const result of [outside, inside])
          expect(relativeError(result.x, x)).toBeLessThan(1e-6);
      }
    },
  );

  it('serves a solver, a worker, an operator and a complex b', async () => {
    const options = { method: 'cg', nullSpace: [ones, first] } as const;
    const expected = solve(A, b, options).x;
    using solver = createSolver(A, options);
    expect((await solver.solveAsync(b)).x).toEqual(expected);
    expect((await solveAsync(A, b, options)).x).toEqual(expected);
    expect(relativeError(solve(matrixFree(A), b, options).x, x)).toBeLessThan(1e-6);
    for (const nullSpace of ['constant', options.nullSpace] as const) {
      const wide = solve(A, toComplex(b), { method: 'cg', nullSpace, field: 'complex' });
      expect(relativeError(wide.x, toComplex(x))).toBeLessThan(1e-6);
    }
  });

  it('removes null vectors of A from x, and those of A* from b', () => {
    const chain = SparseMatrix.fromDense([
      [-1, 1, 0],
      [2, -3, 1],
      [0, 2, -2],
    ]);
    const result = solve(chain, [1, 2, 3], {
      method: 'gmres',
      nullSpace: [
        [1, 1, 1],
        [4, 2, 1],
      ],
    });
    expect(result.status).toBe('least-squares');
    expect(relativeError(result.x, shortestSolution(chain, [1, 2, 3]))).toBeLessThan(1e-10);
    const reachable = solve(chain, multiply(chain, [1, 0, -1]), {
      method: 'gmres',
      nullSpace: 'constant',
    });
    expect(relativeError(reachable.x, [1, 0, -1])).toBeLessThan(1e-10);
  });

  it('refuses what is no null vector', () => {
    expect(() => solve(A, b, { nullSpace: [ones, x] })).toThrow(
      'nullSpace[1] is not a null vector',
    );
    expect(() => solve(A, b, { nullSpace: [[1, 1]] })).toThrow('nullSpace[0] has length 2');
    expect(() => solve(A, b, { nullSpace: ones as never })).toThrow('an array of vectors');
    expect(() => solve(SparseMatrix.fromDense([[2]]), [1], { nullSpace: 'constant' })).toThrow(
      'not a null vector',
    );
    expect(() => solveWithAdjoint(A, b, b, { nullSpace: 'constant' })).toThrow('each system');
  });
});

it('multigrid solves on several components and lone points, and auto finds their constants', () => {
  const { A, b, x } = neumann(50, 3, 5);
  for (const options of [{ method: 'cg', nullSpace: 'constant' }, {}] as const) {
    const result = solve(A, b, { ...options, preconditioner: 'amg' });
    expect(result.status).toBe('least-squares');
    expect(result.iterations).toBeLessThan(20);
    expect(relativeError(result.x, x)).toBeLessThan(1e-5);
  }
});
