// The choices open to `auto`, best first. Costs are in flops of a dense factorization kernel, which
// runs some fifty times as many in a second as a sparse product does.
import type { LinearOperator } from '../core/operator.js';
import type { Preconditioner } from '../core/preconditioner.js';
import { widthOf } from '../core/scalar.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { orderingKernels, type Survey } from '../native/ordering.js';
import {
  byLocalFactors,
  byProductsAlone,
  type DirectRung,
  factorizationFor,
  forRectangular,
  iterationsFor,
  type IterativeRung,
  type Rung,
  withPreconditioner,
} from './auto-rules.js';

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
const mostPatience = 20_000;

/** `M` is the caller's preconditioner, or 'none' if the caller wants none. */
export function ladderFor(A: LinearOperator, M?: Preconditioner | 'none'): Ladder {
  const given = M === 'none' ? undefined : M;
  if (A.rows !== A.cols) return { rungs: [forRectangular(A, M)], norm: 0 };
  if (!(A instanceof SparseMatrix)) {
    if (given) return { rungs: withPreconditioner(A, given), norm: 0 };
    return { rungs: [...(M === 'none' ? [] : byLocalFactors(A)), ...byProductsAlone(A)], norm: 0 };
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

function withEntries(A: SparseMatrix, survey: Survey, unpreconditioned: boolean): Ladder {
  const { flopsPerEntry, ...iterations } = iterationsFor(A, survey);
  const scalarCost = widthOf(A.field) ** 2;
  const flopLimit = Math.max(negligibleFlops, flopsPerEntry * A.nnz * scalarCost);
  // About right for a mesh, and far too high for many a circuit or network.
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
  // The analysis takes about as long as a whole multigrid solve, so it is not always worth running.
  const hasLight = iterations.light.length > 0;
  const onlyGuess = hasLight && (flopsPerEntry < 5000 || A.nnz > 1e6);
  const rungs = [
    ...(onlyGuess && guess > 2 * flopLimit ? [] : [direct(flopLimit)]),
    ...prepare(iterations.light),
    ...(hasLight && heavy.length > 0 && guess <= modest ? [direct(modest)] : []),
    ...heavy,
    direct(Infinity),
    ...byProductsAlone(A),
  ];
  return { rungs, norm: survey.norm, rival: { ...direct(flopLimit), guess } };
}
