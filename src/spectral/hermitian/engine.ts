// Chooses the method for a Hermitian problem.
import type { Session } from '../../core/driver.js';
import { hasCode } from '../../core/errors.js';
import type { LinearOperator } from '../../core/operator.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import { resolvePreconditioner } from '../../core/resolve-preconditioner.js';
import { re } from '../../core/scalar.js';
import type { Builder } from '../../core/solver.js';
import { isNetwork, diffusiveRatio } from '../../factorizations/costs.js';
import { hermitianPartOf, withoutRounding } from '../../matrix/algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { orderingKernels, type Survey } from '../../native/ordering.js';
import type { EngineContext, Findings } from '../eigen/engine.js';
import type { EigenMethod, EigenProblem } from '../eigen/problem.js';
import { bestPairs } from '../eigen/verdict.js';
import { writtenOut } from '../inverse.js';
import { endByProducts, nearByProducts } from './by-products.js';
import { CountedSearch } from './counted-search.js';
import { decompose } from './dense.js';
import { definiteBlend, kindOf } from './form.js';
import { lobpcg } from './lobpcg.js';
import { countInaccurate, type HermitianPair, LockedPairs } from './locked-pairs.js';
import { type MassKind, Pencil, type Side } from './pencil.js';
import type { Estimate } from './sweeps.js';

type Choice = Pick<Findings, 'method' | 'reason' | 'isCountProven'>;

const methods: readonly string[] = ['auto', 'dense', 'lanczos', 'shift-invert-lanczos', 'lobpcg'];

/** Up to this order, or for this share of all the pairs, a dense decomposition is the quickest. */
const [denseOrder, denseShare] = [150, 1 / 4];
/** Up to this order an operator is written out, so that it can be factored. */
const writtenOrder = 500;
/**
 * What LOBPCG costs for each pair and each entry of A, in factorization flops. Multigrid is slow on
 * a definite matrix that is not a diffusion, such as one of elasticity.
 */
const worth = { diffusion: 3000, other: 50_000 };
/** The incomplete factor for a network. Ordering it would take longer than all the steps. */
const networkFactor = { dropTolerance: 0.02, ordering: 'natural' };
/** After so many restarts of Lanczos, or steps of LOBPCG, a factorization is considered again. */
const [patientRestarts, patientSteps] = [8, 300];
/** What each further restart is worth, for each entry of A and each row, in factorization flops. */
const [restartPerEntry, restartPerRow] = [1000, 50_000];

export function* hermitianEngine(
  problem: EigenProblem,
  { watch, builder }: EngineContext,
): Session<Findings | undefined> {
  const given = problem.M ? [problem.A, problem.M] : [problem.A];
  if (!methods.includes(problem.method) || !given.every((B) => B.has('hermitian')))
    return undefined;
  const writesOut = problem.method === 'dense' || (problem.method === 'auto' && isSmall(problem));
  using madeA = exactlyHermitian(problem.A, writesOut);
  using madeM = problem.M && exactlyHermitian(problem.M, writesOut);
  const [A, M] = [madeA ?? problem.A, madeM ?? problem.M];
  const massKind = M instanceof SparseMatrix ? kindOf(M, builder) : 'definite';
  const hasEntries = A instanceof SparseMatrix && (M === undefined || M instanceof SparseMatrix);
  // Unless one of the two is definite, the eigenvalues may be complex.
  if (massKind === 'indefinite' && !(hasEntries && kindOf(A, builder) === 'definite')) {
    return undefined;
  }

  using pencil = hasEntries ? new Pencil(A, M, massKind) : undefined;
  using blend = pencil && massKind === 'semidefinite' ? definiteBlend(pencil, builder) : undefined;
  const metric = massKind === 'indefinite' ? A : (blend ?? M);
  using locked = new LockedPairs(problem, { A, M, metric }, watch);
  const chosen = yield* new Chooser(locked, pencil, massKind, builder).run();
  if (!chosen) return undefined;
  if (!locked.outcome && countInaccurate(locked.pairs) > 0) locked.decouple();
  const { target, count, field } = problem;
  const pairs = bestPairs(locked.pairs, target, count).map((pair) => locked.released(pair));
  return { ...chosen, field, pairs, outcome: locked.outcome };
}

