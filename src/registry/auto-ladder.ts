// The choices open to `auto`, best first.
import type { LinearOperator } from '../core/operator.js';
import type { Preconditioner } from '../core/preconditioner.js';
import { widthOf } from '../core/scalar.js';
import { guessedFlops, negligibleFlops } from '../factorizations/costs.js';
import { Disguise } from '../matrix/disguise.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { orderingKernels, type Survey } from '../native/ordering.js';
import { planSaddlePoint } from '../solvers/saddle-point/plan.js';
import { directCost, flopsWithin, iterationCost, negligibleCost } from './auto-costs.js';
import { type Candidate, isDominant, isMassPlusSkew, iterationsFor } from './auto-iterations.js';
import {
  byLocalFactors,
  byProductsAlone,
  type DirectRung,
  factorizationFor,
  forRectangular,
  type IterativeRung,
  type Rung,
  usualPatience,
  withPreconditioner,
} from './auto-rules.js';

export interface Ladder {
  rungs: Rung[];
  /** The factorization that A's first rung competes with, and a guess at its work. */
  rival?: DirectRung & { guess: number };
  /** The form of A that its rungs run on. It belongs to whoever asked for the ladder. */
  disguise?: Disguise;
}

/** Fewer steps than this say little about a rate, and more are never worth waiting for. */
const [leastPatience, mostPatience] = [60, 20_000];
/** A factorization wins a close call, since it cannot stall and gets every entry of x right. */
const closeCall = 1.25;
/** What is nearly free goes first if it promises to be this many times as fast as the rest. */
const clearWin = 3;
/** A renumbering costs about as much as this many products gain from it. */
const productsToRenumber = 100;
/** A matrix this dominant is solved in the time that finding a symmetric form would take. */
const quickDominance = 0.9;
/** LSQR takes from a hundred steps to many thousands, so QR may take this many flops an entry. */
const qrFlopsPerEntry = 100_000;
/** How many times its usual allowance a factorization may cost, where iterating loses entries of x. */
const smallEntriesPremium = 16;
/** The same where the cheap iterations have failed, and a threshold factorization is next. */
const failurePremium = 100;
/** Iterations share their set-up among columns, so only every few earn a further allowance. */
const [leastColumnsToFactor, columnsPerAllowance] = [8, 4];
/** A guess must exceed the allowance by this factor before it is believed without an analysis. */
const guessMargin = 3;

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
  return inDisguise(A, survey, M === 'none') ?? withEntries(A, survey, M === 'none');
}

/** Up to this order even a dense factorization takes only a millisecond or two. */
const tinyOrder = 400;
/** So few entries are analysed in about the time that surveying them and weighing the rest takes. */
const tinyEntries = 8000;

/** The factorization of a square matrix so small that nothing else need be weighed. */
export function rungForTiny(A: LinearOperator): DirectRung | undefined {
  if (!(A instanceof SparseMatrix) || A.rows !== A.cols) return undefined;
  if (A.rows > tinyOrder && Math.max(A.rows, A.nnz) > tinyEntries) return undefined;
  const positive = A.has('hermitian') ? orderingKernels.survey(A.handle).positive : 0;
  const { kind, method, reason } = factorizationFor(A, { positive });
  return { kind, method, reason, flopLimit: negligibleFlops };
}

/** The ladder of A's symmetric form, if it has one that is worth finding. */
function inDisguise(
  A: SparseMatrix,
  survey: Survey,
  unpreconditioned: boolean,
): Ladder | undefined {
  const { positive, negative, lone } = survey;
  const isNegated = A.has('hermitian') && negative > 0 && positive <= lone;
  const isPlain = A.structure === 'general' && survey.dominance > quickDominance;
  const isLarge = directCost(A, guessedFlops(survey)) > negligibleCost / 5;
  const disguise = isLarge && (isNegated || isPlain) ? Disguise.of(A) : undefined;
  if (!disguise) return undefined;
  const { matrix } = disguise;
  const found = orderingKernels.survey(matrix.handle);
  // Waves and strong convection are symmetric under flipped signs, and only the harder for it.
  const losesSigns = positive === A.rows && found.negative > 0;
  if (losesSigns && (isMassPlusSkew(A, survey) || !planSaddlePoint(matrix))) {
    disguise.dispose();
    return undefined;
  }
  const { rungs, rival } = withEntries(matrix, found, unpreconditioned);
  const own = rungs.filter(({ kind }) => kind !== 'least-squares');
  return {
    rungs: [...own.map((rung) => ({ ...rung, disguise })), ...byProductsAlone(A)],
    rival: { ...rival, disguise },
    disguise,
  };
}

