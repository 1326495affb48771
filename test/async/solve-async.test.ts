import { AsyncLocalStorage } from 'node:async_hooks';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import {
  AbortError,
  createMatrixAsync,
  createPreconditionerAsync,
  createSolver,
  createSolverAsync,
  factorize,
  factorizeAsync,
  gallery,
  ilu0,
  refactorAsync,
  runtimeInfo,
  SkewsolveError,
  solve,
  solveAsync,
  solveBatchAsync,
  type SolveEvent,
  solveManyAsync,
  type SolveResult,
  SolverPool,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, test } from 'vitest';
import { atMostEvery } from '#internal/core/jobs/threads.js';
import { matrixFree, randomMatrix, randomVector } from '../support/matrices.js';
import { endless, failureOf, residualOf } from './support.js';

const { A, b } = gallery.convectionDiffusion(12, 2);
const untimed = (result: SolveResult) => ({ ...result, setupMs: 0, solveMs: 0 });

describe.each([
  ['on a worker', (matrix: SparseMatrix) => matrix],
  ['in slices', (matrix: SparseMatrix) => matrixFree(matrix)],
])('a solve %s', (_where, operator) => {
  test('gives the bits of the blocking solve', async () => {
    const options = { method: 'gmres', restart: 7, history: true, x0: randomVector(144) } as const;
    const result = await solveAsync(operator(A), b, options);
    expect(residualOf(A, result.x, b)).toBeLessThan(1e-8);
    expect(untimed(result)).toEqual(untimed(solve(operator(A), b, options)));
  });

  test('takes a complex b for a real matrix', async () => {
    const complex = randomVector(288);
    const options = { method: 'bicgstab', field: 'complex' } as const;
    const { x } = await solveAsync(operator(A), complex, options);
    const part = (vector: Float64Array) => vector.filter((_, i) => i % 2 === 1);
    expect(residualOf(A, part(x), part(complex))).toBeLessThan(1e-7);
  });

  test('writes into out, even if that is b', async () => {
    const both = b.slice();
    expect((await solveAsync(operator(A), both, { out: both })).x).toBe(both);
    expect(residualOf(A, both, b)).toBeLessThan(1e-8);
  });

  test('reports each step in the context of the call, and stops at the step asked', async () => {
    const context = new AsyncLocalStorage<string>();
    const seen: [number, string | undefined][] = [];
    const result = await context.run('request', () =>
      solveAsync(operator(A), b, {
        method: 'gmres',
        onIteration: ({ iteration }) => seen.push([iteration, context.getStore()]) < 3,
      }),
    );
    expect(seen).toEqual([1, 2, 3].map((iteration) => [iteration, 'request']));
    expect(result.status).toBe('stopped');
    expect(result.x).toEqual(solve(operator(A), b, { method: 'gmres', maxIterations: 3 }).x);
  });

  test('rejects with what onIteration throws', async () => {
    const mistake = new RangeError('mine');
    const onIteration = () => {
      throw mistake;
    };
    expect(await failureOf(solveAsync(operator(A), b, { onIteration }))).toBe(mistake);
  });

  test('is aborted with the iterate so far', async () => {
    const slow = endless();
    const controller = new AbortController();
    const error = await failureOf(
      solveAsync(operator(slow.A), slow.b, {
        ...slow.options,
        signal: controller.signal,
        onIteration({ iteration }) {
          if (iteration === 5) controller.abort('gone');
        },
      }),
    );
    expect(error).toBeInstanceOf(AbortError);
    expect(error.cause).toBe('gone');
    expect(error.result!.iterations).toBeGreaterThanOrEqual(5);
    expect(error.result!.relativeResidual).toBeCloseTo(
      residualOf(slow.A, error.result!.x, slow.b),
      13,
    );
  });

  test('ends at its time limit', async () => {
    const slow = endless();
    const result = await solveAsync(operator(slow.A), slow.b, { ...slow.options, timeLimitMs: 30 });
    expect(result).toMatchObject({ status: 'time-limit', converged: false });
  });

  test('returns x0 under a signal that is aborted already', async () => {
    const x0 = randomVector(144);
    const error = await failureOf(solveAsync(operator(A), b, { x0, signal: AbortSignal.abort() }));
    expect(error.result).toMatchObject({ x: x0, iterations: 0, status: 'stopped' });
  });

  test('shares one solver among concurrent calls', async () => {
    using solver = createSolver(operator(A), { method: 'gmres', restart: 5 });
    const columns = Array.from({ length: 12 }, (_, k) => randomVector(144, k));
    const results = await Promise.all(columns.map((column) => solver.solveAsync(column)));
    const many = await solver.solveManyAsync(columns);
    for (const [k, column] of columns.entries()) {
      expect(untimed(results[k])).toEqual(untimed(solver.solve(column)));
      expect(many[k].x).toEqual(results[k].x);
    }
  });

  test.each([
    [{ tolerence: 1 }, 'ERR_UNKNOWN_OPTION', /tolerance/],
    [{ method: 'gmres', restart: -1 }, 'ERR_INVALID_ARGUMENT', /restart/],
    [{ method: 'gmres', restart: () => 1 }, 'ERR_INVALID_ARGUMENT', /restart/],
    [{ x0: [1] }, 'ERR_SIZE_MISMATCH', /x0/],
    [{ signal: { aborted: false } }, 'ERR_INVALID_ARGUMENT', /signal/],
    [null, 'ERR_INVALID_ARGUMENT', /options/],
  ])('rejects the options %o', async (options, code, message) => {
    const error = await failureOf(solveAsync(operator(A), b, options as never));
    expect(error).toBeInstanceOf(SkewsolveError);
    expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
  });
});

