// The direct ways to a minimizer. Both refine x until a correction shows that it is right.
import { BoundOperator } from '../../../core/bound-operator.js';
import type { Session } from '../../../core/driver.js';
import { hasCode } from '../../../core/errors.js';
import { breakdown, type Outcome } from '../../../core/result.js';
import { unitScale } from '../../../core/scalar.js';
import { type Analysis, analyze } from '../../../factorizations/analysis.js';
import {
  type AugmentedInverse,
  AugmentedRefinement,
  unrefinable,
} from '../../../factorizations/augmented-refinement.js';
import { qrDefinition } from '../../../factorizations/definitions.js';
import { Factorization } from '../../../factorizations/factorization.js';
import { QrRefinement } from '../../../factorizations/qr-refinement.js';
import { addMatrices, diagonalPower, normsOf } from '../../../matrix/algebra.js';
import { requireEntries, type SparseMatrix } from '../../../matrix/sparse-matrix.js';
import type { Watch } from '../../../spectral/call.js';
import type { Attempt, FitProblem } from './problem.js';
import type { Stacked } from './stacked.js';

/** The share taken off the diagonal of the normal matrix: far above its rounding errors. */
const safetyShift = 2 ** -36;
/** Squaring must leave room in the range of doubles. */
const widestRange = 2 ** 400;

const unsafe: Outcome = breakdown(
  'The normal equations are not safe: A is too badly conditioned or scaled, or lacks full rank. ' +
    "Use the method 'qr'.",
);

function* refine(
  problem: FitProblem,
  { A: operator, b, weights, weighted }: Stacked,
  inverse: AugmentedInverse,
  watch: Watch,
): Session<Pick<Attempt, 'x' | 'shortfall' | 'errorEstimate'>> {
  const { field, tolerance } = problem;
  const A = new BoundOperator(operator, weighted.space(field), weighted.space(field, 'cols'));
  using fit = new AugmentedRefinement(A, inverse, tolerance, weights);
  let limit = watch.limit();
  while (fit.isOpen && !limit) {
    fit.step(b);
    limit = yield* watch.step(Math.min(fit.error, 1));
  }
  return {
    x: fit.x.slice(0, problem.A.space(field, 'cols').length),
    shortfall: fit.state === 'settled' ? undefined : fit.isOpen ? limit : unrefinable,
    errorEstimate: fit.error < 1 ? Math.max(fit.error, Number.EPSILON) : 1,
  };
}

export function* byQr(
  problem: FitProblem,
  system: Stacked,
  analysis: Analysis,
  watch: Watch,
): Session<Attempt> {
  const matrix = requireEntries(system.weighted, "'qr'");
  using factors = new Factorization(matrix, analysis);
  using solver = new QrRefinement(qrDefinition, matrix, {}).use(factors);
  const found = yield* refine(problem, system, solver.inverse, watch);
  const used = { method: 'qr', preconditioner: 'none', fill: factors.fill };
  // With damping, the rank is that of another matrix than A.
  return { ...found, ...used, ...(problem.damping === 0 && { rank: factors.rank }) };
}

/**
 * Factors B*B − δ·diag(B*B), where B is the taller of A and A*. If Cholesky succeeds on that, then B
 * has full rank and, with its columns scaled, no singular value below √δ (Rump 2006). Its inverse
 * also exceeds that of B*B, so a correction never understates the error.
 */
export function* byNormalEquations(
  problem: FitProblem,
  system: Stacked,
  watch: Watch,
): Session<Attempt> {
  const matrix = requireEntries(system.weighted, "'normal-equations'");
  const used = { method: 'normal-equations', preconditioner: 'none' };
  const isAdjoint = matrix.rows < matrix.cols;
  using adjoint = matrix.whileHeld(() => matrix.adjoint());
  const [tall, flat] = isAdjoint ? [adjoint, matrix] : [matrix, adjoint];
  const { max: largest, leastColumn } = normsOf(tall);
  const isInRange = largest < widestRange && leastColumn > 1 / widestRange;
  using factors = isInRange ? matrix.whileHeld(() => shiftedCholesky(tall, flat)) : undefined;
  if (!factors || factors.rank < tall.cols) {
    return { x: problem.A.space(problem.field, 'cols').allocate(), shortfall: unsafe, ...used };
  }

  const [long, short] = [tall.space(problem.field), tall.space(problem.field, 'cols')];
  const B = new BoundOperator(tall, long, short);
  const alpha = 1 / unitScale(largest || 1);
  const right = short.allocate();
  const inverse: AugmentedInverse = {
    isAdjoint,
    identityScale: alpha,
    // B*·s is never left out, since these factors are not accurate by themselves.
    rowSpread: 1,
    solve(given, solved) {
      const [f, g] = [given.subarray(0, long.length), given.subarray(long.length)];
      const [s, y] = [solved.subarray(0, long.length), solved.subarray(long.length)];
      B.update(right, 1, f, -alpha, g, { adjoint: true });
      factors.applyInto(right, y, false);
      B.update(s, -1 / alpha, y, 1 / alpha, f);
    },
  };
  const found = yield* refine(problem, system, inverse, watch);
  if (found.shortfall === unrefinable) found.shortfall = unsafe;
  return {
    ...found,
    ...used,
    fill: factors.fill,
    ...(problem.damping === 0 && { rank: tall.cols }),
  };
}

function shiftedCholesky(tall: SparseMatrix, flat: SparseMatrix): Factorization | undefined {
  using product = flat.times(tall);
  using diagonal = diagonalPower(product, 1);
  using shifted = addMatrices(1, product, -safetyShift, diagonal);
  using analysis = analyze(shifted, 'cholesky');
  try {
    return new Factorization(shifted, analysis);
  } catch (error) {
    if (hasCode(error, 'ERR_FACTORIZATION')) return undefined;
    throw error;
  }
}
