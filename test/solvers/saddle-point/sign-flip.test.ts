import {
  EigenvalueDecomposition,
  Matrix,
  pseudoInverse,
  SingularValueDecomposition,
} from 'ml-matrix';
import {
  gallery,
  SignFlip,
  solve,
  type SolveOptions,
  SparseMatrix,
  toSparseMatrix,
} from 'skewsolve';
import { equalityConstrainedQp } from 'skewsolve/tools';
import { describe, expect, it } from 'vitest';
import {
  afterCycles,
  cyclesOf,
  paperResiduals,
  variant,
  withRichardson,
} from '../../../bench/papers/sign-flip.js';
import {
  blocksOf,
  dense,
  eigenvalues,
  expectRefusal,
  expectSolved,
  expectWithin,
} from '../../support/block-systems.js';
import { matrixFree, randomMatrix, randomVector } from '../../support/matrices.js';
import {
  krylovBasis,
  minimizeResidual,
  multiply,
  norm,
  relativeError,
  subtract,
  toDense,
} from '../../support/reference.js';

const method = 'sign-flip';

/** The matrix that the inner method sees. */
function innerMatrix(K: SparseMatrix, options = {}) {
  using solver = new SignFlip(K, options);
  const { A } = (solver as unknown as { inner: { A: SparseMatrix } }).inner;
  return A.whileHeld(() => toSparseMatrix(A));
}