function qrRung(A: SparseMatrix, reason: string, premium: number): DirectRung {
  const allowance = qrFlopsPerEntry * A.nnz * widthOf(A.field) ** 2;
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

/** What is tried when the factors of a form that only stands for A have given no answer. */
export const rungAsGiven: DirectRung = {
  kind: 'direct',
  method: 'lu',
  reason: 'it takes the entries of A just as they are',
  flopLimit: Infinity,
};

/** A factorization that may pay for this many right-hand sides, though not for one. */
export function rungForMany({ rival }: Ladder, columns: number): DirectRung | undefined {
  if (!rival || columns < leastColumnsToFactor) return undefined;
  const flopLimit = (rival.flopLimit * columns) / columnsPerAllowance;
  return rival.guess <= flopLimit ? { ...rival, flopLimit } : undefined;
}

/** The whole ladder for this many right-hand sides. */
export function rungsForMany(ladder: Ladder, columns: number): Rung[] {
  const first = rungForMany(ladder, columns);
  if (!first) return ladder.rungs;
  const isCovered = (rung: Rung): boolean =>
    rung.kind === 'direct' && rung.flopLimit <= first.flopLimit;
  return [first, ...ladder.rungs.filter((rung) => !isCovered(rung))];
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

/**
 * An analysis can take as long as a whole multigrid solve. The less it costs beside the iteration,
 * the further the guess at the flops is allowed to be wrong.
 */
function isWorthAnalysing(A: SparseMatrix, guess: number, iterating: number): boolean {
  const analysis = directCost(A, 0);
  if (guess <= negligibleFlops || analysis < Math.max(negligibleCost, iterating / 20)) return true;
  const doubt = Math.max(1, iterating / (2 * analysis)) ** 2;
  return directCost(A, guess / doubt) <= closeCall * iterating;
}

const expectedCost = ({ setUp, step, steps = Infinity }: Candidate): number => setUp + steps * step;

function withEntries(
  A: SparseMatrix,
  survey: Survey,
  unpreconditioned: boolean,
): Ladder & Required<Pick<Ladder, 'rival'>> {
  const isAllowed = ({ rung }: Candidate): boolean =>
    !(unpreconditioned && rung.options?.preconditioner);
  const direct = (limit: number): DirectRung => ({
    ...factorizationFor(A, survey),
    flopLimit: limit,
  });
  const found = iterationsFor(A, survey);
  const light = found.light.filter(({ steps }) => steps !== undefined);
  light.sort((one, other) => expectedCost(one) - expectedCost(other));
  const iterating = Math.min(...[...light, ...found.heavy].map(expectedCost));
  const guess = guessedFlops(survey) * widthOf(A.field) ** 2 * (direct(0).method === 'lu' ? 2 : 1);
  const factoring = directCost(A, guess);
  const flopLimit = Math.max(negligibleFlops, flopsWithin(closeCall * iterating));

  // An iteration may go on for about as long as what comes after it would take.
  const { step: product } = iterationCost(A, 'cg', 'none');
  const turn = (candidate: Candidate, rest: number, least = leastPatience): IterativeRung => ({
    ...candidate.rung,
    patience: Math.min(Math.max(rest / candidate.step, least), mostPatience),
    isProbe: candidate.steps === undefined,
    isLong: candidate.steps !== undefined && expectedCost(candidate) > productsToRenumber * product,
  });
  const turns = (candidates: Candidate[]): IterativeRung[] =>
    candidates
      .filter(isAllowed)
      .map((one, k, all) => turn(one, Math.min(factoring, ...all.slice(k + 1).map(expectedCost))));

  // A thin matrix, like that of a chain, is factored about as fast as anything else can be tried.
  const isCostly = factoring > clearWin * negligibleCost && guess > A.nnz;
  const rest = Math.min(factoring, iterating) / clearWin;
  const probes = found.light.filter((one) => isCostly && one.steps === undefined && isAllowed(one));
  const isSure = isCostly && isDominant(survey) && clearWin * iterating < factoring;
  const mayFactor = light.length === 0 || isWorthAnalysing(A, guess, iterating);
  const heavy = turns(found.heavy);
  const modest = failurePremium * flopLimit;
  const rungs = [
    ...probes.map((probe) => turn(probe, rest, leastPatience / 2)),
    ...(mayFactor && !isSure ? [direct(flopLimit)] : []),
    ...turns(light),
    ...(light.length > 0 && heavy.length > 0 && guess <= modest ? [direct(modest)] : []),
    ...heavy,
    direct(Infinity),
    ...byProductsAlone(A),
  ];
  return { rungs, rival: { ...direct(flopLimit), guess } };
}
