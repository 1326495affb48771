import {
  createSolver,
  gallery,
  ilu0,
  jacobi,
  planSolve,
  runtimeInfo,
  setMemoryBudget,
  solve,
  solveMany,
  type SolveOptions,
  SparseMatrix,
  type Operator,
} from 'skewsolve';
import { describe, expect, it, onTestFinished } from 'vitest';
import { entriesOf, type Entry, fromEntries, gridEdges, laplacian } from '../support/graphs.js';
import { matrixFree, randomMatrix, randomVector, scaledMatrix } from '../support/matrices.js';
import { multiply, norm, residual, subtract } from '../support/reference.js';

const rightSide = (A: SparseMatrix, seed = 1) =>
  multiply(A, randomVector(A.cols * (A.field === 'complex' ? 2 : 1), seed));

/** Solves with `given`, which stands for A, and checks the answer against A. */
function solved(A: SparseMatrix, options: SolveOptions = {}, given: Operator = A) {
  const b = rightSide(A);
  const result = solve(given, b, options);
  expect(result.status, result.reason).toBe('converged');
  expect(residual(A, result.x, b)).toBeLessThan(1e-8);
  return result;
}

const changed = (A: SparseMatrix, value: (entry: Entry) => number) =>
  fromEntries(
    A.rows,
    entriesOf(A).map((entry) => [entry[0], entry[1], value(entry)]),
  );
const shifted = (A: SparseMatrix, shift: number) =>
  changed(A, ([i, j, a]) => (i === j ? a + shift : a));

function leaveBytes(bytes: number) {
  const { memoryBudget, memoryInUse } = runtimeInfo();
  onTestFinished(() => {
    setMemoryBudget(memoryBudget);
  });
  setMemoryBudget(memoryInUse + bytes);
}

const square = gallery.poisson(20, 2).A;
const cube = gallery.poisson(28, 3).A;
/** Its diagonal and row sums suggest multigrid, but it has many negative eigenvalues. */
const helmholtz = shifted(cube, -0.5);