describe('sign-flip', () => {
  it.each(paperResiduals.filter(({ p, cycle }) => cycle === 1 || (p === 4 && cycle <= 4)))(
    "matches the paper's residuals for p = $p after cycle $cycle",
    ({ p, cycle, given, flipped }) => {
      for (const generate of cycle === 1
        ? [gallery.sidiDiagonal, gallery.sidiMixed]
        : [gallery.sidiMixed]) {
        const share = cycle === 1 ? 0.01 : 0.02;
        expectWithin(afterCycles(generate(p), false, cycle).residual, given, share);
        expectWithin(afterCycles(generate(p), true, cycle).residual, flipped, share);
      }
    },
  );

  it.each([
    [4, 2.4, 2.0],
    [6, 3.72, 4.05],
  ])("matches the paper's errors for p = %i", (p, given, flipped) => {
    expectWithin(afterCycles(gallery.sidiDiagonal(p), false, 1).error, given, 0.01);
    expectWithin(afterCycles(gallery.sidiDiagonal(p), true, 1).error, flipped, 0.01);
  });

  it.each([2, 4, 6])('converges within 200 cycles on mixed(%i), where GMRES does not', (p) => {
    const problem = gallery.sidiMixed(p);
    const limits = { tolerance: 1e-10, maxIterations: 200 * 25 };
    expectSolved(problem, solve(problem.A, problem.b, { method, ...limits }), 1e-10);
    expect(solve(problem.A, problem.b, { ...variant(false), ...limits }).converged).toBe(false);
  });

  it('takes 105 cycles on the cavity, and fewer with Richardson steps or balancing', () => {
    const cavity = gallery.crouzeixRaviartCavity(10);
    const run = (options: SolveOptions) => {
      const result = solve(cavity.A, cavity.b, { ...options, tolerance: 1e-6 });
      expectSolved(cavity, result, 1e-6);
      return result;
    };
    expectWithin(cyclesOf(run({ method }))!, 105, 0.03);
    expectWithin(cyclesOf(run(withRichardson(0.8)), 35)!, 77, 0.03);
    expectWithin(cyclesOf(run({ method, balanced: true }))!, 65, 0.03);
  });

  it('has one solution, whatever the inner method and the scaling', () => {
    const problem = gallery.stokesChannel(2);
    for (const innerMethod of ['gmres', 'bicgstab', 'qmr', 'lsqr', 'lu']) {
      for (const balanced of [false, true]) {
        const result = solve(problem.A, problem.b, {
          method,
          innerMethod,
          balanced,
          tolerance: 1e-11,
        });
        expectSolved(problem, result, 1e-11);
        expect(relativeError(result.x, problem.x!)).toBeLessThan(1e-8);
      }
    }
    const preconditioned = solve(problem.A, problem.b, { method, preconditioner: 'ilut' });
    expect(preconditioned).toMatchObject({ converged: true, preconditioner: 'ilut' });
  });

  it('gives the eigenvalues (μ ± √(μ² − 4σ²))/2 on the diagonal example', () => {
    const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(
      dense(innerMatrix(gallery.sidiDiagonal(4).A)),
    );
    for (let k = 1; k <= 35; k++) {
      const [mu, sigma] = [1 / k ** 2, k <= 15 ? 2 ** (4 - k) : 0];
      const square = mu * mu - 4 * sigma * sigma;
      const [re, im] = [
        (mu + Math.sqrt(Math.max(square, 0))) / 2,
        Math.sqrt(Math.max(-square, 0)) / 2,
      ];
      const distances = realEigenvalues.map((value, j) =>
        Math.hypot(value - re, imaginaryEigenvalues[j] - im),
      );
      expect(Math.min(...distances)).toBeLessThan(1e-13);
    }
  });

  it('moves an indefinite spectrum into the right half plane', () => {
    const problem = gallery.stokesChannel(2);
    const { A, B } = blocksOf(problem);
    expect(eigenvalues(dense(problem.A)).filter((value) => value < 0)).toHaveLength(B.rows);
    const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(
      dense(innerMatrix(problem.A)),
    );
    expect(Math.min(...realEigenvalues)).toBeGreaterThan(0);
    expect(Math.max(...realEigenvalues)).toBeLessThanOrEqual(eigenvalues(dense(A)).at(-1)!);
    expect(Math.max(...imaginaryEigenvalues)).toBeLessThanOrEqual(
      new SingularValueDecomposition(dense(B).transpose()).norm2,
    );
  });

  it('negates the last rows exactly, and says so if they were negated already', () => {
    const { A: K, split } = gallery.stokesChannel(2);
    const A = innerMatrix(K);
    expect(
      toDense(A).map((row, i) => row.map((value) => (i < split ? value : -value) + 0)),
    ).toEqual(toDense(K));
    expect(toDense(innerMatrix(A, { split }))).toEqual(toDense(A));
    const b = randomVector(A.rows);
    const result = solve(A, b, { method, split });
    expectSolved({ A, b }, result);
    expect(result.message).toMatch(/negated already/);
  });

  it('balances each constraint to the size of the diagonal that it meets', () => {
    const { B } = blocksOf({
      A: innerMatrix(gallery.sidiDiagonal(4).A, { balanced: true }),
      split: 35,
    });
    for (const [k, row] of toDense(B).entries()) expectWithin(-row[k], 1 / (k + 1) ** 2, 1e-14);
  });

  it('reports that GMRES(1) stalls on a residual in the constraints alone', () => {
    const { A, split } = gallery.sidiDiagonal(4);
    const b = new Float64Array(A.rows).fill(1, split);
    expect(solve(A, b, { method, restart: 1 }).status).toBe('stagnated');
  });

  // prettier-ignore
  it.each([
    [[[1, 1], [1, 0]], { innerMethod: 'minres' }, 'ERR_INVALID_ARGUMENT', /innerMethod/],
    [[[1, 1], [1, 0]], { innerMethod: 'cg' }, 'ERR_INVALID_ARGUMENT', /innerMethod/],
    [[[1, 1], [1, 0]], { split: 2 }, 'ERR_INVALID_ARGUMENT', /split/],
    [[[1, 1], [2, 0]], {}, 'ERR_STRUCTURE', /adjoints/],
    [[[1, 1, 2], [1, 0, 0], [2, 0, 0]], { split: 1 }, 'ERR_STRUCTURE', /2×1/],
    [[[1, 0, 0], [0, 1, 0], [0, 0, 0]], { split: 2 }, 'ERR_STRUCTURE', /row 0 of B/],
  ])('refuses %j with %j', (rows, options, code, message) => {
    expectRefusal(() => new SignFlip(SparseMatrix.fromDense(rows), options), code, message);
  });
});

