import fc from 'fast-check';
import {
  type DirectMethod,
  factorize,
  type Field,
  gallery,
  runtimeInfo,
  setMemoryBudget,
  solve,
  SparseMatrix,
  type Structure,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { addMatrices, shiftMatrix } from '#internal/matrix/algebra.js';
import { analyze } from '#internal/factorizations/analysis.js';
import { onEveryKernelPath } from '../support/kernel-paths.js';
import { randomMatrix, randomVector, scaledMatrix } from '../support/matrices.js';
import {
  multiply,
  norm,
  relativeError,
  residual,
  solveDense,
  toDense,
} from '../support/reference.js';
import { determinant, reconstructionError } from './support.js';

interface Kind {
  method: DirectMethod;
  structure: Structure;
  field: Field;
  diagonal: number;
}

const kinds: Kind[] = (['real', 'complex'] as const).flatMap((field) => [
  { method: 'lu', structure: 'general', field, diagonal: 0.05 },
  { method: 'cholesky', structure: 'hermitian', field, diagonal: 40 },
  { method: 'ldl', structure: 'hermitian', field, diagonal: 0 },
  { method: 'ldl', structure: 'symmetric', field, diagonal: 1e-3 },
  { method: 'skew-ldl', structure: 'skew', field, diagonal: 0 },
]);

const orderings = ['amd', 'nested-dissection', 'natural', 'dense'] as const;
const vectorFor = (A: SparseMatrix, seed = 1) =>
  randomVector(A.rows * (A.field === 'complex' ? 2 : 1), seed);

describe.each(kinds)('$method of a $field $structure matrix', ({ method, ...shape }) => {
  const matrix = (n: number, seed: number, perRow = 8) =>
    randomMatrix(n, { ...shape, perRow, seed });

  it('gives factors whose product is A, with the fill and determinant that it reports', () => {
    const cases = [
      fc.nat(),
      fc.integer({ min: 1, max: 20 }),
      fc.constantFrom(...orderings),
    ] as const;
    fc.assert(
      fc.property(...cases, (seed, half, ordering) => {
        const A = matrix(2 * half, seed);
        const F = factorize(A, { method, ordering });
        fc.pre(F.rank === A.rows);
        const factors = F.factors();
        expect(reconstructionError(A, factors)).toBeLessThan(1e-11);
        if (method !== 'lu') expect(F.fill).toBe(addMatrices(1, factors.L, Math.PI, factors.D).nnz);

        const [expected, { sign, logAbs }] = [determinant(A), F.logDeterminant];
        const signParts = typeof sign === 'number' ? [sign, 0] : [sign.re, sign.im];
        expect(relativeError(signParts, expected.sign)).toBeLessThan(1e-8);
        expect(logAbs).toBeCloseTo(expected.logAbs, 8);
      }),
      { numRuns: 15 },
    );
  });

  it('solves with A and A* on every kernel path, to the same bits for any thread count', () => {
    const A = matrix(900, 5, 6);
    const b = vectorFor(A);
    const solutions = new Map<string, Float64Array>();
    onEveryKernelPath((path) => {
      using F = factorize(A, { method });
      const [x, y] = [F.apply(b), F.applyAdjoint(b)];
      expect(residual(A, x, b), path).toBeLessThan(1e-8);
      expect(relativeError(multiply(A, y, true), b), path).toBeLessThan(1e-8);
      const [level] = path.split(',');
      expect(relativeError(x, solutions.get(level) ?? x), path).toBe(0);
      solutions.set(level, x);
    });
  });

  it('refines solves, adjoint solves and blocks of right-hand sides', () => {
    const A = matrix(60, 3);
    const F = factorize(A, { method });
    const columns = Array.from({ length: 19 }, (_, k) => vectorFor(A, k + 1));
    const results = F.solveMany(columns, { tolerance: 1e-13 });
    for (const [k, { x, converged }] of results.entries()) {
      expect(converged).toBe(true);
      expect(residual(A, x, columns[k])).toBeLessThan(2e-13);
    }
    const [b] = columns;
    expect(relativeError(F.solve(b).x, solveDense(A, b))).toBeLessThan(1e-9);
    const adjoint = F.solveAdjoint(b, { tolerance: 1e-13 });
    expect(relativeError(multiply(A, adjoint.x, true), b)).toBeLessThan(2e-13);
  });

  it('changes only the scale of x when A is scaled by 2^±300', () => {
    const A = matrix(60, 4);
    const b = vectorFor(A);
    const x = factorize(A, { method }).apply(b);
    for (const factor of [2 ** 300, 2 ** -300]) {
      const y = factorize(scaledMatrix(A, factor), { method }).apply(b);
      expect(y.map((value) => value * factor)).toEqual(x);
    }
  });

  it('refactors new values, and matrices with other patterns or orders', () => {
    const A = matrix(80, 6);
    const F = factorize(A, { method });
    for (const B of [scaledMatrix(A, 1e100), matrix(80, 7), matrix(50, 8)]) {
      const b = vectorFor(B);
      expect(residual(B, F.refactor(B).apply(b), b)).toBeLessThan(1e-9);
    }
    expect(residual(A, F.apply(vectorFor(A)), vectorFor(A))).toBeLessThan(1e-9);
  });

  it('estimates the condition number from below', () => {
    const A = matrix(24, 9);
    const width = A.field === 'complex' ? 2 : 1;
    const largestColumnSum = (apply: (e: Float64Array) => Float64Array) => {
      const sums = Array.from({ length: 24 }, (_, j) => {
        const column = apply(new Float64Array(24 * width).fill(1, j * width, j * width + 1));
        const sizes = Array.from({ length: 24 }, (_, i) =>
          norm(column.subarray(i * width, (i + 1) * width)),
        );
        return sizes.reduce((sum, size) => sum + size);
      });
      return Math.max(...sums);
    };
    const exact =
      largestColumnSum((e) => multiply(A, e)) * largestColumnSum((e) => solveDense(A, e));
    const ratio = factorize(A, { method }).conditionEstimate() / exact;
    expect(ratio).toBeGreaterThan(1 / 3);
    expect(ratio).toBeLessThan(1 + 1e-9);
  });
});

describe('pivoting', () => {
  it('delays the pivots that a front cannot take', () => {
    for (const [structure, method] of [
      ['general', 'lu'],
      ['symmetric', 'ldl'],
      ['skew', 'skew-ldl'],
    ] as const) {
      const A = randomMatrix(600, { structure, perRow: 4, diagonal: 0.2 });
      const F = factorize(A, { method, pivotThreshold: 1 });
      expect(F.delays).toBeGreaterThan(20);
      const factors = F.factors();
      expect(reconstructionError(A, factors)).toBeLessThan(1e-12);
      expect(residual(A, F.apply(vectorFor(A)), vectorFor(A))).toBeLessThan(1e-10);
    }
  });

  it('does not let a constraint on the mean delay the pivots', () => {
    const laplacian = gallery.poisson(100, 2).A;
    const ones = SparseMatrix.fromDense([new Float64Array(laplacian.rows).fill(1)]);
    const A = SparseMatrix.fromBlocks([
      [laplacian, ones.transpose()],
      [ones, SparseMatrix.zeros(1, 1)],
    ]);
    for (const method of ['ldl', 'lu'] as const) {
      const F = factorize(A, { method });
      expect(F.delays).toBeLessThan(10);
      expect(residual(A, F.solve(vectorFor(A)).x, vectorFor(A))).toBeLessThan(1e-8);
    }
  });

  it('counts the inertia of a shifted Laplacian', () => {
    const cosines = Array.from({ length: 20 }, (_, k) => 2 * Math.cos(((k + 1) * Math.PI) / 21));
    const eigenvalues = cosines.flatMap((a) => cosines.map((b) => 4 - a - b));
    for (const shift of [0, 0.7, 3.99, 6.1, 9]) {
      const negative = eigenvalues.filter((value) => value < shift).length;
      const { inertia, definite } = factorize(shiftMatrix(gallery.poisson(20, 2).A, -shift));
      expect(inertia).toEqual({ positive: 400 - negative, negative, zero: 0 });
      expect(definite).toBe(negative === 0);
    }
  });

  it('gives MINRES a definite preconditioner that needs two steps', () => {
    for (const field of ['real', 'complex'] as const) {
      const A = randomMatrix(80, { structure: 'hermitian', field, perRow: 6, diagonal: 0.01 });
      const preconditioner = factorize(A).absolute();
      const result = solve(A, vectorFor(A), { method: 'minres', preconditioner, tolerance: 1e-6 });
      expect(result).toMatchObject({ converged: true, iterations: 2 });
    }
  });

  it('turns to stricter pivoting when the entries grow', () => {
    // With the diagonal as pivots, the last column grows ninefold at every step.
    const rows = Array.from({ length: 40 }, (_, i) =>
      Array.from({ length: 40 }, (_, j) => (i === j || j === 39 ? 1 : j < i ? -8 : 0)),
    );
    const A = SparseMatrix.fromDense(rows);
    const b = vectorFor(A);
    const F = factorize(A, { method: 'lu', ordering: 'natural' });
    expect(residual(A, F.apply(b), b)).toBeLessThan(1e-12);
  });
});

describe('singular matrices', () => {
  it('have their rank found, and consistent systems solved', () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 1, max: 8 }), (seed, rank) => {
        const tall = randomMatrix(12, { cols: rank, perRow: 8, diagonal: 10, seed });
        const wide = randomMatrix(rank, { cols: 12, perRow: 20, diagonal: 10, seed: seed + 1 });
        const A = tall.times(wide);
        const F = factorize(A);
        expect(F.rank).toBe(rank);
        expect(F.logDeterminant).toEqual({ sign: 0, logAbs: -Infinity });
        expect(F.conditionEstimate()).toBe(Infinity);
        const b = multiply(A, vectorFor(A));
        expect(residual(A, F.apply(b), b)).toBeLessThan(1e-9);
      }),
      { numRuns: 300 },
    );
  });

  it('include a reducible one whose diagonal blocks lose more rank than it does', () => {
    const A = SparseMatrix.fromDense([
      [1, 1, 1, 0],
      [1, 1, 0, 0],
      [0, 0, 1, 1],
      [0, 0, 1, 1],
    ]);
    expect(factorize(A).rank).toBe(3);
    expect(
      factorize(
        SparseMatrix.fromDense([
          [0, 1],
          [0, 0],
        ]),
      ).rank,
    ).toBe(1);
    expect(
      factorize(
        SparseMatrix.fromDense([
          [0, 0],
          [0, 0],
        ]),
      ).rank,
    ).toBe(0);
  });

  it.each(['lu', 'cholesky', 'ldl'] as const)('give %s a status and a finite x', (method) => {
    const laplacian = toDense(gallery.poisson(12, 2).A);
    for (const [i, row] of laplacian.entries()) row[i] -= row.reduce((sum, entry) => sum + entry);
    const A = SparseMatrix.fromDense(laplacian);
    expect(factorize(A, { method }).rank).toBe(143);
    const b = vectorFor(A).map(Math.abs);
    const result = solve(A, b, { method });
    expect(result).toMatchObject({ converged: false, status: 'least-squares' });
    expect(result.message).toContain('rank is 143');
    expect(residual(A, result.x, b)).toBeLessThanOrEqual(1);
  });

  it('do not include one with a tiny pivot that no rounding error explains', () => {
    const n = 56;
    const row = (i: number) =>
      Array.from({ length: n }, (_, j) => (j === i ? 1 : j === i - 1 ? -2 : 0));
    const A = SparseMatrix.fromDense(Array.from({ length: n }, (_, i) => row(i)));
    const F = factorize(A, { ordering: 'dense' });
    expect([F.rank, F.logDeterminant.sign]).toEqual([n, 1]);
    expect(F.logDeterminant.logAbs).toBeCloseTo(0, 10);
  });

  it('do not pass their verdict on to a refactored matrix', () => {
    const F = factorize(
      SparseMatrix.fromDense([
        [1, 1],
        [0, 0],
      ]),
    );
    expect(F.solve([2, 3]).status).toBe('least-squares');
    expect(relativeError(F.refactor([1, 1, 1, 2]).solve([2, 3]).x, [1, 1])).toBeLessThan(1e-15);
  });

  it('get a least-squares solution if the pattern is to blame', () => {
    const A = SparseMatrix.fromDense([
      [1, 2, 3],
      [4, 0, 0],
      [5, 0, 0],
    ]);
    const result = solve(A, [1, 1, 1], { method: 'lu' });
    expect(result.status).toBe('least-squares');
    expect(relativeError(result.x, [9 / 41, 64 / 533, 96 / 533])).toBeLessThan(1e-14);
  });
});