function isSmall({ A, count, target }: EigenProblem, order = writtenOrder): boolean {
  return A.rows <= order || (target.kind !== 'interval' && count > denseShare * A.rows);
}

/** A new matrix to use in place of B, unless B will do. */
function exactlyHermitian(B: LinearOperator, writesOut: boolean): SparseMatrix | undefined {
  if (B instanceof SparseMatrix) return B.isRounded ? withoutRounding(B) : undefined;
  if (!writesOut) return undefined;
  using entries = writtenOut(B);
  return hermitianPartOf(entries);
}

/** Each method returns undefined if it was named and does not apply. */
class Chooser {
  private readonly problem: EigenProblem;

  constructor(
    private readonly locked: LockedPairs,
    /** Absent for an operator. */
    private readonly pencil: Pencil | undefined,
    private readonly massKind: MassKind,
    private readonly builder: Builder,
  ) {
    this.problem = locked.problem;
  }

  *run(): Session<Choice | undefined> {
    const { problem, pencil, locked } = this;
    if (problem.method !== 'auto') return yield* this.named(problem.method);
    if (this.massKind !== 'definite') {
      const cause = this.massKind === 'indefinite' ? 'indefinite and A definite' : 'singular';
      if (pencil) return yield* this.inverted(`mass is ${cause}`);
    } else if (isSmall(problem, denseOrder)) {
      const whole = this.dense('it is small beside the count');
      if (countInaccurate(locked.pairs) === 0) return whole;
      locked.discard(locked.pairs);
      return yield* this.inverted('its scales differ too widely for a dense decomposition');
    }
    const { kind } = problem.target;
    if (kind === 'near' || kind === 'interval' || this.massKind !== 'definite') {
      return yield* this.inverted('the wanted eigenvalues may lie inside the spectrum');
    }
    if (problem.preconditioner !== undefined && kind !== 'largest-magnitude') {
      return yield* this.preconditioned('a preconditioner is given');
    }
    if (!pencil) return yield* this.plain('only products are at hand');
    const side = kind === 'smallest' ? -1 : 1;
    if (kind === 'largest-magnitude' || !isTowardsZero(side, pencil.survey)) {
      return yield* this.plain(
        'the wanted eigenvalues are at an outer end of the spectrum',
        pencil,
      );
    }
    const perEntry = pencil.survey.meanRatio <= diffusiveRatio ? worth.diffusion : worth.other;
    if (pencil.canFactor(perEntry * pencil.A.nnz * (problem.count + 2), pencil.origin(side))) {
      return yield* this.inverted('the wanted end is the one towards zero, and factoring is cheap');
    }
    return yield* this.preconditioned('factoring would cost more than iterating', pencil);
  }

  private *named(method: EigenMethod): Session<Choice | undefined> {
    const { kind } = this.problem.target;
    const cause = 'this method was named';
    if (method === 'shift-invert-lanczos') return yield* this.inverted(cause);
    if (this.massKind !== 'definite') return undefined;
    if (method === 'dense') return this.dense(cause);
    if (kind === 'near' || kind === 'interval') return undefined;
    if (method === 'lanczos') return yield* this.plain(cause);
    return kind === 'largest-magnitude' ? undefined : yield* this.preconditioned(cause);
  }

  private dense(cause: string): Choice {
    const { locked, problem } = this;
    const { target, count } = problem;
    decompose(locked, (pairs) => {
      if (target.kind !== 'interval') return bestPairs(pairs, target, count);
      const norm = Math.max(-pairs[0].value, pairs[pairs.length - 1].value);
      const margin = 16 * Number.EPSILON * norm;
      return pairs.filter(
        ({ value }) => value >= target.low - margin && value <= target.high + margin,
      );
    });
    locked.outcome = undefined;
    if (target.kind === 'interval') {
      const isOutside = ({ value, uncertainty }: HermitianPair): boolean =>
        value < target.low - uncertainty || value > target.high + uncertainty;
      locked.discard(locked.pairs.filter(isOutside));
    }
    return choice('dense', cause, true);
  }