describe('gmres-richardson', () => {
  const [A, b] = [randomMatrix(40, { diagonal: 3 }), randomVector(40)];
  const run = (options: object) => solve(A, b, { method: 'gmres-richardson', ...options });

  it('takes j Richardson steps and then k of GMRES', () => {
    const apply = (v: Float64Array) => multiply(A, v);
    let x = new Float64Array(40);
    for (let j = 0; j < 3; j++) x = subtract(b, apply(x)).map((value, i) => x[i] + 0.2 * value);
    const r = subtract(b, apply(x));
    const expected = minimizeResidual(apply, r, krylovBasis(apply, r, 4)).map(
      (value, i) => value + x[i],
    );
    const result = run({
      richardsonSteps: 3,
      relaxation: 0.2,
      restart: 4,
      maxIterations: 7,
      history: true,
    });
    expect(relativeError(result.x, expected)).toBeLessThan(1e-12);
    expectWithin(result.history![7], result.relativeResidual, 1e-9);
  });

  it('is GMRES(k) for j = 0', () => {
    expect(run({ restart: 4 }).x).toEqual(solve(A, b, { method: 'gmres', restart: 4 }).x);
  });

  it('needs ω, and reports one that is too large', () => {
    expectRefusal(() => run({ richardsonSteps: 1 }), 'ERR_INVALID_ARGUMENT', /relaxation/);
    expect(run({ richardsonSteps: 50, relaxation: 10 }).status).toBe('diverged');
  });
});

describe('augmented-least-squares', () => {
  it.each([
    { rows: 40, cols: 25, status: 'least-squares' },
    { rows: 25, cols: 40, status: 'converged' },
  ])('gives A⁺b for $rows×$cols', ({ rows, cols, status }) => {
    const [A, b] = [randomMatrix(rows, { cols, diagonal: 4 }), randomVector(rows)];
    const expected = pseudoInverse(dense(A))
      .mmul(Matrix.columnVector([...b]))
      .to1DArray();
    for (const [given, options] of [
      [A, {}],
      [matrixFree(A), {}],
      [A, { balanced: true, identityScale: 1 }],
    ] as const) {
      const result = solve(given, b, { method: 'augmented-least-squares', ...options });
      expect(result.status).toBe(status);
      expect(relativeError(result.x, expected)).toBeLessThan(1e-8);
    }
  });
});

describe('equalityConstrainedQp', () => {
  const program = {
    hessian: randomMatrix(30, { structure: 'symmetric', diagonal: 8 }),
    linear: randomVector(30),
    constraints: randomMatrix(10, { cols: 30, diagonal: 3, seed: 2 }),
    values: randomVector(10, 2),
  };

  it.each([undefined, 'sign-flip', 'bp-like-plus', 'minres'] as const)(
    'finds a feasible stationary point by %s',
    (method) => {
      const { x, multipliers, converged } = equalityConstrainedQp(program, {
        method,
      });
      expect(converged).toBe(true);
      expect(relativeError(multiply(program.constraints, x), program.values)).toBeLessThan(1e-7);
      const descent = subtract(program.linear, multiply(program.hessian, x));
      expect(
        norm(subtract(descent, multiply(program.constraints, multipliers, true))),
      ).toBeLessThan(1e-7);
    },
  );

  it('names the part that does not fit', () => {
    const changed = (change: object) => () => equalityConstrainedQp({ ...program, ...change });
    expectRefusal(changed({ values: [1] }), 'ERR_SIZE_MISMATCH', /values/);
    expectRefusal(changed({ constraints: randomMatrix(3) }), 'ERR_SIZE_MISMATCH', /constraints/);
    expectRefusal(changed({ hessian: randomMatrix(30) }), 'ERR_STRUCTURE', /hessian/);
  });
});
