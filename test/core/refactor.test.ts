import {
  createSolver,
  createSolverAsync,
  type CreateSolverOptions,
  gallery,
  Gmres,
  jacobi,
  refactorAsync,
  runtimeInfo,
  shifted,
  type Solver,
  SparseMatrix,
} from 'skewsolve';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { addon } from '#internal/native/addon.js';
import { matrixFree, randomMatrix, randomVector } from '../support/matrices.js';
import { relativeError } from '../support/reference.js';

/** D·A·D for a D near I, which keeps symmetry and definiteness. */
function changedValues(A: SparseMatrix) {
  const { rowPointers, columnIndices, values } = A.toCsr();
  const d = (i: number) => 1 + 0.05 * Math.sin(i);
  for (let i = 0; i < A.rows; i++) {
    for (let p = rowPointers[i]; p < rowPointers[i + 1]; p++) {
      values[p] *= d(i) * d(columnIndices[p]);
    }
  }
  return values;
}

function expectToSolve(solver: Solver, A: SparseMatrix) {
  const x = randomVector(A.cols);
  const result = solver.solve(A.multiply(x), { tolerance: 1e-11 });
  expect(relativeError(result.x, x)).toBeLessThan(1e-7);
  return result;
}

const sorted = (A: SparseMatrix) => SparseMatrix.fromCsr(A.toCsr());
const poisson = sorted(gallery.poisson(12, 2).A);
const transport = sorted(gallery.convectionDiffusion(12, 2).A);
const spyOn = (name: string) => vi.spyOn(addon as Record<string, () => unknown>, name);

afterEach(() => vi.restoreAllMocks());

describe("a solver's refactor", () => {
  it.each<[string, SparseMatrix, CreateSolverOptions]>([
    ['auto, definite', poisson, {}],
    ['auto, general', transport, {}],
    ['auto, rectangular', sorted(poisson.submatrix(null, [0, 5, 9, 70])), {}],
    ['lu', transport, { method: 'lu', ordering: 'nested-dissection' }],
    ['a factorization inside a method', transport, { method: 'widlund' }],
  ])('solves the new system without a new analysis: %s', (_name, A, options) => {
    const before = runtimeInfo().memoryInUse;
    const first = createSolver(A, options);
    const analyses = [spyOn('analyzeFactorization'), spyOn('analyzeQr')];
    const values = changedValues(A);
    using second = first.refactor(values);
    expectToSolve(first, A);
    first.dispose();
    using third = second.refactor(A);
    expectToSolve(second, A.withValues(values));
    expectToSolve(third, A);
    expect(analyses.map((spy) => spy.mock.calls.length)).toEqual([0, 0]);
    expect(runtimeInfo().memoryInUse).toBeLessThan(before + 2 ** 22);
  });

  it('hands the aggregates on where auto has chosen multigrid', { tags: 'long' }, () => {
    using A = sorted(gallery.poisson(48, 3).A);
    using first = createSolver(A);
    const [built, analysed] = [spyOn('multigrid'), spyOn('analyzeFactorization')];
    const values = changedValues(A);
    using second = first.refactor(values);
    expect(expectToSolve(second, A.withValues(values)).preconditioner).toBe('amg');
    expect(built.mock.calls.map((given: unknown[]) => given.at(-1) !== undefined)).toEqual([true]);
    expect(analysed).not.toHaveBeenCalled();
  });

  it('analyses again, and chooses again, for another pattern or structure', () => {
    const other = shifted(randomMatrix(poisson.rows), 20);
    const B = SparseMatrix.fromCsr(other.toCsr());
    expect(expectToSolve(createSolver(transport).refactor(B), B).method).toBe('lu');
    expect(expectToSolve(createSolver(poisson).refactor(transport), transport).method).toBe('lu');
    const named = createSolver(poisson, { method: 'cholesky' });
    expect(() => named.refactor(transport)).toThrow(/cholesky/);
  });

  it('does not try Cholesky again on what was indefinite', () => {
    const rows = (c: number) => [
      [1, c],
      [c, 1],
    ];
    const solver = createSolver(SparseMatrix.fromDense(rows(2)));
    const spy = spyOn('analyzeFactorization');
    const result = solver.refactor(rows(3).flat()).solve([4, 4]);
    expect([result.method, spy.mock.calls.length]).toEqual(['ldl', 0]);
    expect(relativeError(result.x, [1, 1])).toBeLessThan(1e-15);
  });

  it('keeps the options, and what the caller has since disposed of or changed', () => {
    const A = sorted(transport);
    const M = jacobi(A);
    const options = { restart: 3, maxIterations: 7, preconditioner: M };
    const first = new Gmres(A, options);
    const [values, b] = [changedValues(A), randomVector(A.rows)];
    const expected = new Gmres(A.withValues(values), options).solve(b);
    options.restart = 50;
    A.dispose();
    M.dispose();
    const second = first.refactor(values);
    first.dispose();
    expect(second).toBeInstanceOf(Gmres);
    expect(second.refactor(values).solve(b)).toMatchObject({ x: expected.x, iterations: 7 });
    expect(() => first.refactor(values)).toThrow(/disposed/);
  });

  it('keeps prescribed unknowns, and the analysis of the others', () => {
    const fixed = { indices: [0, 7], values: [2, 3] };
    const [first, b] = [createSolver(poisson, { fixed }), randomVector(poisson.rows)];
    const B = poisson.withValues(changedValues(poisson));
    const expected = createSolver(B, { fixed }).solve(b);
    const spy = spyOn('analyzeFactorization');
    expect(relativeError(first.refactor(B).solve(b).x, expected.x)).toBeLessThan(1e-13);
    expect(spy).not.toHaveBeenCalled();
  });

  it('takes an operator for an operator, and refuses what it cannot use', () => {
    const solver = createSolver(matrixFree(poisson), { method: 'gmres' });
    expectToSolve(solver.refactor(matrixFree(transport)), transport);
    expect(() => solver.refactor([1, 2])).toThrow(/is an operator/);
    expect(() => solver.refactor(7 as never)).toThrow(/changed/);
    expect(() => createSolver(poisson).refactor([1, 2])).toThrow(/values has length 2/);
    expect(() => solver.refactor(poisson, { signal: AbortSignal.abort() })).toThrow(/abort/i);
    expect(() => solver.refactor(poisson, { timeLimitMs: 0 })).toThrow(/interrupted/);
  });

  it('runs on a worker, for a solver made on one', async () => {
    let steps = 0;
    const preconditioner = { kind: 'amg', coarsestSize: 10 } as const;
    const options = { method: 'cg', preconditioner, onIteration: () => ++steps } as const;
    using first = await createSolverAsync(poisson, options);
    const values = changedValues(poisson);
    using second = await refactorAsync(first, values);
    const result = expectToSolve(second, poisson.withValues(values));
    expect(result).toMatchObject({ preconditioner: 'amg', iterations: steps });
    expectToSolve(second.refactor(poisson), poisson);
    using direct = await refactorAsync(createSolver(transport), poisson);
    expect((await direct.solveAsync(poisson.multiply(randomVector(144)))).converged).toBe(true);
  });
});
