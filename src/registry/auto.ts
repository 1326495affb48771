// The default method: it climbs the ladder of auto-ladder.ts until something solves the system.
import type { Session } from '../core/driver.js';
import { hasCode, SkewsolveError } from '../core/errors.js';
import { evidentConstants, type KnownNullSpace } from '../core/known-null-space.js';
import type { MethodDefinition, SolverOptions } from '../core/method.js';
import type { LinearOperator, Operator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import { reuse } from '../core/precedents.js';
import type { Preconditioner } from '../core/preconditioner.js';
import { interruptedOutcome } from '../core/progress.js';
import type { Request } from '../core/request.js';
import type { SolveResult } from '../core/result.js';
import { Solver } from '../core/solver.js';
import { requireEntries, SparseMatrix } from '../matrix/sparse-matrix.js';
import {
  type Coordinates,
  coordinatesOfUnknowns,
  coordinatesRule,
} from '../preconditioners/multigrid/coordinates.js';
import { solveWithProjectedGuesses } from '../solvers/many/projected-guesses.js';
import { Attempts } from './auto-attempts.js';
import { blamesForm, Findings, hasLostEntries, lostEntries, settles } from './auto-findings.js';
import {
  type Ladder,
  ladderFor,
  rungAsGiven,
  rungForMany,
  rungForSmallEntries,
  rungForTiny,
  rungsAfter,
  rungsForMany,
  rungsForSingular,
} from './auto-ladder.js';
import { byProductsAlone, type Rung } from './auto-rules.js';
import { build, choiceOf, nameOf, type Site } from './auto-stage.js';
import type { RenumberOption } from './renumber.js';

export interface AutoOptions extends SolverOptions {
  /**
   * How many right-hand sides the solver will serve. The more there are, the dearer a factorization
   * may be. `solve` and `solveMany` fill it in.
   */
  expectedSolves?: number;
  /** Where the nodes of an elastic body are. Multigrid then takes far fewer steps. */
  coordinates?: Coordinates;
}

/** Each solve with factors in single precision takes several passes, so only so few repay them. */
const mostSolvesInSingle = 2;

/** A rung with its solver set up. */
interface Stage {
  rung: Rung;
  solver: Solver;
  /** The rungs above it. */
  later: Rung[];
  /** The story of the choices so far. */
  reason: string;
  /** The pattern of A has shown it to be singular. */
  isSingular: boolean;
}

/** Picks a method from the structure and size of A, and a stronger one if that stalls. */
export class Auto extends Solver {
  static {
    portable(this, 'Auto');
  }

  static readonly definition = {
    id: 'auto',
    summary: 'picks a method from the structure and size of the matrix',
    complex: true,
    rectangular: true,
    preconditioner: 'any',
    options: {
      expectedSolves: { type: 'integer', min: 0, about: 'how many right-hand sides will come' },
      coordinates: coordinatesRule,
    },
  } as const satisfies MethodDefinition<AutoOptions>;

  /** @internal Each attempt is confirmed by the solver that made it. */
  protected override readonly confirmsItself = true;
  private readonly M: Preconditioner | undefined;
  private readonly ladder: Ladder;
  private readonly site: Site;
  private readonly expectedSolves: number;
  /** Where a solve begins: the first stage that could be built, or the last that proved better. */
  private stage: Stage;
  /** False once factoring for the sake of x's small entries has been found too costly. */
  private mayFactorForSmallEntries = true;

  constructor(A: Operator, options: AutoOptions = {}, { renumber = 'auto' }: RenumberOption = {}) {
    super(Auto.definition, A, options);
    const { preconditioner, expectedSolves, coordinates } = options;
    const isBrief = expectedSolves !== undefined && expectedSolves <= mostSolvesInSingle;
    this.site = {
      builder: this.builder,
      renumber,
      factorPrecision: isBrief ? 'auto' : 'double',
      coordinates:
        coordinates &&
        this.setUp(() => coordinatesOfUnknowns(requireEntries(this.A, 'coordinates'), coordinates)),
    };
    this.expectedSolves = expectedSolves ?? 1;
    this.M = this.setUp(() => this.keepPreconditioner(preconditioner, this.A));
    const given = preconditioner === undefined ? undefined : (this.M ?? 'none');
    const brief = given === undefined ? this.setUp(() => this.factorAtOnce()) : undefined;
    if (brief) {
      [this.ladder, this.stage] = [{ rungs: brief.later }, brief];
      return;
    }
    this.ladder = this.setUp(() => ladderFor(this.A, given));
    if (this.ladder.disguise) this.own(this.ladder.disguise);
    this.stage = this.setUp(() => {
      const first = this.climb(
        reuse(Auto, (earlier) => earlier.leadingWithChoice(this.ladder)) ??
          rungsForMany(this.ladder, this.expectedSolves),
        this.ladder.disguise ? [this.ladder.disguise.description] : [],
      );
      if (!first) throw new SkewsolveError('ERR_MEMORY_BUDGET', 'No method fits in the budget.');
      this.own(first.solver);
      return first;
    });
  }

  /** @internal */
  *session(request: Request): Session<SolveResult> {
    const { rung, solver, reason, isSingular } = this.stage;
    if (rung.kind !== 'direct' || request.x0)
      return yield* this.pursue(new Attempts(this.A, request));
    // Most small solves end here, where the bookkeeping of several attempts would be felt.
    const first = yield* solver.session(request);
    if (first.converged && !isSingular)
      return Object.assign(first, { setupMs: this.setupMs, reason });
    return yield* this.pursue(new Attempts(this.A, request), yield* solver.confirm(request, first));
  }

  /** @internal */
  override *sessionMany(requests: readonly Request[]): Session<SolveResult[]> {
    this.prepareForMany(requests.length);
    const { rung, solver } = this.stage;
    const solveOne = (request: Request): Session<SolveResult> => this.session(request);
    if (rung.kind !== 'direct') {
      return yield* solveWithProjectedGuesses(this.A, this.workspace, requests, solveOne);
    }
    // A direct stage is never replaced, so its solver outlives this call.
    const attempts = requests.map((request) => new Attempts(this.A, request));
    const results: SolveResult[] = [];
    for (const [k, first] of (yield* solver.sessionMany(requests)).entries()) {
      results.push(yield* this.pursue(attempts[k], yield* solver.confirm(requests[k], first)));
    }
    return results;
  }

  /** @internal Where the rows add up to zero, constants are null vectors. */
  protected override nullSpaceFor({ nullSpace, field }: Request): KnownNullSpace | undefined {
    const { A } = this;
    const hasConstants = A.rows === A.cols && A.rows > 0 && A.rowSummary?.sumsVanish;
    return nullSpace ?? (hasConstants ? evidentConstants(A, field) : undefined);
  }

  /** Where a factorization is sure to come first, drawing up a ladder would take longer than it. */
  private factorAtOnce(): Stage | undefined {
    const { A } = this;
    const rung = reuse(Auto, (earlier) => earlier.factorizationLike(A)) ?? rungForTiny(A);
    const stage = rung && this.climb([rung], []);
    if (!stage) return undefined;
    this.own(stage.solver);
    stage.later = byProductsAlone(A);
    return stage;
  }

  /** This solver's factorization, if it has settled on one and B is of the same kind as A. */
  private factorizationLike(B: LinearOperator): Rung | undefined {
    const { A, stage } = this;
    const isAlike =
      B instanceof SparseMatrix &&
      B.structures === A.structures &&
      B.rows === A.rows &&
      B.cols === A.rows;
    return isAlike && stage.rung.kind === 'direct' && !stage.rung.disguise
      ? this.settledRung()
      : undefined;
  }

  /** A matrix that was not definite would only fail Cholesky's factorization again. */
  private settledRung(): Rung {
    const { rung, solver } = this.stage;
    if (rung.kind !== 'direct' || rung.method !== 'cholesky' || solver.method !== 'ldl')
      return rung;
    return { ...rung, method: 'ldl', reason: 'the matrix before it was not definite' };
  }

  /** The rungs of another matrix's ladder, led by the one that this solver has settled on. */
  private leadingWithChoice({ rungs }: Ladder): Rung[] | undefined {
    const { rung } = this.stage;
    const name = nameOf(choiceOf(rung));
    const position = rungs.findIndex((other) => nameOf(choiceOf(other)) === name);
    if (position < 0) return undefined;
    if (rung.kind !== 'direct') return rungs.slice(position);
    return [{ ...this.settledRung(), disguise: rungs[position].disguise }, ...rungs];
  }

  /** A factorization too costly for one right-hand side may pay for many. */
  private prepareForMany(columns: number): void {
    const { rung, later } = this.stage;
    const isNews = rung.kind === 'iterative' && columns > this.expectedSolves;
    const direct = isNews && rungForMany(this.ladder, columns);
    const stage = direct && this.escalate([direct], []);
    if (stage && stage !== 'interrupted') this.adopt({ ...stage, later });
  }

  /** `first` is the current stage's attempt, if that has been made already. */
  private *pursue(attempts: Attempts, first?: SolveResult): Session<SolveResult> {
    let { stage } = this;
    let stalled: Rung | undefined;
    const findings = new Findings(this.A.rows === this.A.cols);
    const notes = [stage.reason];
    for (let made = first; ; made = undefined) {
      const { rung, solver } = stage;
      let result: SolveResult;
      solver.retain();
      try {
        result = made ? attempts.record(made) : yield* attempts.run(solver, rung);
        if (result.converged && this.isProgress(stage)) this.adopt(stage);
      } finally {
        if (stage !== this.stage) solver.dispose();
        solver.release();
      }
      findings.learn(stage, result);
      if (attempts.ending) break;

      let open: Rung[];
      if (result.converged) {
        if (rung.kind !== 'iterative' || !hasLostEntries(this.A, attempts.request, result.x)) break;
        result.message += ` ${lostEntries}`;
        const direct = this.mayFactorForSmallEntries && rungForSmallEntries(this.ladder);
        if (!direct || attempts.stepsLeft === 0) break;
        notes.push('Much of x lay below the tolerance, where only a factorization is accurate.');
        open = [direct];
      } else {
        const isBlamed = blamesForm(this.A, rung, result);
        if (attempts.best?.converged || (!isBlamed && settles(rung, result, attempts.request)))
          break;
        if (attempts.gaveUp && attempts.best === result) stalled = rung;
        const { status, iterations, relativeResidual } = result;
        const end = `at a residual of ${relativeResidual.toExponential(1)} after ${iterations} steps`;
        notes.push(
          `${nameOf({ ...choiceOf(rung), method: solver.method })} ended as '${status}' ${end}.`,
        );
        open = rungsAfter(rung, stage.later, stalled);
        if (isBlamed) open.unshift(rungAsGiven);
        else if (rung.kind === 'direct' && status === 'singular')
          open.unshift(...rungsForSingular(this.A));
      }
      const next = this.escalate(open, notes);
      if (next === undefined && result.converged) this.mayFactorForSmallEntries = false;
      if (next === 'interrupted') attempts.ending = interruptedOutcome();
      if (next === undefined || next === 'interrupted') break;
      stage = next;
    }
    const result = findings.explain(attempts.result());
    return { ...result, setupMs: this.setupMs, reason: notes.join(' ') };
  }

  /** Whether later solves should begin at this stage. One odd b must not cost them the factors. */
  private isProgress(stage: Stage): boolean {
    return stage !== this.stage && this.stage.rung.kind !== 'direct';
  }

  private adopt(stage: Stage): void {
    this.stage.solver.dispose();
    this.own(stage.solver);
    this.stage = stage;
  }

  /** Sets up the first of these rungs that is open, and adds to `notes` what it finds. */
  private climb(rungs: readonly Rung[], notes: string[]): Stage | undefined {
    let isSingular = false;
    for (let later = [...rungs], rung = later.shift(); rung; rung = later.shift()) {
      const built = build(this.site, this.A, rung);
      if ('solver' in built) {
        notes.push(built.reason);
        return { rung, solver: built.solver, later, reason: notes.join(' '), isSingular };
      }
      notes.push(built.why);
      isSingular ||= built.singular === true;
      if (built.singular) later = later.filter(({ kind }) => kind !== 'iterative');
    }
    return undefined;
  }

  /** Climbs in the middle of a solve, when the caller may have disposed of A and M. */
  private escalate(rungs: readonly Rung[], notes: string[]): Stage | 'interrupted' | undefined {
    const startedAt = performance.now();
    const climb = (): Stage | undefined => this.A.whileHeld(() => this.climb(rungs, notes));
    try {
      return this.M ? this.M.whileHeld(climb) : climb();
    } catch (error) {
      if (hasCode(error, 'ERR_INTERRUPTED')) return 'interrupted';
      throw error;
    } finally {
      this.setupMs += performance.now() - startedAt;
    }
  }
}
