// Which methods suit which matrix. auto-ladder.ts puts them in order by their cost.
import type { LinearOperator } from '../core/operator.js';
import type { Preconditioner } from '../core/preconditioner.js';
import { widthOf } from '../core/scalar.js';
import { diffusiveRatio } from '../factorizations/costs.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { DirectMethod } from '../native/direct.js';
import { orderingKernels, type Survey } from '../native/ordering.js';
import { planSaddlePoint } from '../solvers/saddle-point/plan.js';

export interface DirectRung {
  kind: 'direct';
  method: DirectMethod;
  reason: string;
  /** It is passed over if the analysis predicts more work than this. */
  flopLimit: number;
}

export interface IterativeRung {
  /** A 'least-squares' rung is the only kind worth trying once a factorization has failed. */
  kind: 'iterative' | 'least-squares';
  method: string;
  reason: string;
  options?: {
    preconditioner?: string | Preconditioner | undefined;
    restart?: number;
    split?: number;
    primalPreconditioner?: string;
  };
  /** It is given up if it looks to need more than this many further steps. */
  patience?: number | undefined;
  /** The preconditioner is built on this diagonal, in place of A. */
  diagonal?: Float64Array;
  /** This is its second turn. */
  resumed?: boolean;
}

export type Rung = DirectRung | IterativeRung;

/** The patience of a method where nothing is known of the alternatives' cost. */
export const usualPatience = 1000;
/** ILU(0) has the cheaper set-up, so it gets as many steps as multigrid's would pay for. */
const ilu0Patience = 100;
/** MRS gains a factor of e in about ‖S‖/|σ| steps, needs 20 of those, and may take ten times that. */
const [mrsFolds, mrsMargin] = [20, 10];
/** A restart at which orthogonalizing costs about as much as a preconditioned product. */
const usualRestart = 50;
/** The longest restart, and the most numbers that its basis may hold: 256 MB. */
const [longestRestart, largestBasis] = [1000, 2 ** 25];
/** Up to this order a whole basis costs next to nothing. */
const smallOrder = 200;
/** Columns whose norms differ by less than this slow LSQR too little to be worth scaling. */
const harmlessColumnSpread = 100;

/** Bounds on ρ, a row's sum of moduli off the diagonal over its diagonal entry. */
const ratios = {
  /** In every row: Jacobi's iteration alone then gains a digit in about 20 steps. */
  dominant: 0.9,
  /** On average: the spectrum then lies along the imaginary axis, and squaring it loses little. */
  convective: 10,
};
/** Unless one direction has this share of a row, an incomplete skew factor outgrows the complete. */
const leastConcentration = 1 / 3;

/** What a whole solve by each kind of iteration costs for each entry of A, in factorization flops. */
export const worth = {
  /** Some twenty cheap steps. */
  jacobi: 1000,
  /** Multigrid's set-up and some ten cycles. */
  diffusion: 1500,
  /** The same with two products a step. */
  transport: 3000,
  /** Incomplete factors and block methods need about a hundred steps. */
  general: 10_000,
  /** Multigrid is slow on a definite matrix that is not a diffusion, such as one of elasticity. */
  definite: 30_000,
  /** A threshold factorization is costly and may fail, so it must promise much. */
  threshold: 300_000,
  /** LSQR takes from a hundred steps to many thousands, and may not get there at all. */
  rectangular: 100_000,
  /** One step of MRS, which is little more than a product. */
  mrsStep: 10,
};

/** The iterations that suit a matrix, and the flops for each entry that the first is worth. */
export interface Iterations {
  flopsPerEntry: number;
  /** Cheap to set up. */
  light: IterativeRung[];
  /** Threshold factorizations, which can cost as much as a modest complete one. */
  heavy: IterativeRung[];
}

const iterate = (
  method: string,
  reason: string,
  options: IterativeRung['options'] = {},
): IterativeRung => ({ kind: 'iterative', method, reason, options });

export function forRectangular(A: LinearOperator, M?: Preconditioner | 'none'): IterativeRung {
  const shape = `A is ${A.rows}×${A.cols}`;
  const rung = { kind: 'least-squares', method: 'lsqr', reason: shape } as const;
  if (M !== undefined) return M === 'none' ? rung : { ...rung, options: { preconditioner: M } };
  if (!(A instanceof SparseMatrix) || A.rows < A.cols) return rung;
  // Scaling changes which solution a rank-deficient A gets, so it is kept for where it is needed.
  const { norms, spread } = orderingKernels.columnNorms(A.handle);
  if (spread <= harmlessColumnSpread) return rung;
  const reason = `${shape}, and its columns differ widely in norm`;
  return { ...rung, reason, options: { preconditioner: 'jacobi' }, diagonal: norms };
}

const longRestart = (A: LinearOperator): number =>
  Math.max(
    usualRestart,
    Math.min(longestRestart, Math.floor(largestBasis / (A.rows * widthOf(A.field)))),
  );

export function withPreconditioner(A: LinearOperator, M: Preconditioner, survey?: Survey): Rung[] {
  const options = { preconditioner: M };
  // A function's traits are only assumed, so it ends with the method that needs none of them.
  const trusted = M.id !== 'custom';
  const rungs: IterativeRung[] = [];
  if (A.has('hermitian') && M.fixed && M.symmetric && M.definite) {
    const reason = `A is ${A.structure} and the preconditioner definite`;
    if (!survey || survey.positive === A.rows) rungs.push(iterate('cg', reason, options));
    rungs.push(iterate('minres', reason, options));
  }
  const general = M.fixed && trusted ? 'gmres' : 'fgmres';
  const reason = 'it suits any matrix with this preconditioner';
  rungs.push(
    iterate(general, reason, { ...options, restart: usualRestart }),
    iterate(general, 'a longer restart stalls less', { ...options, restart: longRestart(A) }),
  );
  return rungs.map((rung) => ({ ...rung, patience: usualPatience }));
}

