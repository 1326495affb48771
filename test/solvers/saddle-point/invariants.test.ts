// The algebra of the pairs, checked on dense matrices built from them column by column.
import { BoundOperator } from '#internal/core/bound-operator.js';
import { Run } from '#internal/core/run.js';
import { Workspace } from '#internal/core/workspace.js';
import { type Pair, Parts } from '#internal/solvers/saddle-point/pair.js';
import { inverse, Matrix } from 'ml-matrix';
import {
  createSolver,
  factorize,
  gallery,
  solve,
  type SolveOptions,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { denseMatrix, tinyCases } from '../../../bench/papers/saddle-point.js';
import { blocksOf, dense, eigenvalues, expectWithin } from '../../support/block-systems.js';
import { relativeError } from '../../support/reference.js';

type PartsArguments = ConstructorParameters<typeof Parts>;

/** The private members of a saddle-point solver that its pair is built from. */
interface SaddleInternals {
  blocks: PartsArguments[1];
  configuration: { A0: PartsArguments[2]; S0: PartsArguments[3] };
  pair(parts: Parts): Pair;
}

/** Z = P⁻¹ and W = H·P⁻¹. */
function pairMatrices(K: SparseMatrix, options: SolveOptions) {
  using solver = createSolver(K, options);
  const inside = solver as unknown as SaddleInternals;
  const A = new BoundOperator(K, K.space('real'));
  const run = new Run({ A } as ConstructorParameters<typeof Run>[0], new Workspace());
  const parts = new Parts(run, inside.blocks, inside.configuration.A0, inside.configuration.S0);
  const pair = inside.pair(parts);
  const columns = Matrix.eye(K.rows)
    .to2DArray()
    .map((unit) => {
      const [z, w] = [parts.halves(), parts.halves()];
      pair(z, w, parts.halves(Float64Array.from(unit)));
      return [[...z.all], [...w.all]];
    });
  const [Z, W] = [0, 1].map((k) => new Matrix(columns.map((column) => column[k])).transpose());
  return { Z, W };
}

const distance = (X: Matrix, Y: Matrix) => relativeError(X.to1DArray(), Y.to1DArray());

const tiny = gallery.tinySaddle();
const K = dense(tiny.A);
const cases = tinyCases();
const optionsOf = (name: string) => cases.find((which) => which.name.startsWith(name))!.options;

describe('on the tiny problem', () => {
  it.each(cases)('$name is self-adjoint in a symmetric H', ({ options }) => {
    const { Z, W } = pairMatrices(tiny.A, options);
    for (const X of [W.mmul(inverse(Z)), W.mmul(K)]) {
      expect(distance(X, X.transpose())).toBeLessThan(1e-12);
    }
  });

  const inverseOfA0 = Matrix.diag(Array.from({ length: 12 }, (_, i) => 1 / (2 + i / 11)));
  const inverseOfC0 = inverse(dense(denseMatrix(5, (i, j) => [0.3, 0.05][Math.abs(i - j)] ?? 0)));
  it.each([
    { name: 'bramble-pasciak', sigma: -1, D: inverseOfA0, E: Matrix.zeros(5, 5) },
    { name: 'liesen-parlett', sigma: -2.4, D: Matrix.eye(12), E: Matrix.eye(5).mul(-1) },
    { name: 'bp-like-minus', sigma: 1, D: Matrix.zeros(12, 12), E: inverseOfC0 },
    { name: 'bp-like-plus', sigma: 1, D: Matrix.zeros(12, 12), E: Matrix.mul(inverseOfC0, -1) },
  ])('$name is a reformulation σK + KMK', ({ name, sigma, D, E }) => {
    const M = Matrix.zeros(17, 17).setSubMatrix(D, 0, 0).setSubMatrix(E, 12, 12);
    const expected = K.mmul(M).mmul(K).add(Matrix.mul(K, sigma));
    const weight = SparseMatrix.fromDense(M.to2DArray());
    for (const options of [optionsOf(name), { method: 'saddle-reformulation', sigma, weight }]) {
      const { W } = pairMatrices(tiny.A, options as SolveOptions);
      expect(distance(W.mmul(K), expected)).toBeLessThan(1e-13);
    }
  });

  it('the combination is Bramble-Pasciak with A0 times 2α − 1', () => {
    const [blend, scaled] = [
      optionsOf('bp-combination'),
      { ...optionsOf('bramble-pasciak'), primalScale: 1 / 3 },
    ].map((options) => solve(tiny.A, tiny.b, { ...options, maxIterations: 6 }).x);
    expect(relativeError(blend, scaled)).toBeLessThan(1e-12);
  });

  it('not every γ between λmax(C) and λmin(A) makes H definite', () => {
    const options = { method: 'liesen-parlett', gamma: 0.7 } as const;
    const { Z, W } = pairMatrices(tiny.A, options);
    expect(eigenvalues(W.mmul(inverse(Z)))[0]).toBeCloseTo(-0.244, 3);
    expect(createSolver(tiny.A, options)).toMatchObject({ outerMethod: 'sqmr' });
    expect(createSolver(tiny.A, { method: 'liesen-parlett' })).toMatchObject({
      outerMethod: 'h-cg',
    });
  });

  it.each(cases.map(({ options }) => options.method).filter((id, k, all) => all.indexOf(id) === k))(
    'the automatic scales of %s make safe what its driver needs',
    (method) => {
      const options = { method } as SolveOptions;
      const { driver } = createSolver(tiny.A, options) as unknown as { driver: string };
      const { Z, W } = pairMatrices(tiny.A, options);
      expect(driver).not.toBe('sqmr');
      expect(eigenvalues(W.mmul(inverse(Z)))[0]).toBeGreaterThan(0);
      if (driver === 'h-cg') expect(eigenvalues(W.mmul(K))[0]).toBeGreaterThan(0);
    },
  );
});

describe('the spectrum of P⁻¹K', () => {
  const spectrum = (A: SparseMatrix, options: SolveOptions) =>
    eigenvalues(pairMatrices(A, options).Z.mmul(dense(A)));
  const rising = (values: number[]) => values.toSorted((p, q) => p - q);

  const flow = gallery.stokesChannel(2);
  const { A, B, Bt } = blocksOf(flow);
  const exact = {
    primalPreconditioner: factorize(A),
    schurPreconditioner: factorize(flow.pressureMass),
  };
  const schur = dense(B)
    .mmul(inverse(dense(A)))
    .mmul(dense(Bt));
  const sigmas = eigenvalues(inverse(dense(flow.pressureMass)).mmul(schur));
  const ones = (count: number) => new Array<number>(count).fill(1);

  it('for BP+ with A0 = A follows from that of the Schur complement', () => {
    expect(sigmas[0]).toBeCloseTo(0.150233, 6);
    expect(sigmas.at(-1)).toBeCloseTo(1.266112, 6);
    const roots = sigmas.flatMap((sigma) =>
      [-1, 1].map((sign) => (1 + sigma) / 2 + sign * Math.sqrt((1 + sigma) ** 2 / 4 + sigma)),
    );
    const found = spectrum(flow.A, { method: 'bramble-pasciak-plus', ...exact });
    expect(relativeError(found, rising([...ones(A.rows - B.rows), ...roots]))).toBeLessThan(1e-10);
  });

  it('for like-minus with A0 = A is 1 and that of the Schur complement', () => {
    const found = spectrum(flow.A, { method: 'bp-like-minus', ...exact });
    expect(relativeError(found, rising([...ones(A.rows), ...sigmas]))).toBeLessThan(1e-10);
  });

  it('for like-minus with C0 = C is that of Forsgren-Gill-Griffin', () => {
    const program = gallery.cvxqp();
    const blocks = blocksOf(program);
    const A0 = Matrix.diag(dense(blocks.A).diag()).add(dense(blocks.Bt).mmul(dense(blocks.B)));
    const like = spectrum(program.A, {
      method: 'bp-like-minus',
      primalPreconditioner: factorize(SparseMatrix.fromDense(A0.to2DArray())),
      schurPreconditioner: 'none',
      schurScale: 1,
    });
    expect(
      relativeError(spectrum(program.A, { method: 'forsgren-gill-griffin' }), like),
    ).toBeLessThan(1e-9);
    expect(like.filter((value) => Math.abs(value - 1) < 1e-7)).toHaveLength(75);
    expectWithin(like[0], 5.257e-5, 1e-3);
    expect(like.at(-1)).toBeCloseTo(2.99078, 5);
  });
});