describe('the analysis', () => {
  it('predicts the fill exactly when no pivot moves, and takes the cheaper ordering', () => {
    const { A } = gallery.poisson(12);
    for (const method of ['cholesky', 'lu'] as const) {
      for (const ordering of orderings.slice(0, 3)) {
        expect(analyze(A, method, { ordering }).fill).toBe(factorize(A, { method, ordering }).fill);
      }
    }
    expect(analyze(A, 'cholesky').ordering).toBe('amd');
    const large = gallery.poisson(28).A;
    const chosen = analyze(large, 'lu');
    expect(chosen.ordering).toBe('nested-dissection');
    expect(chosen.flops).toBeLessThan(analyze(large, 'lu', { flopLimit: 1e6 }).flops);
  });

  it('finds no fill in a triangular matrix, and solves it and its adjoint', () => {
    const rows = toDense(gallery.poisson(6).A).map((row, i) => row.fill(0, i + 1));
    const A = SparseMatrix.fromDense(rows.reverse());
    const F = factorize(A, { method: 'lu' });
    const b = vectorFor(A);
    expect(F.fill).toBe(A.nnz);
    expect(residual(A, F.apply(b), b)).toBeLessThan(1e-14);
    expect(relativeError(multiply(A, F.applyAdjoint(b), true), b)).toBeLessThan(1e-14);
    expect(reconstructionError(A, F.factors())).toBeLessThan(1e-14);
  });

  it('keeps a dense row and column from filling the rest', () => {
    const n = 50_000;
    const indices = Array.from({ length: n }, (_, i) => i);
    const A = SparseMatrix.fromTriplets({
      rows: n,
      cols: n,
      structure: 'symmetric',
      rowIndices: [...indices, ...indices],
      columnIndices: [...indices, ...indices.map(() => 0)],
      values: [...indices.map((i) => 2 + (i % 3)), ...indices.map(() => 1)],
    });
    const b = vectorFor(A);
    for (const [method, fill] of [
      ['ldl', 2 * n - 1],
      ['lu', 3 * n - 2],
    ] as const) {
      const result = solve(A, b, { method });
      expect(result.fill).toBe(fill);
      expect(residual(A, result.x, b)).toBeLessThan(1e-8);
    }
  });

  it('is shared by refactor when entries vanish', () => {
    const { A } = gallery.poisson(20, 2);
    const F = factorize(A, { method: 'lu' });
    const csr = A.toCsr();
    const thinner = SparseMatrix.fromCsr({
      ...csr,
      values: csr.values.map((v, k) => (v < 0 && k % 2 === 0 ? 0 : v)),
    });
    const G = F.refactor(thinner);
    expect(G.analysis.fill).toBe(F.analysis.fill);
    expect(analyze(thinner, 'lu').fill).toBeLessThan(F.analysis.fill);
    expect(residual(thinner, G.apply(vectorFor(A)), vectorFor(A))).toBeLessThan(1e-13);
  });
});

