// The choices open to `auto`, best first. Costs are in flops of a dense factorization kernel, which
// runs some fifty times as many in a second as a sparse product does.
import type { LinearOperator } from '../core/operator.js';
import type { Preconditioner } from '../core/preconditioner.js';
import { widthOf } from '../core/scalar.js';
import { guessedFlops, negligibleFlops } from '../factorizations/costs.js';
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
  usualPatience,
  withPreconditioner,
  worth,
} from './auto-rules.js';

export interface Ladder {
  rungs: Rung[];
  /** The factorization that A's first rung competes with, and a guess at its work. */
  rival?: DirectRung & { guess: number };
}

/** What one preconditioned step costs for each entry of A. */
const stepFlops = 100;
/** Fewer steps than this say little about a rate, and more are never worth waiting for. */
const [leastPatience, mostPatience] = [60, 20_000];
/**
 * A factorization wins a close call with a cheap iteration, since it cannot stall and gets every
 * entry of x right. On an irregular mesh such an iteration is slower than predicted by this much.
 */
const closeCall = 1.5;
/** How many times its usual allowance a factorization may cost, where iterating loses entries of x. */
const smallEntriesPremium = 16;
/** The same where the cheap iterations have failed, and a threshold factorization is next. */
const failurePremium = 100;
/** Iterations share their set-up among columns, so only every few earn a further allowance. */
const [leastColumnsToFactor, columnsPerAllowance] = [8, 4];
/** A guess must exceed the allowance by this factor before it is believed without an analysis. */
const guessMargin = 2;
/** The analysis costs as much as an iteration that is this cheap for each entry, or on so many. */
const [cheapIteration, manyEntries] = [5000, 1e6];

/** `M` is the caller's preconditioner, or 'none' if the caller wants none. */
export function ladderFor(A: LinearOperator, M?: Preconditioner | 'none'): Ladder {
  const given = M === 'none' ? undefined : M;
  if (A.rows !== A.cols) return { rungs: rectangular(A, M) };
  if (!(A instanceof SparseMatrix)) {
    if (given) return { rungs: withPreconditioner(A, given) };
    return { rungs: [...(M === 'none' ? [] : byLocalFactors(A)), ...byProductsAlone(A)] };
  }
  const survey = orderingKernels.survey(A.handle);
  if (given) return { rungs: withPreconditioner(A, given, survey) };
  return withEntries(A, survey, M === 'none');
}

function qrRung(A: SparseMatrix, reason: string, premium: number): DirectRung {
  const allowance = worth.rectangular * A.nnz * widthOf(A.field) ** 2;
  const flopLimit = premium * Math.max(negligibleFlops, allowance);
  return { kind: 'direct', method: 'qr', reason, flopLimit };
}

function rectangular(A: LinearOperator, M?: Preconditioner | 'none'): Rung[] {
  const iteration = forRectangular(A, M);
  if (!(A instanceof SparseMatrix) || (M !== undefined && M !== 'none')) return [iteration];
  const shape = `A is ${A.rows}×${A.cols}`;
  const brief = { ...iteration, patience: usualPatience };
  return [qrRung(A, shape, 1), brief, qrRung(A, shape, failurePremium), iteration];
}

/** What is tried first when the factors of a square A have shown it singular, but given no answer. */
export function rungsForSingular(A: LinearOperator): Rung[] {
  const reason = 'it finds the shortest least-squares solution for any rank';
  return A instanceof SparseMatrix ? [qrRung(A, reason, failurePremium)] : [];
}

/** A factorization that may pay for this many right-hand sides, though not for one. */
export function rungForMany({ rival }: Ladder, columns: number): DirectRung | undefined {
  if (!rival || columns < leastColumnsToFactor) return undefined;
  const flopLimit = (rival.flopLimit * columns) / columnsPerAllowance;
  return rival.guess <= flopLimit ? { ...rival, flopLimit } : undefined;
}

/** A factorization that is worth its cost if iterating leaves the small entries of x as noise. */
export function rungForSmallEntries({ rival }: Ladder): DirectRung | undefined {
  if (!rival) return undefined;
  const flopLimit = rival.flopLimit * smallEntriesPremium;
  return rival.guess <= guessMargin * flopLimit ? { ...rival, flopLimit } : undefined;
}

/** What is left once `rung` has failed. The best iteration given up gets a second, longer turn. */
export function rungsAfter(rung: Rung, later: readonly Rung[], stalled?: Rung): Rung[] {
  const lastResorts = later.filter(
    ({ kind, method }) => kind === 'least-squares' || (method === 'qr' && rung.method !== 'qr'),
  );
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
  const isCheap = flopsPerEntry < cheapIteration;
  const allowance = isCheap ? closeCall * flopsPerEntry : flopsPerEntry;
  const flopLimit = Math.max(negligibleFlops, allowance * A.nnz * scalarCost);
  const guess = guessedFlops(survey) * scalarCost;
  // An iteration may take about as long as the factorization would.
  const steps = guess / (stepFlops * A.nnz * scalarCost);
  const patience = Math.min(Math.max(steps, leastPatience), mostPatience);
  const prepare = (rungs: IterativeRung[]): Rung[] =>
    rungs
      .filter(({ options }) => !(unpreconditioned && options?.preconditioner))
      .map((rung) => ({ patience, ...rung }));
  const direct = (limit: number): DirectRung => ({
    ...factorizationFor(A, survey),
    flopLimit: limit,
  });

  const heavy = prepare(iterations.heavy);
  const modest = failurePremium * flopLimit;
  // The analysis takes about as long as a whole multigrid solve, so it is not always worth running.
  const hasLight = iterations.light.length > 0;
  const onlyGuess = hasLight && (isCheap || A.nnz > manyEntries);
  const rungs = [
    ...(onlyGuess && guess > guessMargin * flopLimit ? [] : [direct(flopLimit)]),
    ...prepare(iterations.light),
    ...(hasLight && heavy.length > 0 && guess <= modest ? [direct(modest)] : []),
    ...heavy,
    direct(Infinity),
    ...byProductsAlone(A),
  ];
  return { rungs, rival: { ...direct(flopLimit), guess } };
}