/** A method that needs no restart, and on a singular A ends with a least-squares solution. */
function shortRecurrence(A: LinearOperator): string | undefined {
  if (A.field === 'real' && A.has('skew')) return 'skew-minres';
  if (A.has('hermitian') || A.has('skew-hermitian')) return 'minres';
  return A.has('shifted-skew') ? 'mrs' : undefined;
}

export function byProductsAlone(A: LinearOperator): Rung[] {
  const short = shortRecurrence(A);
  if (short) {
    const rung = iterate(
      short,
      `A is ${A.structure}, so a short recurrence has the least residual`,
    );
    return [{ ...rung, kind: 'least-squares' }];
  }
  const restart = A.rows <= smallOrder ? longRestart(A) : usualRestart;
  const rungs = [
    iterate('gmres', 'A has no symmetry to use', { restart }),
    iterate('bicgstab', 'it needs no restart'),
    iterate('gmres', 'a longer restart stalls less', { restart: longRestart(A) }),
  ].map((rung) => ({ ...rung, patience: usualPatience }));
  const lsqr = iterate('lsqr', 'it converges for any matrix');
  return A.hasAdjoint ? [...rungs, { ...lsqr, kind: 'least-squares' }] : rungs;
}

/** For a distributed matrix, whose ranks can each factor their diagonal block. */
export function byLocalFactors(A: LinearOperator): Rung[] {
  if (!('nnz' in A) || !A.space('real').isDistributed()) return [];
  const reason = `A is distributed and ${A.structure}`;
  const general = (preconditioner: string): IterativeRung =>
    iterate('gmres', reason, { preconditioner, restart: usualRestart });
  const rungs = A.has('hermitian')
    ? [iterate('cg', `${reason}, and may be definite`, { preconditioner: 'ic0' })]
    : shortRecurrence(A)
      ? []
      : [general('ilu0'), general('ilut')];
  return rungs.map((rung) => ({ ...rung, patience: usualPatience }));
}

export function factorizationFor(A: SparseMatrix, survey: Survey): Omit<DirectRung, 'flopLimit'> {
  const rung = (method: DirectMethod, reason: string): Omit<DirectRung, 'flopLimit'> => ({
    kind: 'direct',
    method,
    reason,
  });
  if (A.has('hermitian') && survey.positive === A.rows) {
    return rung('cholesky', `A is ${A.structure} with a positive diagonal`);
  }
  if (A.has('hermitian') || A.has('symmetric')) return rung('ldl', `A is ${A.structure}`);
  return A.has('skew') ? rung('skew-ldl', 'A is skew') : rung('lu', `A is ${A.structure}`);
}

export function iterationsFor(A: SparseMatrix, survey: Survey): Iterations {
  const { positive, zero, meanRatio, largestRatio } = survey;
  const large = `A is large, ${A.structure}`;
  // In a Laplacian, an empty row is an isolated vertex.
  const isolated = A.rowSummary.sumsVanish ? survey.empty : 0;
  const definite = A.has('hermitian') && positive + isolated === A.rows;
  const krylov = definite ? 'cg' : 'bicgstab';
  const threshold = (preconditioner: string): IterativeRung =>
    iterate('gmres', `${large}, and an incomplete factorization is cheaper than a complete one`, {
      preconditioner,
      restart: usualRestart,
    });
  const symmetric = A.has('hermitian') || A.has('symmetric');
  const heavy = [threshold(A.has('skew') ? 'skew-ildl' : symmetric ? 'ildl' : 'ilut')];
  if (definite) {
    heavy.unshift(iterate('cg', `${large}, and may be definite`, { preconditioner: 'ict' }));
  }

  if (A.has('shifted-skew') && zero === 0) {
    const steps = mrsFolds * (largestRatio + 1);
    const rung = iterate('mrs', 'A is a multiple of I plus a skew matrix');
    return {
      flopsPerEntry: worth.mrsStep * steps,
      light: [{ ...rung, patience: mrsMargin * steps }],
      heavy: [],
    };
  }
  if (zero === 0 && largestRatio <= ratios.dominant) {
    const rung = iterate(krylov, `${large} and diagonally dominant`, { preconditioner: 'jacobi' });
    return { flopsPerEntry: worth.jacobi, light: [rung], heavy };
  }
  const diffusive = meanRatio <= diffusiveRatio;
  const multigrid = iterate(krylov, `${large}, and may come from a mesh`, {
    preconditioner: 'amg',
  });
  if (definite)
    return {
      flopsPerEntry: diffusive ? worth.diffusion : worth.definite,
      light: [multigrid],
      heavy,
    };
  if (zero === 0 && !(A.has('hermitian') && !diffusive)) {
    const ilu0 = iterate('bicgstab', `${large}, with a full diagonal`, { preconditioner: 'ilu0' });
    const light = [{ ...ilu0, patience: ilu0Patience }, multigrid];
    if (meanRatio > ratios.convective)
      light.splice(1, 0, iterate('lsqr', `${large}, with a small diagonal`));
    return { flopsPerEntry: diffusive ? worth.transport : worth.general, light, heavy };
  }
  const saddle = planSaddlePoint(A);
  if (saddle) {
    const rung = iterate(saddle.method, saddle.reason, saddle.options);
    return { flopsPerEntry: worth.general, light: [rung], heavy };
  }
  const hopeless = A.has('skew') && survey.concentration < leastConcentration;
  return { flopsPerEntry: worth.threshold, light: [], heavy: hopeless ? [] : heavy };
}
