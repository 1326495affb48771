import {
  AbortError,
  leastSquares,
  leastSquaresAsync,
  type LeastSquaresOptions,
  runtimeInfo,
  setMemoryBudget,
  solve,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { exactFit } from '../../support/exact-fit.js';
import {
  matrixFree,
  randomMatrix,
  randomStream,
  randomVector,
  scaledMatrix,
} from '../../support/matrices.js';
import { multiply, norm, relativeError, subtract, toComplex } from '../../support/reference.js';
import { ofRank, shortestSolution } from '../../support/singular.js';

const methods = ['auto', 'qr', 'normal-equations', 'lsmr', 'lsqr'] as const;
const code = (name: string): unknown => expect.objectContaining({ code: name });

function expectFit(
  A: Parameters<typeof leastSquares>[0],
  b: ArrayLike<number>,
  options: LeastSquaresOptions,
  x: ArrayLike<number>,
) {
  const result = leastSquares(A, Array.from(b), options);
  expect(result, `${result.reason} ${result.message}`).toMatchObject({
    converged: true,
    status: 'converged',
  });
  expect(relativeError(result.x, x), result.reason).toBeLessThan(1e-8);
  return result;
}

it('fits a line, which solve does not call converged', () => {
  const A = SparseMatrix.fromDense([0, 1, 2, 3].map((t) => [1, t]));
  const b = [1, 3, 4, 8];
  const result = expectFit(A, b, {}, [0.7, 2.2]);
  expect(result).toMatchObject({ method: 'qr', rank: 2 });
  expect(result.residualNorm).toBeCloseTo(Math.sqrt(1.8), 12);
  expect(result.relativeResidual).toBeCloseTo(Math.sqrt(1.8 / 90), 12);
  expect(solve(A, b)).toMatchObject({ method: 'qr', status: 'least-squares', converged: false });
  expect(solve(A, b).message).not.toContain('singular');
});

describe.each(['real', 'complex'] as const)('in %s arithmetic', (field) => {
  const width = field === 'complex' ? 2 : 1;

  it.each([
    [30, 12, 0],
    [30, 12, 0.7],
    [12, 30, 0],
    [12, 30, 0.7],
  ])('every method weighs a %i×%i problem with damping %d alike', (rows, cols, damping) => {
    const A = randomMatrix(rows, { cols, field, diagonal: 2 });
    const b = randomVector(rows * width, 2);
    const weights = randomVector(rows, 3).map((v) => 2 + v);
    const stacked = SparseMatrix.fromBlocks([
      [SparseMatrix.fromDiagonal(weights).times(A)],
      [SparseMatrix.fromDiagonal(new Float64Array(cols).fill(damping))],
    ]);
    const weighted = b.map((v, k) => v * weights[Math.floor(k / width)]);
    const x = shortestSolution(stacked, [...weighted, ...new Float64Array(cols * width)]);
    for (const method of methods) expectFit(A, b, { method, weights, damping }, x);
    expectFit(matrixFree(A), b, { weights, damping }, x);
  });

  it('gives the shortest minimizer for a low rank, or says that it has not', () => {
    const A = ofRank([20, 12], 7, field);
    const b = randomVector(20 * width, 2);
    const x = shortestSolution(A, b);
    expect(expectFit(A, b, {}, x).message).toContain('rank 7');
    expectFit(matrixFree(A), b, {}, x);
    expect(leastSquares(A, b, { method: 'normal-equations' }).status).toBe('breakdown');
    expect(leastSquares(A, b, { preconditioner: 'ict-normal' }).converged).toBe(false);
  });
});

describe('the verdict', () => {
  const A = randomMatrix(40, { cols: 15, diagonal: 2 });
  const b = randomVector(40, 2);
  const x = shortestSolution(A, b);

  it.each(methods)(
    'of %s holds for a complex, zero or orthogonal b, and at any scale',
    (method) => {
      expectFit(A, toComplex(b), { method, field: 'complex' }, toComplex(x));
      expectFit(
        scaledMatrix(A, 2 ** -300),
        b.map((v) => v * 2 ** 300),
        { method },
        x.map((v) => v * 2 ** 600),
      );
      for (const other of [new Float64Array(40), subtract(b, multiply(A, x))]) {
        const result = leastSquares(A, other, { method });
        expect(result.converged).toBe(true);
        expect(norm(result.x)).toBeLessThan(1e-13);
      }
    },
  );

  it('holds with a preconditioner, and with weights of zero', () => {
    expect(expectFit(A, b, { preconditioner: 'ict-normal' }, x).preconditioner).toBe('ict-normal');
    const outlier = SparseMatrix.fromBlocks([
      [A],
      [SparseMatrix.fromDense([Array<number>(15).fill(1)])],
    ]);
    expectFit(outlier, [...b, 1e9], { weights: [...b.map(() => 1), 0] }, x);
  });

  it('rests on refinement where a large residual squares the condition number', () => {
    const rows = Array.from({ length: 30 }, (_, i) =>
      Array.from({ length: 9 }, (_, j) => (i + 30) ** j),
    );
    const data = rows.map((row, i) => row.reduce((sum, v) => sum + v) + (-1) ** i * 1e12);
    const result = expectFit(SparseMatrix.fromDense(rows), data, {}, exactFit(rows, data));
    expect(result.errorEstimate).toBeLessThan(1e-8);
  });

  it.each([1e4, 1e6, 1e8, 1e12, 1e15, 1e20])(
    'is never false with weights up to %d on rows that disagree',
    (heavy) => {
      for (let seed = 1; seed <= 40; seed++) {
        const random = randomStream(seed);
        const rows = Array.from({ length: 30 }, () =>
          Array.from({ length: 10 }, () => (random() > 0 ? Math.round(9 * random()) : 0)),
        );
        rows[2] = rows[0].map((v, j) => 3 * v - rows[1][j]);
        rows[5] = rows[4].map((v, j) => v + rows[0][j]);
        const weights = rows.map((_, i) =>
          i < 4 ? heavy * (1.5 + random()) : i < 7 ? Math.sqrt(heavy) : 1,
        );
        const data = rows.map(random);
        const [matrix, expected] = [SparseMatrix.fromDense(rows), exactFit(rows, data, weights)];
        expectFit(matrix, data, { weights }, expected);
        for (const method of ['normal-equations', 'lsmr'] as const) {
          if (seed > 5) break;
          const { converged, x: found } = leastSquares(matrix, data, { weights, method });
          expect(
            !converged || relativeError(found, expected) < 1e-6,
            `${method}, seed ${seed}`,
          ).toBe(true);
        }
      }
    },
  );
});

describe('the choice', () => {
  const isFit = (A: SparseMatrix, b: Float64Array, x: Float64Array) =>
    norm(multiply(A, subtract(b, multiply(A, x)), true)) < 1e-9 * norm(b);
  const A = randomMatrix(8000, { cols: 4000, diagonal: 2 });
  const b = randomVector(8000, 2);

  it('iterates where the factors would fill in', () => {
    const result = leastSquares(A, b);
    expect(result).toMatchObject({ converged: true, method: 'lsmr' });
    expect(result.reason).toMatch(/QR takes about/);
    expect(isFit(A, b, result.x)).toBe(true);
    expect(solve(A, b)).toMatchObject({ status: 'least-squares', method: 'lsqr' });
  });

  it('takes the normal equations for a very tall matrix, and iterates if nothing fits', () => {
    const tall = randomMatrix(8000, { cols: 500 });
    const result = leastSquares(tall, b);
    expect(result).toMatchObject({ converged: true, method: 'normal-equations', rank: 500 });
    expect(isFit(tall, b, result.x)).toBe(true);
    const { memoryBudget, memoryInUse } = runtimeInfo();
    try {
      setMemoryBudget(memoryInUse + 2 ** 21);
      const lean = leastSquares(tall, b);
      expect(lean).toMatchObject({ converged: true, method: 'lsmr' });
      expect(lean.reason).toContain('memory budget');
    } finally {
      setMemoryBudget(memoryBudget);
    }
  });

  it('keeps to its limits', () => {
    expect(leastSquares(A, b, { maxIterations: 3 })).toMatchObject({
      status: 'max-iterations',
      iterations: 3,
    });
    expect(leastSquares(A, b, { method: 'qr', timeLimitMs: 5 })).toMatchObject({
      status: 'time-limit',
      converged: false,
    });
    expect(leastSquares(A, b, { onIteration: () => false })).toMatchObject({
      status: 'stopped',
      iterations: 1,
    });
    expect(() => leastSquares(A, b, { signal: AbortSignal.abort() })).toThrow(AbortError);
  });
});

it('runs off the event loop, for a matrix and for an operator', async () => {
  const A = randomMatrix(40, { cols: 15, diagonal: 2 });
  const b = randomVector(40, 2);
  const x = shortestSolution(A, b);
  const weights = b.map(() => 3);
  const pending = [A, matrixFree(A)].map((given) => leastSquaresAsync(given, b, { weights }));
  b.fill(0);
  for (const result of await Promise.all(pending))
    expect(relativeError(result.x, x)).toBeLessThan(1e-9);
});

it('refuses bad input', () => {
  const A = randomMatrix(3, { cols: 2 });
  const b = [1, 2, 3];
  expect(() => leastSquares(A, [1, 2])).toThrow(code('ERR_SIZE_MISMATCH'));
  expect(() => leastSquares(A, b, { weights: [1, NaN, 1] })).toThrow('weights[1]');
  expect(() => leastSquares(A, b, { damping: -1 })).toThrow(code('ERR_INVALID_ARGUMENT'));
  expect(() => leastSquares(matrixFree(A), b, { method: 'qr' })).toThrow(code('ERR_STRUCTURE'));
  expect(() => leastSquares({ ...matrixFree(A), multiplyAdjoint: undefined }, b)).toThrow(
    'multiplyAdjoint',
  );
  expect(() => leastSquares(A, b, { method: 'qr', preconditioner: 'ict-normal' })).toThrow(
    code('ERR_UNFIT_PRECONDITIONER'),
  );
});