describe('factorize', () => {
  const indefinite = SparseMatrix.fromDense([
    [1, 2],
    [2, 1],
  ]);
  const code = (expected: string) => expect.objectContaining({ code: expected }) as Error;

  it('chooses the method again when new values break the structure that it was chosen for', () => {
    const F = factorize(
      SparseMatrix.fromDense([
        [1, 0],
        [0, 1],
      ]),
    );
    const G = F.refactor([1, 2, 3, 4]);
    expect([F.method, G.method]).toEqual(['ldl', 'lu']);
    expect(relativeError(G.solve([3, 7]).x, [1, 1])).toBeLessThan(1e-14);
  });

  it('refuses bad input', () => {
    expect(() => factorize(indefinite, { method: 'skew-ldl' })).toThrow(code('ERR_STRUCTURE'));
    const wide = randomMatrix(3, { cols: 4 });
    expect(() => factorize(wide, { method: 'lu' })).toThrow(code('ERR_STRUCTURE'));
    expect(() => factorize(indefinite, { pivotThreshold: 0 })).toThrow(
      code('ERR_INVALID_ARGUMENT'),
    );
    expect(() => factorize(indefinite, { method: 'ldl' }).refactor(randomMatrix(5))).toThrow(
      code('ERR_STRUCTURE'),
    );
  });

  it('reports that Cholesky does not apply to an indefinite matrix', () => {
    expect(() => factorize(indefinite, { method: 'cholesky' })).toThrow(code('ERR_FACTORIZATION'));
    expect(solve(indefinite, [1, 0], { method: 'cholesky' }).status).toBe('indefinite');
  });

  it('outlives its matrix, and frees all that it took', () => {
    const before = runtimeInfo().memoryInUse;
    const A = SparseMatrix.fromDense([
      [2, 1],
      [0, 4],
    ]);
    const F = factorize(A);
    A.dispose();
    const G = F.refactor([4, 2, 0, 8]);
    expect([...F.solveAdjoint([2, 5]).x]).toEqual([1, 1]);
    F.dispose();
    expect([...G.solve([6, 8]).x]).toEqual([1, 1]);
    G.dispose();
    expect(() => F.solve([1, 1])).toThrow(code('ERR_DISPOSED'));
    expect(runtimeInfo().memoryInUse).toBeLessThanOrEqual(before);
  });

  it('stops at the memory budget and at the time limit', () => {
    const { A } = gallery.poisson(24);
    const { memoryBudget, memoryInUse } = runtimeInfo();
    setMemoryBudget(memoryInUse + 8e6);
    try {
      expect(() => factorize(A, { ordering: 'amd' })).toThrow(/The factorization needs/);
    } finally {
      setMemoryBudget(memoryBudget);
    }
    expect(() => factorize(A, { ordering: 'natural', timeLimitMs: 10 })).toThrow(
      code('ERR_INTERRUPTED'),
    );
    expect(runtimeInfo().memoryInUse).toBeLessThan(memoryInUse + 2e6);
  });
});
