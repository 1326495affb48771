// The forms in which a saddle-point system may come, the defaults, and what is refused.
import {
  adjointOf,
  blockOperator,
  createSolver,
  factorize,
  gallery,
  innerSolver,
  methods,
  solve,
  type SolveOptions,
  SparseMatrix,
  sumOf,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { denseMatrix } from '../../../bench/papers/saddle-point.js';
import { blocksOf, expectRefusal, expectSolved } from '../../support/block-systems.js';
import { matrixFree, randomMatrix, randomVector } from '../../support/matrices.js';
import { toDense } from '../../support/reference.js';

const takingSplit = methods().filter(
  ({ assumes, options }) => assumes === 'blocks' && 'split' in options,
);
const pairs = takingSplit.filter(({ options }) => 'driver' in options).map(({ id }) => id);
const tiny = gallery.tinySaddle();
const flow = gallery.stokesStep(4);
const attempt = (problem: { A: SparseMatrix; b: Float64Array }, options: object) => () =>
  solve(problem.A, problem.b, options);

describe('blocks in place of a matrix and a split', () => {
  it.each([...pairs, 'sign-flip', 'qfom', 'qqgmres', 'qgmres', 'qfom-multigrid'])(
    'give %s the same solve, and may be disposed of after set-up',
    (method) => {
      const { A, B, corner } = blocksOf(tiny);
      const Bt = adjointOf(B);
      const K = blockOperator([
        [A, Bt],
        [B, corner],
      ]);
      for (const part of [A, B, Bt, corner]) part.dispose();
      using solver = createSolver(K, { method } as SolveOptions);
      K.dispose();
      const result = solver.solve(tiny.b);
      expectSolved(tiny, result);
      const { iterations, preconditioner } = attempt(tiny, { method, split: 12 })();
      expect(result).toMatchObject({ iterations, preconditioner });
    },
  );

  it('may be null, or known only by their products', () => {
    const { A, B, Bt } = blocksOf(flow);
    const K = blockOperator([
      [matrixFree(A), matrixFree(Bt)],
      [B, null],
    ]);
    const [A0, S0] = [factorize(A), factorize(flow.pressureMass)];
    const result = solve(K, flow.b, {
      method: 'bramble-pasciak',
      primalPreconditioner: (r) => A0.apply(r),
      schurPreconditioner: (r) => S0.apply(r),
    });
    expectSolved(flow, result);
    expect(result.iterations).toBeLessThan(40);
    expectSolved(flow, solve(K, flow.b, { method: 'block-diagonal' }));
  });

  it('are refused unless the off-diagonal ones are adjoints', () => {
    const { A, B, Bt } = blocksOf(flow);
    const K = blockOperator([
      [A, Bt],
      [sumOf(B, B, -1, 0), null],
    ]);
    expectRefusal(() => createSolver(K, { method: 'block-diagonal' }), 'ERR_STRUCTURE', /adjoints/);
    expectRefusal(
      () => createSolver(K, { method: 'qfom', split: 3 }),
      'ERR_INVALID_ARGUMENT',
      /split/,
    );
  });
});

describe('with nothing but the matrix', () => {
  it.each(pairs.filter((id) => id !== 'forsgren-gill-griffin'))(
    '%s solves Stokes flow',
    (method) => {
      expectSolved(flow, attempt(flow, { method })());
    },
  );

  it.each(['bp-like-minus', 'forsgren-gill-griffin', 'dohrmann-lehoucq'])(
    '%s solves by CG a program whose Hessian is indefinite',
    (method) => {
      const program = gallery.qpIndefinite(200);
      using solver = createSolver(program.A, { method, split: 200 } as SolveOptions);
      expect(solver).toMatchObject({ outerMethod: 'h-cg' });
      expectSolved(program, solver.solve(program.b));
    },
  );

  it.each(['bp-like-plus', 'bp-like-minus', 'bramble-pasciak'])(
    '%s takes no CG to an indefinite A with a singular C',
    (method) => {
      const program = gallery.qpSemidefinite(-100, 200);
      using solver = createSolver(program.A, { method, split: 200 } as SolveOptions);
      expect(solver).not.toMatchObject({ outerMethod: 'h-cg' });
      const result = solver.solve(program.b);
      expectSolved(program, result);
      expect(result.preconditioner).toMatch(/^modified-ldlt/);
    },
  );

  it('a variable in every constraint does not fill the Schur matrix', () => {
    const m = 3000;
    const rows = Array.from({ length: m }, (_, i) => i);
    const B = SparseMatrix.fromTriplets({
      rows: m,
      cols: m + 1,
      rowIndices: [...rows, ...rows],
      columnIndices: [...rows, ...rows.map(() => m)],
      values: [...rows.map(() => 1), ...rows.map(() => 0.01)],
    });
    const K = blockOperator([
      [gallery.poisson(m + 1, 1).A, adjointOf(B)],
      [B, null],
    ]);
    const { fill } = solve(K, randomVector(K.rows), { method: 'block-diagonal', maxIterations: 1 });
    expect(fill).toBeLessThan(10 * m);
  });

  it.each([2, 3, 4])('a singular system is solved if consistent, or called so, on mesh %i', (m) => {
    const rows = toDense(gallery.stokesChannel(m).A);
    const last = rows.length - 1;
    const twice = [...rows.keys(), last];
    const A = denseMatrix(twice.length, (i, j) => rows[twice[i]][twice[j]]);
    const b = A.multiply(randomVector(A.rows));
    for (const method of ['block-diagonal', 'bramble-pasciak', 'bp-like-minus'] as const) {
      expectSolved({ A, b }, solve(A, b, { method }));
      expect(solve(A, b.with(last, 1), { method }).converged).toBe(false);
    }
    expect(solve(A, b.with(last, 1), { method: 'block-diagonal' }).status).toBe('singular');
  });
});

describe('a saddle-point method refuses', () => {
  const invalid = 'ERR_INVALID_ARGUMENT';
  const unfit = 'ERR_UNFIT_PRECONDITIONER';
  const { A } = blocksOf(flow);
  const inner = innerSolver(createSolver(A, { method: 'cg' }));
  // prettier-ignore
  it.each([
    [{ method: 'bp-combination', alpha: 0.5 }, invalid, /alpha/],
    [{ method: 'bp-sz-combination', alpha: 0.3, beta: 0.3 }, invalid, /alpha/],
    [{ method: 'bp-bs-combination', beta: 0 }, invalid, /beta/],
    [{ method: 'forsgren-gill-griffin', nu: 0 }, invalid, /nu/],
    [{ method: 'forsgren-gill-griffin' }, 'ERR_STRUCTURE', /definite C/],
    [{ method: 'bp-like-minus', outerMethod: 'h-cg' }, invalid, /below C/],
    [{ method: 'bp-like-plus', outerMethod: 'h-cg' }, invalid, /both signs/],
    [{ method: 'bramble-pasciak-plus', outerMethod: 'h-cg' }, invalid, /both signs/],
    [{ method: 'block-diagonal', outerMethod: 'h-cg' }, invalid, /both signs/],
    [{ method: 'block-diagonal', split: 0 }, invalid, /split/],
    [{ method: 'block-diagonal', split: flow.A.rows }, invalid, /split/],
    [{ method: 'block-diagonal', preconditioner: 'amg' }, unfit, /primalPreconditioner/],
    [{ method: 'block-diagonal', primalPreconditioner: 'ilut' }, unfit, /symmetric/],
    [{ method: 'block-diagonal', primalPreconditioner: inner }, unfit, /fixed/],
    [{ method: 'block-diagonal', schurPreconditioner: inner }, 'ERR_SIZE_MISMATCH', /schurPreconditioner/],
    [{ method: 'block-diagonal', schurMatrix: A }, 'ERR_SIZE_MISMATCH', /schurMatrix/],
    [{ method: 'saddle-reformulation', weight: A }, 'ERR_SIZE_MISMATCH', /weight/],
  ])('case %#', (options, code, message) => {
    expectRefusal(attempt(flow, options), code, message);
  });

  it('CG with a C0 that is not below C, and a semidefinite C where it must be definite', () => {
    expectRefusal(
      attempt(tiny, { method: 'bp-like-minus', outerMethod: 'h-cg', schurScale: 1 }),
      invalid,
      /below C/,
    );
    const semidefinite = gallery.qpSemidefinite(1, 40);
    expectRefusal(
      attempt(semidefinite, { method: 'forsgren-gill-griffin' }),
      'ERR_STRUCTURE',
      /definite C/,
    );
  });

  it('a matrix that shows no split, unless it is given one', () => {
    const definite = randomMatrix(9, { structure: 'symmetric', diagonal: 8 });
    expectRefusal(
      attempt({ A: definite, b: randomVector(9) }, { method: 'block-diagonal' }),
      invalid,
      /split/,
    );
  });
});

describe('the drivers report', () => {
  it('an inner product that is not definite', () => {
    const result = attempt(tiny, {
      method: 'bramble-pasciak',
      primalScale: 50,
      outerMethod: 'h-minres',
    })();
    expect(result.status).toBe('indefinite');
  });

  it('a breakdown of sqmr, with the last iterate', () => {
    const A = SparseMatrix.fromDense([
      [1, 0],
      [0, -1],
    ]);
    const result = solve(A, [1, 1], { method: 'block-diagonal', outerMethod: 'sqmr' });
    expect(result).toMatchObject({ status: 'breakdown', x: Float64Array.of(0, 0) });
  });
});
