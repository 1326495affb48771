// The choices open to `auto`, best first. Costs are in flops of a dense factorization kernel, which
// runs some fifty times as many in a second as a sparse product does.
import type { LinearOperator } from '../core/operator.js';
import type { Preconditioner } from '../core/preconditioner.js';
import { widthOf } from '../core/scalar.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { DirectMethod } from '../native/direct.js';
import { orderingKernels, type Survey } from '../native/ordering.js';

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
  };
  /** It is given up if it looks to need more than this many further steps. */
  patience?: number | undefined;
  /** This is its second turn. */
  resumed?: boolean;
}

export type Rung = DirectRung | IterativeRung;

export interface Ladder {
  rungs: Rung[];
  /** ‖A‖∞, or 0 if it is not known. */
  norm: number;
  /** The factorization that A's first rung competes with, and a guess at its work. */
  rival?: DirectRung & { guess: number };
}

/** A factorization of less work than this takes only milliseconds. */
const negligibleFlops = 2e8;
/** What one preconditioned step costs for each entry of A. */
const stepFlops = 100;
/** The patience of a method where nothing is known of the alternatives' cost. */
const usualPatience = 1000;
const mostPatience = 20_000;

/** The iterations that suit a matrix, and what the first is expected to cost for each entry. */
interface Iterations {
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

/** `M` is the caller's preconditioner, or 'none' if the caller wants none. */
export function ladderFor(A: LinearOperator, M?: Preconditioner | 'none'): Ladder {
  const given = M === 'none' ? undefined : M;
  if (A.rows !== A.cols) {
    const rung = iterate('lsqr', `A is ${A.rows}×${A.cols}`, { preconditioner: given });
    return { rungs: [{ ...rung, kind: 'least-squares' }], norm: 0 };
  }
  if (!(A instanceof SparseMatrix)) {
    return { rungs: given ? withPreconditioner(A, given) : byProductsAlone(A), norm: 0 };
  }
  const survey = orderingKernels.survey(A.handle);
  if (given) return { rungs: withPreconditioner(A, given, survey), norm: survey.norm };
  return withEntries(A, survey, M === 'none');
}

/** A factorization that may pay for this many right-hand sides, though not for one. */
export function rungForMany({ rival }: Ladder, columns: number): DirectRung | undefined {
  if (!rival || columns < 8) return undefined;
  const flopLimit = (rival.flopLimit * columns) / 4;
  return rival.guess <= flopLimit ? { ...rival, flopLimit } : undefined;
}

/** What is left once `rung` has failed. The best iteration given up gets a second, longer turn. */
export function rungsAfter(rung: Rung, later: readonly Rung[], stalled?: Rung): Rung[] {
  const lastResorts = later.filter(({ kind }) => kind === 'least-squares');
  if (rung.kind !== 'iterative' || rung.resumed) return lastResorts;
  if (stalled?.kind !== 'iterative') return [...later];
  const fresh = later.filter(
    (next) => next.kind === 'direct' || (next.kind === 'iterative' && !next.resumed),
  );
  const patience = lastResorts.length > 0 ? mostPatience : undefined;
  const resumed = { ...stalled, patience, resumed: true, reason: 'nothing else did better' };
  return [...fresh, resumed, ...lastResorts];
}

/** The longest restart whose basis stays near 256 MB. */
const longRestart = (A: LinearOperator): number =>
  Math.max(50, Math.min(1000, Math.floor(2 ** 25 / (A.rows * widthOf(A.field)))));

function withPreconditioner(A: LinearOperator, M: Preconditioner, survey?: Survey): Rung[] {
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
    iterate(general, reason, { ...options, restart: 50 }),
    iterate(general, 'a longer restart stalls less', { ...options, restart: longRestart(A) }),
  );
  return rungs.map((rung) => ({ ...rung, patience: usualPatience }));
}

/** A minimal-residual method that needs no restart. */
function shortRecurrence(A: LinearOperator): string | undefined {
  if (A.field === 'real' && A.has('skew')) return 'skew-minres';
  if (A.has('hermitian') || A.has('skew-hermitian')) return 'minres';
  return A.has('shifted-skew') ? 'mrs' : undefined;
}

function byProductsAlone(A: LinearOperator): Rung[] {
  const lastResort: Rung = {
    kind: 'least-squares',
    method: 'lsqr',
    reason: 'it converges for any matrix',
  };
  const short = shortRecurrence(A);
  if (short) {
    const rung = iterate(
      short,
      `A is ${A.structure}, so a short recurrence has the least residual`,
    );
    if (short !== 'minres') return [{ ...rung, kind: 'least-squares' }];
    // On a singular matrix MINRES adds a null vector to x, which can swamp the solution.
    return [
      { ...rung, patience: A instanceof SparseMatrix ? usualPatience : undefined },
      lastResort,
    ];
  }
  const restart = A.rows <= 200 ? longRestart(A) : 50;
  const rungs = [
    iterate('gmres', 'A has no symmetry to use', { restart }),
    iterate('bicgstab', 'it needs no restart'),
    iterate('gmres', 'a longer restart stalls less', { restart: longRestart(A) }),
  ].map((rung) => ({ ...rung, patience: usualPatience }));
  return A.hasAdjoint ? [...rungs, lastResort] : rungs;
}