describe('the choice of auto', () => {
  const complex = { field: 'complex', diagonal: 1 } as const;
  it.each([
    ['small definite', square, 'cholesky', 'none'],
    ['small negative definite', scaledMatrix(square, -1), 'ldl', 'none'],
    ['small skew', gallery.iso(6).A, 'skew-ldl', 'none'],
    ['small general', randomMatrix(80, { diagonal: 1 }), 'lu', 'none'],
    ['complex symmetric', randomMatrix(80, { ...complex, structure: 'symmetric' }), 'ldl', 'none'],
    ['skew-Hermitian', randomMatrix(80, { ...complex, structure: 'skew-hermitian' }), 'lu', 'none'],
    ['large but thin', gallery.poisson(50_000, 1).A, 'cholesky', 'none'],
    ['large definite', cube, 'cg', 'amg'],
    ['large dominant', shifted(cube, 4), 'cg', 'jacobi'],
    ['large shifted skew', gallery.iso(28, 0.5).A, 'mrs', 'none'],
    ['large convective', gallery.convectionDiffusion(28, 3, 0.5).A, 'bicgstab', 'ilu0'],
    ['small saddle-point', gallery.stokesChannel(8).A, 'ldl', 'none'],
    ['tall', randomMatrix(90, { cols: 30, diagonal: 3 }), 'qr', 'none'],
    ['large tall', randomMatrix(8000, { cols: 4000, diagonal: 3 }), 'lsqr', 'none'],
  ])('for a %s matrix is the one planned, at any scale', (_, A, method, preconditioner) => {
    const plan = planSolve(A);
    const result = solved(A);
    expect(plan).toMatchObject({ method, preconditioner });
    expect(result).toMatchObject({ method, preconditioner, reason: plan.reason });
    expect(solved(scaledMatrix(A, 2 ** -300))).toMatchObject({
      method,
      iterations: result.iterations,
    });
  });

  it('comes with the fill that a factorization will have, and with fallbacks', () => {
    expect(planSolve(square).prediction?.fill).toBe(solved(square).fill);
    expect(planSolve(cube).fallbacks).toContainEqual({
      method: 'cholesky',
      preconditioner: 'none',
    });
  });

  it.each([
    ['symmetric', shifted(square, -0.3), 'minres'],
    ['skew', gallery.iso(4).A, 'skew-minres'],
    ['shifted-skew', gallery.iso(4, 1).A, 'mrs'],
    [undefined, square, 'gmres'],
  ] as const)('for an operator declared %s needs only products', (structure, A, method) => {
    expect(solved(A, {}, matrixFree(A, structure)).method).toBe(method);
  });

  it("fits the caller's preconditioner", () => {
    const flow = gallery.convectionDiffusion(20, 2).A;
    const halve = (r: Float64Array) => r.map((value) => value / 2);
    const used = (A: SparseMatrix, preconditioner: SolveOptions['preconditioner']) => {
      const result = solved(A, { preconditioner });
      return [result.method, result.preconditioner];
    };
    expect(used(square, 'ic0')).toEqual(['cg', 'ic0']);
    expect(used(scaledMatrix(square, -1), jacobi(square))).toEqual(['minres', 'jacobi']);
    expect(used(flow, ilu0(flow))).toEqual(['gmres', 'ilu0']);
    expect(used(flow, halve)).toEqual(['fgmres', 'custom']);
    expect(used(cube, 'none')[1]).toBe('none');
  });

  it('takes a block method for a saddle-point matrix that is costly to factor', () => {
    // Flow in a porous cube: one flux for each edge of the grid, and one pressure for each node.
    const edges = entriesOf(gallery.poisson(30, 3).A).filter(([i, j]) => i < j);
    const split = edges.length;
    const entries = edges.flatMap(([i, j], k): Entry[] => [
      [k, k, 1],
      ...[i, j]
        .filter((node) => node > 0)
        .flatMap((node): Entry[] => [
          [k, split + node - 1, node === i ? 1 : -1],
          [split + node - 1, k, node === i ? 1 : -1],
        ]),
    ]);
    const result = solved(fromEntries(split + 30 ** 3 - 1, entries));
    expect(result.method).toBe('bp-like-minus');
    expect(result.reason).toContain(`blocks of order ${split} and`);
  });

  it('scales the columns of a tall matrix that needs it', () => {
    const csr = randomMatrix(9000, { cols: 3000, diagonal: 3 }).toCsr();
    const values = csr.values.map((a, p) => a * 10 ** (4 * Math.sin(csr.columnIndices[p])));
    const result = solved(SparseMatrix.fromCsr({ ...csr, values }));
    expect(result.preconditioner).toBe('jacobi');
    expect(result.iterations).toBeLessThan(60);
  });

  it('reuses the solutions of related right-hand sides', () => {
    const [u, v] = [rightSide(square, 1), rightSide(square, 2)];
    const columns = [u, v, subtract(u, v)];
    const results = solveMany(matrixFree(square, 'symmetric'), columns);
    const steps = results.map(({ iterations }) => iterations);
    expect(Math.min(...steps)).toBeLessThan(Math.max(...steps) / 3);
    for (const [k, b] of columns.entries())
      expect(residual(square, results[k].x, b)).toBeLessThan(1e-8);
  });

  it('stays within the memory budget', () => {
    const { A } = gallery.poisson(200, 2);
    const { method, prediction } = planSolve(A);
    expect(method).toBe('cholesky');
    leaveBytes(0.9 * (prediction?.bytes ?? 0));
    const result = solved(A);
    expect(result.preconditioner).toBe('amg');
    expect(result.reason).toMatch(/Passed over 'cholesky'.*memory budget/);
  });

  it('factors for many right-hand sides what it would iterate on for one', () => {
    const columns = Array.from({ length: 32 }, (_, k) => rightSide(cube, k));
    const results = solveMany(cube, columns);
    expect(results.map(({ method }) => method)).toEqual(columns.map(() => 'cholesky'));
    expect(residual(cube, results[15].x, columns[15])).toBeLessThan(1e-8);
  });
});