  /** With a `fallback`, it turns to shift and invert once that looks cheaper. */
  private *plain(cause: string, fallback?: Pencil): Session<Choice | undefined> {
    let isAffordable = false;
    let due = patientRestarts;
    const patience = (restarts: number): boolean => {
      if (!fallback || restarts < due || isAffordable) return !isAffordable;
      const { nnz, rows } = fallback.A;
      isAffordable = fallback.canFactor(
        due * (restartPerEntry * nnz + restartPerRow * rows),
        fallback.nudge,
      );
      due *= 4;
      return !isAffordable;
    };
    const pending = yield* endByProducts(this.locked, this.builder, patience);
    if (pending.length === 0) return choice('lanczos', cause);
    return yield* this.inverted('products alone converged too slowly', pending);
  }

  private *preconditioned(cause: string, fallback?: Pencil): Session<Choice | undefined> {
    const { locked, problem, builder } = this;
    const side: Side = problem.target.kind === 'smallest' ? -1 : 1;
    const preconditioner =
      problem.preconditioner === undefined
        ? this.ownPreconditioner(side)
        : resolvePreconditioner(builder, problem.preconditioner, locked.form.A);
    using _made = preconditioner === problem.preconditioner ? undefined : preconditioner;
    let fits: boolean | undefined;
    const patience = (steps: number): boolean =>
      !fallback ||
      steps < patientSteps ||
      !(fits ??= fallback.canFactor(failureWorth(fallback), fallback.origin(side)));
    if (!(yield* lobpcg(locked, side, preconditioner, patience))) {
      return yield* this.inverted('LOBPCG converged too slowly');
    }
    if (fallback && !locked.outcome && countInaccurate(locked.pairs) > 0) {
      locked.discard(locked.pairs);
      return yield* this.plain('LOBPCG stalled where factoring is too dear');
    }
    const id = preconditioner ? `'${preconditioner.id}'` : 'none';
    return choice('lobpcg', `${cause}; the preconditioner is ${id}`);
  }

  /** An approximate inverse of A helps only at the end towards zero. */
  private ownPreconditioner(side: Side): Preconditioner | undefined {
    const { A } = this.locked.form;
    if (!(A instanceof SparseMatrix)) return undefined;
    const survey = this.pencil?.survey ?? orderingKernels.survey(A.handle);
    if (!isTowardsZero(side, survey)) return undefined;
    try {
      const built =
        isNetwork(A, survey) && side === -1
          ? this.builder.buildPreconditioner('ict', A, networkFactor)
          : this.builder.buildPreconditioner('amg', A, {});
      if (built.definite || side === 1) return built;
      built.dispose();
      return undefined;
    } catch (error) {
      if (hasCode(error, 'ERR_FACTORIZATION')) return undefined;
      throw error;
    }
  }

  private *inverted(cause: string, start?: Estimate[]): Session<Choice | undefined> {
    const { locked, pencil, problem, builder } = this;
    const { target, count } = problem;
    const isInner = target.kind === 'near' || target.kind === 'interval';
    const point = target.kind === 'near' ? re(target.point) : (pencil?.scale ?? 0);
    const mayNotFit = isInner && this.massKind === 'definite';
    if (!pencil || (mayNotFit && !pencil.canFactor(Infinity, point))) {
      if (!isInner) return undefined;
      yield* nearByProducts(locked, builder, target);
      return choice('shift-invert-lanczos', `${cause}; with no factors, MINRES does the solves`);
    }
    using search = new CountedSearch(locked, pencil);
    if (target.kind === 'near') yield* search.nearest(point, count);
    else if (target.kind === 'interval') yield* search.interval(target.low, target.high, count);
    else if (target.kind === 'largest-magnitude') yield* search.largestMagnitudes(count, start);
    else yield* search.end(target.kind === 'smallest' ? -1 : 1, count, start);
    return choice('shift-invert-lanczos', cause, search.isProven);
  }
}

/** Going by the signs on the diagonal of A. */
function isTowardsZero(side: Side, { negative, positive }: Survey): boolean {
  return (side === -1 ? negative : positive) === 0;
}

/** What a factorization may cost once LOBPCG has proved slow. */
function failureWorth({ A }: Pencil): number {
  return 100 * worth.other * A.nnz;
}

function choice(method: EigenMethod, cause: string, isCountProven = false): Choice {
  return { method, reason: `The problem is Hermitian, and ${cause}.`, isCountProven };
}
