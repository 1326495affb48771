import {
  Cg,
  createSolver,
  createSolverAsync,
  eigenpairs,
  eigenpairsAsync,
  factorize,
  type Field,
  gallery,
  ic0,
  innerSolver,
  leastSquares,
  runtimeInfo,
  skewPart,
  solve,
  solveAsync,
  solveBatchAsync,
  solveMany,
  solveManyAsync,
  SparseMatrix,
  symmetricPart,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { matrixFree, randomMatrix, randomVector } from '../support/matrices.js';
import {
  multiply,
  norm,
  relativeError,
  solveDense,
  subtract,
  toComplex,
  toDense,
} from '../support/reference.js';

interface Fixed {
  indices: number[];
  values: ArrayLike<number>;
}

const pick = (x: ArrayLike<number>, indices: number[], width = 1) =>
  indices.flatMap((i) => Array.from(x).slice(width * i, width * (i + 1)));

/** By dense elimination, with a row of the identity in place of each dropped equation. */
function expectedX(A: SparseMatrix, b: ArrayLike<number>, { indices, values }: Fixed) {
  const [rows, rhs, width] = [toDense(A), Float64Array.from(b), b.length / A.rows];
  for (const [k, i] of indices.entries()) {
    rows[i].fill(0)[A.field === 'complex' ? 2 * i : i] = 1;
    rhs.set(pick(values, [k], width), width * i);
  }
  return solveDense(SparseMatrix.fromDense(rows, { field: A.field }), rhs);
}

/** Unit springs between n points, with no support. */
function chain(n: number) {
  const entry = (i: number, j: number) =>
    i === j ? (i === 0 || i === n - 1 ? 1 : 2) : Math.abs(i - j) === 1 ? -1 : 0;
  return SparseMatrix.fromDense(
    Array.from({ length: n }, (_row, i) => Array.from({ length: n }, (_entry, j) => entry(i, j))),
  );
}

const { A } = gallery.poisson(6, 2);
const b = randomVector(36);
const fixed = { indices: [35, 0, 7, 20], values: [1, -2, 0.5, 0] };
const x = expectedX(A, b, fixed);

describe('the option fixed', () => {
  it.each(['auto', 'cg', 'minres', 'gmres', 'cholesky', 'lu', 'block-qmr'] as const)(
    'keeps symmetry for %s, and gives the reactions',
    (method) => {
      const result = solve(A, b, { method, fixed, tolerance: 1e-12 });
      expect(result.converged).toBe(true);
      expect(relativeError(result.x, x)).toBeLessThan(1e-10);
      expect(pick(result.x, fixed.indices)).toEqual(fixed.values);
      const reactions = pick(subtract(multiply(A, x), b), fixed.indices);
      expect(relativeError(result.reactions ?? [], reactions)).toBeLessThan(1e-9);
    },
  );

  it('supports a singular matrix, with no load but the prescribed values', () => {
    const result = solve(chain(5), new Float64Array(5), {
      fixed: { indices: [0, 4], values: [1, 9] },
    });
    expect(relativeError(result.x, [1, 3, 5, 7, 9])).toBeLessThan(1e-14);
    expect(relativeError(result.reactions ?? [], [-2, 2])).toBeLessThan(1e-14);
    expect(solve(A, b)).not.toHaveProperty('reactions');
  });

  it.each<[Field, Field]>([
    ['complex', 'complex'],
    ['real', 'complex'],
    ['real', 'real'],
  ])('serves a %s matrix or operator with a %s b', (ofA, field) => {
    const G = randomMatrix(20, { field: ofA, diagonal: 5 });
    const width = field === 'complex' ? 2 : 1;
    const rhs = randomVector(20 * width, 2);
    const given = { indices: [3, 19, 4], values: randomVector(3 * width, 3) };
    const expected = expectedX(G, rhs, given);
    const reactions = pick(subtract(multiply(G, expected), rhs), given.indices, width);
    for (const operator of [G, matrixFree(G)]) {
      for (const method of ['auto', 'qmr'] as const) {
        const result = solve(operator, rhs, { method, fixed: given, field, tolerance: 1e-12 });
        expect(relativeError(result.x, expected)).toBeLessThan(1e-10);
        expect(relativeError(result.reactions ?? [], reactions)).toBeLessThan(1e-9);
      }
    }
  });

  it('takes one value for all, real values for a complex b, and repeated indices', () => {
    const [indices, wide] = [[1, 2, 3], toComplex(b)];
    const at = (options: object, rhs = b) =>
      pick(solve(A, rhs, options).x, indices, rhs.length / 36);
    expect(at({ fixed: { indices } })).toEqual([0, 0, 0]);
    expect(at({ fixed: { indices: Uint8Array.from(indices), values: 4 } })).toEqual([4, 4, 4]);
    expect(at({ fixed: { indices: [1, 2, 3, 1], values: [5, 6, 7, 5] } })).toEqual([5, 6, 7]);
    const field = 'complex';
    expect(at({ field, fixed: { indices, values: [5, 6, 7] } }, wide)).toEqual([5, 0, 6, 0, 7, 0]);
    const values = { re: 1, im: 2 };
    expect(at({ field, fixed: { indices, values } }, wide)).toEqual([1, 2, 1, 2, 1, 2]);
  });

  it('copes with no unknown fixed, and with all', () => {
    expect(solve(A, b, { fixed: { indices: [] } }).x).toEqual(solve(A, b).x);
    const all = solve(A, b, { fixed: { indices: [...b.keys()], values: x } });
    expect([all.converged, all.x]).toEqual([true, x]);
  });

  it('lets a solver take new values, a guess and an output', () => {
    const mine = structuredClone(fixed);
    using solver = createSolver(A, { method: 'cg', fixed: mine, tolerance: 1e-12 });
    mine.values.fill(NaN);
    mine.indices.fill(1);
    expect(solver.method).toBe('cg');
    expect(relativeError(solver.solve(b).x, x)).toBeLessThan(1e-10);
    expect(solver.solve(b, { x0: x }).iterations).toBe(0);

    const values = [3, 2, 1, 0];
    const moved = expectedX(A, b, { ...fixed, values });
    const out = b.slice();
    expect(solver.solve(out, { out, fixed: { values } }).x).toBe(out);
    expect(relativeError(out, moved)).toBeLessThan(1e-10);
    const reversed = { indices: fixed.indices.toReversed(), values: values.toReversed() };
    expect(solver.solve(b, { fixed: reversed }).x).toEqual(out);
    expect(() => solver.solve(b, { fixed: { indices: [1] } })).toThrow(/Only the values may/);
  });

  it('stays with a solver that takes a new matrix, or is renumbered', () => {
    using solver = createSolver(A, { method: 'cholesky', fixed });
    const stiffer = A.times(3);
    expect(
      relativeError(solver.refactor(stiffer).solve(b).x, expectedX(stiffer, b, fixed)),
    ).toBeLessThan(1e-12);
    const options = { method: 'cg', renumber: true, fixed, tolerance: 1e-12 } as const;
    expect(relativeError(solve(A, b, options).x, x)).toBeLessThan(1e-10);
  });

  it('gives each of several columns the same values, or its own', () => {
    const values = [fixed.values, [1, 1, 1, 1]];
    const options = { fixed: { ...fixed, values }, tolerance: 1e-12 };
    for (const [k, result] of solveMany(A, [b, x], options).entries()) {
      const expected = expectedX(A, [b, x][k], { ...fixed, values: values[k] });
      expect(relativeError(result.x, expected)).toBeLessThan(1e-10);
    }
    expect(relativeError(solveMany(A, [x, b], { fixed })[1].x, x)).toBeLessThan(1e-10);
    expect(() => solveMany(A, [b], options)).toThrow('fixed.values holds 2 vectors; expected 1.');
  });

  it('works off the event loop', async () => {
    const { x: expected, reactions } = solve(A, b, { fixed });
    using solver = await createSolverAsync(A, { fixed: { indices: fixed.indices } });
    const results = [
      await solveAsync(A, b, { fixed }),
      await solver.solveAsync(b, { fixed: { values: fixed.values } }),
      ...(await solveManyAsync(A, [b], { fixed })),
      ...(await solveBatchAsync([{ A, b, fixed }])),
    ];
    for (const result of results) expect(result).toMatchObject({ x: expected, reactions });
    const { values } = await eigenpairsAsync(A, { count: 2, fixed });
    expect(values).toEqual(eigenpairs(A, { count: 2, fixed }).values);
  });

  it('takes preconditioners and parts that are stated for all unknowns', () => {
    using whole = ic0(A);
    const free = [...b.keys()].filter((i) => !fixed.indices.includes(i));
    using part = ic0(A.submatrix(free, free));
    const lengths = new Set<number>();
    const identity = (r: Float64Array) => (lengths.add(r.length), r.slice());
    const nodes = { kind: 'amg', blockSize: 3, coarsestSize: 6 } as const;
    for (const preconditioner of [whole, part, identity, nodes, 'ic0', { kind: 'ssor' }] as const) {
      const result = solve(A, b, { method: 'cg', preconditioner, fixed, tolerance: 1e-12 });
      expect(relativeError(result.x, x)).toBeLessThan(1e-10);
    }
    expect([...lengths]).toEqual([36]);

    const { A: G } = gallery.convectionDiffusion(6, 2);
    const parts = { hermitianPart: symmetricPart(G), skewPart: skewPart(G) };
    const result = solve(matrixFree(G), b, { method: 'widlund', ...parts, fixed });
    expect(relativeError(result.x, expectedX(G, b, fixed))).toBeLessThan(1e-6);
  });

  it('counts split among all unknowns', () => {
    const { A: K, b: rhs, split } = gallery.qpTridiagonal(12, 4);
    const given = { indices: [0, 5], values: [1, 2] };
    const result = solve(K, rhs, { method: 'block-diagonal', split, fixed: given });
    expect(relativeError(result.x, expectedX(K, rhs, given))).toBeLessThan(1e-6);
  });

  it('takes null vectors of what remains', () => {
    const rows = toDense(chain(3));
    const zeros = [0, 0, 0];
    const two = SparseMatrix.fromDense([
      ...rows.map((row) => [...row, ...zeros]),
      ...rows.map((row) => [...zeros, ...row]),
    ]);
    const options = { method: 'cg', nullSpace: [[0, 0, 0, 1, 1, 1]] } as const;
    const result = solve(two, [0, 0, 1, 0, 1, 2], { ...options, fixed: { indices: [0] } });
    expect(result.status).toBe('least-squares');
    expect(relativeError(result.x, [0, 1, 2, -1, 0, 1])).toBeLessThan(1e-8);
    const rest = { nullSpace: 'constant', fixed: { indices: [0, 1, 2] } } as const;
    const [floating] = solveMany(two, [[0, 0, 0, -1, 0, 1]], rest);
    expect(relativeError(floating.x, [0, 0, 0, -1, 0, 1])).toBeLessThan(1e-8);
  });

  it('keeps the values when the time runs out, and frees what it made', () => {
    const before = runtimeInfo().memoryInUse;
    const result = solve(A, b, { method: 'ldl', fixed, timeLimitMs: 0 });
    expect(result.status).toBe('time-limit');
    expect(pick(result.x, fixed.indices)).toEqual(fixed.values);
    expect(result.reactions).toHaveLength(4);
    expect(() => solve(A, b, { method: 'skew-cg', fixed })).toThrow(/skew/);
    expect(runtimeInfo().memoryInUse).toBeLessThanOrEqual(before);
  });

  it('holds the unknowns at zero in an inner solve', () => {
    using solver = createSolver(A, { method: 'cholesky', fixed });
    const expected = expectedX(A, b, { ...fixed, values: [0, 0, 0, 0] });
    expect(relativeError(innerSolver(solver).apply(b), expected)).toBeLessThan(1e-12);
  });

  it('finds the modes of a string that is held at both ends', () => {
    const [n, mass] = [
      22,
      SparseMatrix.fromDense(
        toDense(chain(22)).map((row, i) => row.map((_, j) => (i === j ? 2 : 0))),
      ),
    ];
    const options = { count: 3, which: 'smallest', mass, fixed: { indices: [0, n - 1] } } as const;
    for (const K of [chain(n), matrixFree(chain(n), 'symmetric')]) {
      const { values, vectors, converged } = eigenpairs(K, options);
      expect(converged).toBe(true);
      for (const [k, vector] of vectors.entries()) {
        const angle = ((k + 1) * Math.PI) / (n - 1);
        expect(values[k]).toBeCloseTo(1 - Math.cos(angle), 10);
        const mode = vector.map((_, i) => (Math.sign(vector[1]) * Math.sin(i * angle)) / 21 ** 0.5);
        expect(relativeError(vector, mode)).toBeLessThan(1e-7);
      }
    }
    expect(() => eigenpairs(chain(n), { ...options, count: 21 })).toThrow(/at most 20/);
  });

  it('keeps every equation of a fit', () => {
    const X = randomMatrix(30, { cols: 8, diagonal: 2 });
    const y = randomVector(30);
    for (const operator of [X, matrixFree(X)]) {
      const fit = leastSquares(operator, y, { fixed: { indices: [6, 1], values: [2, 3] } });
      expect(pick(fit.x, [6, 1])).toEqual([2, 3]);
      const r = subtract(y, multiply(X, fit.x));
      expect(norm(pick(multiply(X, r, true), [0, 2, 3, 4, 5, 7]))).toBeLessThan(1e-6);
      expect(fit.residualNorm).toBeCloseTo(norm(r), 10);
    }
    const late = leastSquares(X, y, { fixed: { indices: [6], values: 2 }, timeLimitMs: 0 });
    expect([late.status, late.x[6]]).toEqual(['time-limit', 2]);
  });

  it.each<[unknown, string, RegExp]>([
    [[0, 1], 'ERR_INVALID_ARGUMENT', /fixed/],
    [{ values: [1] }, 'ERR_INVALID_ARGUMENT', /fixed.indices is undefined/],
    [{ indices: [0], value: 1 }, 'ERR_UNKNOWN_OPTION', /values/],
    [{ indices: [1, 36] }, 'ERR_BAD_INDEX', /fixed.indices\[1\] is 36.*count from 0/],
    [{ indices: [0.5] }, 'ERR_BAD_INDEX', /fixed.indices\[0\]/],
    [{ indices: [0], values: [1, 2, 3] }, 'ERR_SIZE_MISMATCH', /fixed.values has length 3/],
    [{ indices: [0], values: [NaN] }, 'ERR_NOT_FINITE', /fixed.values\[0\]/],
    [{ indices: [0], values: NaN }, 'ERR_INVALID_ARGUMENT', /fixed.values/],
    [{ indices: [0], values: 1e308 }, 'ERR_NOT_FINITE', /product/],
    [{ indices: [0], values: { re: 0, im: 1 } }, 'ERR_INVALID_ARGUMENT', /field: 'complex'/],
    [{ indices: [4, 2, 4], values: [1, 2, 3] }, 'ERR_INVALID_ARGUMENT', /\[0\].*\[2\] are both 4/],
  ])('refuses %j', (given, code, message) => {
    const call = () => solve(A, b, { fixed: given as Fixed });
    expect(call).toThrow(message);
    expect(call).toThrow(expect.objectContaining({ code }));
  });

  it('says where it belongs', async () => {
    const options = { fixed } as object;
    expect(() => createSolver(A).solve(b, { fixed })).toThrow(/createSolver\(A, { fixed }\)/);
    expect(() => createSolver(A).solveMany([b, b], { fixed })).toThrow(/createSolver/);
    expect(() => new Cg(A, options)).toThrow(/createSolver\(A, { method: 'cg', fixed }\)/);
    expect(() => factorize(A, options)).toThrow(/method: 'ldl', fixed/);
    expect(() => solve(randomMatrix(36, { cols: 40 }), b, { fixed })).toThrow(/leastSquares/);
    await expect(solveBatchAsync([{ A, b }], options)).rejects.toThrow(/each system/);
  });
});