describe('when a choice fails, auto', () => {
  /** Restarted GMRES makes no progress at all on a long cyclic shift. */
  const cycle = fromEntries(
    1200,
    Array.from({ length: 1200 }, (_, i): Entry => [(i + 1) % 1200, i, 1 + (i % 3)]),
  );
  const unit = Float64Array.from({ length: 1200 }, (_, i) => Number(i === 0));
  const weighted = matrixFree(cycle);

  it('goes from Cholesky to LDL', () => {
    const result = solved(shifted(square, -1.03));
    expect(result.method).toBe('ldl');
    expect(result.reason).toContain('not definite');
  });

  it('passes over preconditioners that show themselves unfit', () => {
    expect(solved(helmholtz).reason).toContain("Passed over 'cg' with 'amg': A is not definite");
    const flow = gallery.convectionDiffusion(36, 3, 10).A;
    expect(solved(flow).reason).toContain("with 'ilu0': the factors are unstable");
  });

  it('climbs on, and counts the steps of all attempts as one solve', () => {
    const seen: number[] = [];
    const onIteration = ({ iteration }: { iteration: number }) => seen.push(iteration);
    const result = solve(weighted, unit, { history: true, onIteration });
    expect(result.method).toBe('lsqr');
    expect(result.reason).toMatch(/'gmres' ended as 'stagnated'.*Chose 'lsqr'/);
    expect(residual(cycle, result.x, unit)).toBeLessThan(1e-8);
    expect(seen).toEqual(Array.from({ length: result.iterations }, (_, k) => k + 1));
    expect(result.history).toHaveLength(result.iterations + 1);
    expect(result.matvecs).toBeGreaterThan(result.iterations);
  });

  it("keeps to the caller's limits across attempts", () => {
    const last = solve(weighted, unit).iterations - 1;
    const limited = solve(weighted, unit, { maxIterations: last });
    expect(limited).toMatchObject({ status: 'max-iterations', iterations: last });
    expect(limited.relativeResidual).toBeCloseTo(residual(cycle, limited.x, unit), 12);
    const stopped = solve(weighted, unit, { onIteration: ({ iteration }) => iteration < last });
    expect(stopped).toMatchObject({ status: 'stopped', iterations: last });
  });

  it('starts later solves from the choice that worked', () => {
    using solver = createSolver(weighted);
    const [first, second] = [solver.solve(unit), solver.solve(unit)];
    expect(second.converged).toBe(true);
    expect(second.iterations).toBeLessThan(first.iterations / 10);
  });

  it('gives up an iteration that is merely slow, and frees what it built', () => {
    // Changes of sign hide the smooth error from multigrid.
    const sign = (i: number) => (Math.sin(i * i) > 0 ? 1 : -1);
    const edges = entriesOf(cube).filter(([i, j]) => i < j);
    const rough = edges.map(([i, j]): Entry => [i, j, 2 ** Math.round(10 * Math.sin(i * j))]);
    const A = changed(laplacian(cube.rows, rough, 2 ** -10), ([i, j, a]) => a * sign(i) * sign(j));
    const b = rightSide(A);
    const solver = createSolver(A);
    const csr = A.toCsr();
    A.dispose();
    const result = solver.solve(b, { tolerance: 1e-12 });
    expect(result.reason).toMatch(/'cg' with 'amg' ended as 'stagnated'.*Chose 'cholesky'/);
    expect(residual(csr, result.x, b)).toBeLessThan(1e-12);
    const { memoryInUse } = runtimeInfo();
    solver.dispose();
    expect(memoryInUse - runtimeInfo().memoryInUse).toBeGreaterThan(8 * (result.fill ?? Infinity));
  });

  it.each([
    ['pattern', gallery.iso(3).A],
    ['values, symmetric', laplacian(100, gridEdges(10))],
    [
      'rough values',
      laplacian(
        400,
        gridEdges(20, (node) => 2 ** (node % 11)),
      ),
    ],
    ['values, general', changed(laplacian(100, gridEdges(10)), ([i, , a]) => a * (1 + (i % 2)))],
  ])('ends with least squares on a matrix singular by its %s', (_, A) => {
    solved(A);
    const b = randomVector(A.rows, 5);
    const result = solve(A, b, { x0: new Float64Array(A.rows) });
    expect(result).toMatchObject({ converged: false, status: 'least-squares' });
    const gradient = multiply(A, subtract(b, multiply(A, result.x)), true);
    expect(norm(gradient)).toBeLessThan(1e-7 * Math.max(...A.toCsr().values) * norm(b));
  });

  it('does not call a badly scaled matrix singular', () => {
    const scale = (i: number) => 2 ** Math.round(33 * Math.sin(i * i));
    const A = changed(square, ([i, j, a]) => a * scale(i) * scale(j));
    const { status, message, reason } = solve(A, randomVector(A.rows), { tolerance: 1e-8 });
    expect(status).toBe('stagnated');
    expect(message).toMatch(/^A has full rank/);
    expect(reason).toMatch(/^Chose 'cholesky'.*'cholesky' ended as 'stagnated'/);
  });

  it('keeps its factors after a right-hand side that has no solution', () => {
    const A = laplacian(100, gridEdges(10));
    const results = solveMany(A, [randomVector(100), rightSide(A)]);
    expect(results.map(({ status }) => status)).toEqual(['least-squares', 'converged']);
    expect(results[1].iterations).toBeLessThan(3);
  });

  it('tries nothing more once only rounding is left', () => {
    for (const A of [square, cube]) {
      const result = solve(A, rightSide(A), { tolerance: 1e-18 });
      expect(result).toMatchObject({ status: 'stagnated', reason: planSolve(A).reason });
      expect(result.relativeResidual).toBeLessThan(1e-14);
    }
  });
});