test('a preconditioner object keeps its own state, and a default callback stays behind', async () => {
  await using pool = new SolverPool({ size: 1 });
  const counting = {
    calls: 0,
    apply(r: Float64Array) {
      this.calls++;
      return r;
    },
  };
  const { iterations } = await pool.solve(A, b, { method: 'fgmres', preconditioner: counting });
  expect(counting.calls).toBe(iterations);
  expect(pool.counters).toMatchObject({ cooperative: 1, workers: 0 });

  let steps = 0;
  const { signal } = new AbortController();
  using solver = await pool.createSolver(A, {
    method: 'gmres',
    signal,
    onIteration: () => steps++,
  });
  expect((await pool.solve(solver, b)).iterations).toBe(steps);
  expect(pool.counters).toMatchObject({ cooperative: 1, workers: 1 });
});

test('a worker spares a throttled callback the steps in between', async () => {
  const seen: number[] = [];
  const onIteration = atMostEvery(Infinity, (info: { iteration: number }) =>
    seen.push(info.iteration),
  );
  const { iterations } = await solveAsync(A, b, { method: 'gmres', onIteration });
  expect([seen, iterations > 1]).toEqual([[1], true]);
});

test('long vectors, which travel through reused memory, are never mixed up', async () => {
  const large = gallery.poisson(20, 2);
  using solver = createSolver(large.A, { method: 'cg' });
  const columns = Array.from({ length: 6 }, (_, k) => randomVector(400, k));
  const results: SolveResult[] = [];
  for (const pair of [columns.slice(0, 2), columns.slice(2, 4)]) {
    results.push(...(await Promise.all(pair.map((c) => solver.solveAsync(c, { x0: c })))));
  }
  const last = columns.slice(4);
  results.push(...(await solveManyAsync(large.A, last, { method: 'cg', x0: last })));
  const aborted = await failureOf(solver.solveAsync(large.b, { signal: AbortSignal.abort() }));
  await solver.solveAsync(large.b);

  expect(aborted.result!.x).toEqual(new Float64Array(400));
  for (const [k, { x }] of results.entries()) {
    expect(x).toEqual(solver.solve(columns[k], { x0: columns[k] }).x);
    expect(x.buffer).toBeInstanceOf(ArrayBuffer);
  }
});

describe('batches', () => {
  test('solve independent systems', async () => {
    const systems = Array.from({ length: 20 }, (_, k) => ({
      A: randomMatrix(3 + k, { diagonal: 5, seed: k }),
      b: randomVector(3 + k, k),
    }));
    const results = await solveBatchAsync(systems, { tolerance: 1e-11 });
    expect(results).toHaveLength(20);
    for (const [k, system] of systems.entries()) {
      expect(residualOf(system.A, results[k].x, system.b)).toBeLessThan(1e-11);
    }
    expect(await solveBatchAsync([])).toEqual([]);
  });

  test('name the system at fault', async () => {
    const good = gallery.poisson(3, 1);
    await expect(solveBatchAsync([good, { A, b: [1] }])).rejects.toThrow(/^systems\[1\]: b has/);
    await expect(solveBatchAsync([good, { A, b }], { method: 'cg' })).rejects.toThrow(
      /^systems\[1\]: 'cg' needs/,
    );
  });

  test('solve many right-hand sides into out', async () => {
    const columns = [b, randomVector(144)];
    const out = columns.map(() => new Float64Array(144));
    const results = await solveManyAsync(A, columns, { method: 'lu', out });
    for (const k of [0, 1]) {
      expect(results[k].x).toBe(out[k]);
      expect(residualOf(A, out[k], columns[k])).toBeLessThan(1e-13);
    }
    expect(await solveManyAsync(A, [], { method: 'gmres' })).toEqual([]);
  });
});