function withEntries(A: SparseMatrix, survey: Survey, unpreconditioned: boolean): Ladder {
  const { flopsPerEntry, ...iterations } = iterationsFor(A, survey);
  const scalarCost = widthOf(A.field) ** 2;
  const flopLimit = Math.max(negligibleFlops, flopsPerEntry * A.nnz * scalarCost);
  // The analysis takes as long as a whole multigrid solve, so this guess decides whether to run it.
  const guess = 5 * survey.width ** 3 * scalarCost;
  // An iteration may take about as long as the factorization would.
  const patience = Math.min(Math.max(guess / (stepFlops * A.nnz * scalarCost), 60), mostPatience);
  const prepare = (rungs: IterativeRung[]): Rung[] =>
    rungs
      .filter(({ options }) => !(unpreconditioned && options?.preconditioner))
      .map((rung) => ({ patience, ...rung }));
  const direct = (limit: number): DirectRung => ({
    ...factorizationFor(A, survey),
    flopLimit: limit,
  });

  const heavy = prepare(iterations.heavy);
  const modest = 100 * flopLimit;
  const rungs = [
    ...(guess <= 2 * flopLimit ? [direct(flopLimit)] : []),
    ...prepare(iterations.light),
    ...(heavy.length > 0 && guess <= modest && iterations.light.length > 0 ? [direct(modest)] : []),
    ...heavy,
    direct(Infinity),
    ...byProductsAlone(A),
  ];
  return { rungs, norm: survey.norm, rival: { ...direct(flopLimit), guess } };
}

function factorizationFor(A: SparseMatrix, survey: Survey): Omit<DirectRung, 'flopLimit'> {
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

function iterationsFor(A: SparseMatrix, survey: Survey): Iterations {
  const { positive, zero, meanRatio, largestRatio } = survey;
  const large = `A is large, ${A.structure}`;
  const definite = A.has('hermitian') && positive === A.rows;
  const krylov = definite ? 'cg' : 'bicgstab';
  const threshold = (preconditioner: string): IterativeRung =>
    iterate('gmres', `${large}, and an incomplete factorization is cheaper than a complete one`, {
      preconditioner,
      restart: 50,
    });
  const symmetric = A.has('hermitian') || A.has('symmetric');
  const heavy = [threshold(A.has('skew') ? 'skew-ildl' : symmetric ? 'ildl' : 'ilut')];
  if (definite)
    heavy.unshift(iterate('cg', `${large}, and may be definite`, { preconditioner: 'ict' }));

  if (A.has('shifted-skew') && zero === 0) {
    // The residual falls by a factor of e in about ‖S‖/|σ| steps, each of them very cheap.
    const steps = 20 * (largestRatio + 1);
    const rung = iterate('mrs', 'A is a multiple of I plus a skew matrix');
    return { flopsPerEntry: 10 * steps, light: [{ ...rung, patience: 10 * steps }], heavy: [] };
  }
  if (largestRatio <= 0.9) {
    const rung = iterate(krylov, `${large} and diagonally dominant`, { preconditioner: 'jacobi' });
    return { flopsPerEntry: 1000, light: [rung], heavy };
  }
  // Diffusion gives rows that sum to about zero, with all but the diagonal of one sign.
  const diffusive = meanRatio <= 1.1;
  const multigrid = iterate(krylov, `${large}, and may come from a mesh`, {
    preconditioner: 'amg',
  });
  if (definite) return { flopsPerEntry: diffusive ? 1500 : 30_000, light: [multigrid], heavy };
  if (zero === 0 && !(A.has('hermitian') && !diffusive)) {
    // ILU(0) has the cheaper set-up, so it gets as many steps as multigrid's would pay for.
    const ilu0 = iterate('bicgstab', `${large}, with a full diagonal`, { preconditioner: 'ilu0' });
    const light = [{ ...ilu0, patience: 100 }, multigrid];
    // Under strong convection the spectrum lies along the imaginary axis, and squaring loses little.
    if (meanRatio > 10) light.splice(1, 0, iterate('lsqr', `${large}, with a small diagonal`));
    return { flopsPerEntry: diffusive ? 3000 : 10_000, light, heavy };
  }
  return { flopsPerEntry: 300_000, light: [], heavy };
}
