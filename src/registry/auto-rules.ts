// Which methods suit which kind of problem. auto-ladder.ts puts them in order by their cost.
import type { LinearOperator } from '../core/operator.js';
import type { Preconditioner } from '../core/preconditioner.js';
import { widthOf } from '../core/scalar.js';
import type { Disguise } from '../matrix/disguise.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { DirectMethod } from '../native/direct.js';
import { orderingKernels, type Survey } from '../native/ordering.js';

interface AnyRung {
  reason: string;
  /** The method runs on this symmetric form of A. */
  disguise?: Disguise | undefined;
}

export interface DirectRung extends AnyRung {
  kind: 'direct';
  method: DirectMethod;
  /** It is passed over if the analysis predicts more work than this. */
  flopLimit: number;
}

export interface IterativeRung extends AnyRung {
  /** A 'least-squares' rung is the only kind worth trying once a factorization has failed. */
  kind: 'iterative' | 'least-squares';
  method: string;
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
  /** It is tried only because that is nearly free, so its rate is judged early. */
  isProbe?: boolean;
  /** It should take enough products to repay a renumbering of A. */
  isLong?: boolean;
  /** The preconditioner gets coarse levels, which couple the ranks' blocks. */
  isCoarsened?: boolean;
  /** This is its second turn. */
  resumed?: boolean;
}

export type Rung = DirectRung | IterativeRung;

/** The patience of a method where nothing is known of the alternatives' cost. */
export const usualPatience = 1000;
/** A restart at which orthogonalizing costs about as much as a preconditioned product. */
export const usualRestart = 50;
/** The longest restart, and the most numbers that its basis may hold: 256 MB. */
const [longestRestart, largestBasis] = [1000, 2 ** 25];
/** Up to this order a whole basis costs next to nothing. */
const smallOrder = 200;
/** Columns whose norms differ by less than this slow LSQR too little to be worth scaling. */
const harmlessColumnSpread = 100;

export const iterate = (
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
  const definite = iterate('cg', `${reason}, and may be definite`, { preconditioner: 'ic0' });
  const rungs = A.has('hermitian')
    ? [{ ...definite, isCoarsened: true }]
    : shortRecurrence(A)
      ? []
      : [{ ...general('ilu0'), isCoarsened: true }, general('ilut')];
  return rungs.map((rung) => ({ ...rung, patience: usualPatience }));
}

export function factorizationFor(
  A: SparseMatrix,
  survey: Pick<Survey, 'positive'>,
): Omit<DirectRung, 'flopLimit'> {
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