describe('set-up on a worker', () => {
  test('builds a matrix from each form', async () => {
    const csr = A.toCsr();
    const triplets = {
      rows: 2,
      cols: 2,
      rowIndices: [1, 0],
      columnIndices: [0, 1],
      values: [3, 4],
    };
    const csc = { rows: 2, cols: 2, columnPointers: [0, 1, 2], rowIndices: [1, 0], values: [3, 4] };
    expect((await createMatrixAsync(csr)).toCsr()).toEqual(csr);
    for (const input of [triplets, csc]) {
      const built = await createMatrixAsync(input);
      expect(built).toBeInstanceOf(SparseMatrix);
      expect([...built.withValues([5, 6]).multiply([1, 10])]).toEqual([60, 5]);
    }
    const error = await failureOf(createMatrixAsync({ ...triplets, columnIndices: [0, 2] }));
    expect(error.code).toBe('ERR_BAD_INDEX');
  });

  test('builds the same preconditioner as the blocking call', async () => {
    using M = await createPreconditionerAsync(A, 'ilu0');
    expect(M.apply(b)).toEqual(ilu0(A).apply(b));
    const zeroDiagonal = SparseMatrix.fromDense([
      [0, 1],
      [1, 0],
    ]);
    const error = await failureOf(createPreconditionerAsync(zeroDiagonal, { kind: 'ilu0' }));
    expect(error.code).toBe('ERR_FACTORIZATION');
  });

  test('factors and refactors', async () => {
    using factors = await factorizeAsync(A);
    expect(factors.logDeterminant).toEqual(factorize(A).logDeterminant);
    expect(residualOf(A, (await factors.solveAsync(b)).x, b)).toBeLessThan(1e-13);
    using doubled = await refactorAsync(
      factors,
      A.toCsr().values.map((value) => 2 * value),
    );
    factors.dispose();
    const [{ x }] = await doubled.solveManyAsync([b.map((value) => 2 * value)]);
    expect(residualOf(A, x, b)).toBeLessThan(1e-13);
  });

  test('gives a solver that outlives its matrix and its preconditioner', async () => {
    const own = SparseMatrix.from(A);
    const M = ilu0(own);
    const pending = createSolverAsync(own, { method: 'bicgstab', preconditioner: M });
    own.dispose();
    M.dispose();
    using solver = await pending;
    expect(residualOf(A, solver.solve(b).x, b)).toBeLessThan(1e-8);
    expect(residualOf(A, (await solver.solveAsync(b)).x, b)).toBeLessThan(1e-8);
  });

  test('stops a native factorization once it has begun', async () => {
    using big = gallery.poisson(50, 3).A;
    const before = runtimeInfo().memoryInUse;
    const controller = new AbortController();
    const watch = setInterval(() => {
      if (runtimeInfo().memoryInUse > before + 2e6) controller.abort();
    }, 1);
    const error = await failureOf(factorizeAsync(big, { signal: controller.signal }));
    clearInterval(watch);
    expect(error).toMatchObject({ name: 'AbortError', result: undefined });
    // Only native code can notice this deadline, and work that ignored it would give a result.
    expect((await failureOf(factorizeAsync(big, { timeLimitMs: 40 }))).code).toBe(
      'ERR_INTERRUPTED',
    );
  });
});

test('solves are published on diagnostics_channel', async () => {
  const log: [string, SolveEvent][] = [];
  const record = (event: unknown, name: string | symbol) => {
    log.push([String(name), { ...(event as SolveEvent) }]);
  };
  const names = ['skewsolve:solve:start', 'skewsolve:solve:end'];
  for (const name of names) subscribe(name, record);
  const results = [
    solve(A, b, { method: 'gmres' }),
    createSolver(A, { method: 'gmres' }).solve(b),
    await solveAsync(A, b, { method: 'gmres' }),
  ];
  const error = await failureOf(solveAsync(A, b, { method: 'cg' }));
  for (const name of names) unsubscribe(name, record);

  expect(log.map(([name]) => name)).toEqual([...names, ...names, ...names, ...names]);
  for (const [k, result] of results.entries()) {
    const start = { method: 'gmres', rows: 144, cols: 144, asynchronous: k === 2 };
    expect(log[2 * k][1]).toEqual(start);
    expect(log[2 * k + 1][1]).toEqual({ ...start, result, durationMs: expect.any(Number) });
  }
  expect(log[7][1].error).toBe(error);
});
