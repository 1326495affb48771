// What every solve promises, checked for every registered method.
import {
  AbortError,
  createSolver,
  type MethodDefinition,
  methods,
  runtimeInfo,
  solve,
  solveAsync,
  solveMany,
  type SolveOptions,
  type SolveResult,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { runtime } from '#internal/native/runtime.js';
import { matrixFree, randomVector, scaledMatrix } from '../support/matrices.js';
import {
  multiply,
  norm,
  relativeError,
  residual,
  solveDense,
  toDense,
} from '../support/reference.js';
import { systemFor } from './systems.js';

/** The result describes the x that it holds. */
function expectHonest(A: SparseMatrix, b: Float64Array, result: SolveResult, tolerance = 1e-8) {
  expect(result.x.every(Number.isFinite)).toBe(true);
  const actual = norm(b) === 0 ? 0 : residual(A, result.x, b);
  expect(Math.abs(result.relativeResidual - actual)).toBeLessThanOrEqual(1e-14 + 1e-6 * actual);
  expect(result.converged).toBe(result.relativeResidual <= tolerance);
  expect(result.converged).toBe(result.status === 'converged');
  expect(result.message).not.toBe('');
}

function expectSolved(A: SparseMatrix, b: Float64Array, result: SolveResult) {
  expect(result.status, result.message).toBe('converged');
  expectHonest(A, b, result);
  expect(relativeError(result.x, solveDense(A, b))).toBeLessThan(1e-6);
}

function thrownBy(work: () => unknown) {
  try {
    work();
  } catch (error) {
    return error;
  }
  return undefined;
}

describe.each(methods())('$id', (definition: MethodDefinition) => {
  const { A, b, optionsFor } = systemFor(definition);
  const run = (more: object = {}, rhs = b) => solve(A, rhs, { ...optionsFor(A), ...more });

  it('solves a real system, changes no input, and repeats to the bit', () => {
    const given = b.slice();
    const result = run({ history: true }, given);
    expectSolved(A, b, result);
    expect(given).toEqual(b);
    if (definition.id !== 'auto') expect(result.method).toBe(definition.id);
    expect(result.history).toHaveLength(result.iterations + 1);
    expect(result.matvecs).toBeGreaterThan(0);
    expect(run().x).toEqual(result.x);
  });

  it('solves a complex system, or says that it cannot', () => {
    const system = systemFor(
      { ...definition, ...(!definition.complex && { structures: undefined }) },
      30,
      'complex',
    );
    const attempt = () => solve(system.A, system.b, system.optionsFor(system.A));
    if (definition.complex) expectSolved(system.A, system.b, attempt());
    else expect(thrownBy(attempt)).toMatchObject({ code: 'ERR_STRUCTURE' });
  });

  it('solves for a complex right-hand side with a real matrix', () => {
    const rhs = randomVector(2 * A.rows, 4);
    expectSolved(A, rhs, run({ field: 'complex' }, rhs));
  });

  it('solves without entries, or says that it cannot', () => {
    const attempt = () => solve(matrixFree(A, A.structure), b, optionsFor(A));
    if (definition.needsEntries) expect(thrownBy(attempt)).toMatchObject({ code: 'ERR_STRUCTURE' });
    else expectSolved(A, b, attempt());
  });

  it.each([0, 1, 2])('handles order %i', (n) => {
    const small = systemFor(definition, n);
    const result = solve(small.A, small.b, small.optionsFor(small.A));
    expectHonest(small.A, small.b, result);
    expect(result.converged).toBe(n === 0 || small.A.nnz > 0);
  });

  it.runIf(definition.structures?.[0] !== 'skew' && definition.assumes !== 'blocks')(
    'solves the identity',
    () => {
      const identity = SparseMatrix.fromDense([
        [1, 0],
        [0, 1],
      ]);
      const rhs = Float64Array.of(1, 2);
      expectSolved(
        identity,
        rhs,
        solve(identity, rhs, systemFor(definition, 2).optionsFor(identity)),
      );
    },
  );

  it('takes no step for b = 0 or an exact x0', () => {
    const x0 = randomVector(A.rows, 2);
    expect(run({ x0 }, new Float64Array(A.rows))).toMatchObject({
      converged: true,
      iterations: 0,
      relativeResidual: 0,
      x: new Float64Array(A.rows),
    });
    expect(run({ x0 }, multiply(A, x0))).toMatchObject({ converged: true, iterations: 0, x: x0 });
  });

  it('reaches the same accuracy from a far guess, and writes into `out`', () => {
    const out = randomVector(A.rows, 2).map((value) => 1e4 * value);
    const result = run({ x0: out, out });
    expect(result.x).toBe(out);
    expectSolved(A, b, result);
  });

  it.each([
    [0, -60],
    [0, 300],
    [0, -300],
    [300, 0],
    [-300, 0],
    [300, 300],
    [300, -300],
    [-300, -300],
  ])('only rescales x when A is scaled by 2^%i and b by 2^%i', (ofA, ofB) => {
    const scaled = scaledMatrix(A, 2 ** ofA);
    const rhs = b.map((value) => value * 2 ** ofB);
    const [plain, result] = [run(), solve(scaled, rhs, optionsFor(scaled))];
    expect([result.status, result.iterations]).toEqual([plain.status, plain.iterations]);
    const unscaled = result.x.map((value) => value * 2 ** (ofA - ofB));
    expect(relativeError(unscaled, plain.x)).toBeLessThan(1e-11);
  });

  it('keeps exactly to maxIterations, and returns the latest iterate', () => {
    expect(run({ maxIterations: 0 })).toMatchObject({ status: 'max-iterations', iterations: 0 });
    const { iterations } = run();
    for (const maxIterations of [1, 2, 3, 4].filter((count) => count < iterations)) {
      const result = run({ maxIterations });
      expectHonest(A, b, result);
      expect(result).toMatchObject({ status: 'max-iterations', iterations: maxIterations });
      if (maxIterations > 1) expect(norm(result.x)).toBeGreaterThan(0);
    }
  });

  it.each([1e-18, 0])('soon reports that a tolerance of %f is out of reach', (tolerance) => {
    const result = run({ tolerance, maxIterations: 5000 });
    expectHonest(A, b, result, tolerance);
    expect(result.status).toBe('stagnated');
    expect(result.relativeResidual).toBeLessThan(1e-14);
    expect(result.iterations).toBeLessThan(3000);
  });

  it('never claims to have solved an inconsistent system', () => {
    const last = A.rows - 1;
    const rows = toDense(A).map((row, i) =>
      row.map((value, j) => (i === last || j === last ? 0 : value)),
    );
    const singular = SparseMatrix.fromDense(rows);
    let result: SolveResult | undefined;
    const error = thrownBy(() => (result = solve(singular, b, optionsFor(singular))));
    if (result === undefined) {
      // The zero row also breaks some structures, and leaves some factors impossible to build.
      expect(error).toMatchObject({
        code: expect.stringMatching(/^ERR_(STRUCTURE|FACTORIZATION)$/),
      });
      return;
    }
    expect(result.converged).toBe(false);
    expect(result.x.every(Number.isFinite)).toBe(true);
    if (norm(result.x) < 1e3) expectHonest(singular, b, result);
  });

  it('stops when told to, by a callback, a signal or the clock', () => {
    const stopped = run({ tolerance: 0, onIteration: () => false });
    expectHonest(A, b, stopped, 0);
    expect(stopped).toMatchObject({ status: 'stopped', iterations: 1 });

    const controller = new AbortController();
    const onIteration = () => controller.abort();
    const error = thrownBy(() => run({ tolerance: 0, signal: controller.signal, onIteration }));
    expect(error).toBeInstanceOf(AbortError);
    expect((error as AbortError).result).toMatchObject({ iterations: 1, x: stopped.x });

    const late = run({ timeLimitMs: 0 });
    expectHonest(A, b, late);
    expect(late).toMatchObject({ status: 'time-limit', iterations: 0 });
  });

  it('refuses bad input before any work', () => {
    const codeOf = (more: object, rhs = b) =>
      (thrownBy(() => run(more, rhs)) as { code: string }).code;
    expect(codeOf({}, b.subarray(1))).toBe('ERR_SIZE_MISMATCH');
    expect(codeOf({}, b.with(3, NaN))).toBe('ERR_NOT_FINITE');
    expect(codeOf({ x0: b.with(3, Infinity) })).toBe('ERR_NOT_FINITE');
    expect(codeOf({ tolerance: -1 })).toBe('ERR_INVALID_ARGUMENT');
    expect(() => run({ tolerence: 1e-3 })).toThrow(/Did you mean 'tolerance'/);
  });

  it('solves several right-hand sides, each with its own verdict', () => {
    const columns = [b, new Float64Array(A.rows), randomVector(A.rows, 8)];
    const results = solveMany(A, columns, optionsFor(A) as object);
    expect(results).toHaveLength(3);
    for (const [k, result] of results.entries()) expectSolved(A, columns[k], result);
  });

  it('reuses its workspace, outlives its matrix, and frees all it took', () => {
    runtime.releaseScratch();
    const before = runtimeInfo().memoryInUse;
    const copy = scaledMatrix(A, 1);
    const options: SolveOptions = optionsFor(copy);
    const solver = createSolver(copy, options);
    copy.dispose();
    (options.preconditioner as Disposable | undefined)?.[Symbol.dispose]();

    const first = solver.solve(b);
    const { bytes } = solver.workspace;
    expectSolved(A, b, first);
    expectSolved(A, b, solver.solve(b));
    expect(solver.workspace.bytes).toBe(bytes);

    solver.dispose();
    expect(thrownBy(() => solver.solve(b))).toMatchObject({ code: 'ERR_DISPOSED' });
    runtime.releaseScratch();
    // The garbage collector may meanwhile have freed the matrices of other tests.
    expect(runtimeInfo().memoryInUse).toBeLessThanOrEqual(before);
  });
});

// These come last, since a worker's own memory would upset the accounts above.
describe.each(methods())('$id on a worker', (definition: MethodDefinition) => {
  it('gives the same bits as on this thread, whether set up there or here', async () => {
    const { A, b, optionsFor } = systemFor(definition);
    const { x } = solve(A, b, optionsFor(A));
    expect((await solveAsync(A, b, optionsFor(A))).x).toEqual(x);
    using solver = createSolver(A, optionsFor(A));
    expect((await solver.solveAsync(b)).x).toEqual(x);
  });
});
