// A minimizer by LSMR or LSQR, believed only after its residual has been recomputed.
import { BoundOperator } from '../../../core/bound-operator.js';
import { complete, type Session } from '../../../core/driver.js';
import { RowScales } from '../../../core/judging/row-scales.js';
import { largest, weigh } from '../../../core/judging/weights.js';
import type { PreconditionerInput } from '../../../core/preconditioner.js';
import type { Outcome, SolveResult } from '../../../core/result.js';
import type { Builder, Solver } from '../../../core/solver.js';
import type { Vector } from '../../../core/vector-space.js';
import type { Watch } from '../../../spectral/call.js';
import type { Attempt, FitProblem } from './problem.js';
import type { Stacked } from './stacked.js';

export interface IterationChoice {
  method: string;
  preconditioner: PreconditionerInput;
  /** It is given up after this many steps. */
  patience: number;
}

/** An iteration sees only residuals, so it aims this far below the error that is wanted. */
const conditionAllowance = 1e5;
const leastLevel = 8 * Number.EPSILON;
/** By how much a recomputed value may exceed what the method's own estimate has met. */
const slack = 100;
/** A known solution that is missed by this many tolerances has a part in a null space. */
const missedSolution = 1e3;

const stagnation = (cause: string): Outcome => ({
  status: 'stagnated',
  message: `${cause} Use the method 'qr' if A is a matrix, and otherwise more damping or another preconditioner.`,
});

const tooSlow = stagnation('The iteration converges too slowly.');
const notOrthogonal = stagnation('The residual is not orthogonal to every column of A.');
const blind = stagnation(
  'The rows differ so much in size that the iteration misses the light ones.',
);
const notShortest: Outcome = {
  status: 'singular',
  message:
    'A lacks full column rank, so with a preconditioner this minimizer is not the shortest. ' +
    "Add damping, or use preconditioner: 'none' or the method 'qr'.",
};

export function* byIteration(
  problem: FitProblem,
  system: Stacked,
  { method, preconditioner, patience }: IterationChoice,
  { watch, builder }: { watch: Watch; builder: Builder },
): Session<Attempt> {
  const level = Math.max(problem.tolerance / conditionAllowance, leastLevel);
  using solver = builder.createSolver(system.weighted, {
    method,
    preconditioner,
    normalTolerance: level,
  });
  const iteration = new Iteration(problem, solver, { level, patience }, watch);
  const b = weigh(system.b.slice(), system.weights, system.b);
  const result = yield* iteration.solve(b);
  const { x, fill } = result;
  const shortfall =
    iteration.failureOf(result) ??
    (iteration.isOrthogonal(b, x)
      ? yield* iteration.trial(b, x, result.preconditioner !== 'none')
      : notOrthogonal);
  return { x, shortfall, method, preconditioner: result.preconditioner, fill };
}

class Iteration {
  private readonly A: BoundOperator;
  private limit: Outcome | undefined;

  constructor(
    private readonly problem: FitProblem,
    private readonly solver: Solver,
    private readonly aim: { level: number; patience: number },
    private readonly watch: Watch,
  ) {
    const { A } = solver;
    this.A = new BoundOperator(A, A.space(problem.field), A.space(problem.field, 'cols'));
  }

  solve(b: Vector): Session<SolveResult> {
    this.limit = this.watch.limit();
    return this.solver.session({
      b,
      x: this.A.domain.allocate(),
      field: this.problem.field,
      tolerance: this.aim.level,
      absoluteTolerance: 0,
      maxIterations: this.limit ? 0 : this.aim.patience,
      onIteration: ({ relativeResidual }) =>
        !(this.limit = complete(this.watch.step(relativeResidual))),
    });
  }

  /** Why the method did not come to an end of its own, if it did not. */
  failureOf({ status, message }: SolveResult): Outcome | undefined {
    if (status === 'converged' || status === 'least-squares' || status === 'stagnated')
      return undefined;
    return this.limit ?? (status === 'max-iterations' ? tooSlow : { status, message });
  }

  /** Whether A*r is negligible, with each column of A at its own scale. */
  isOrthogonal(b: Vector, x: Vector): boolean {
    const { A, aim, problem } = this;
    const columns = this.scales(true);
    const r = A.space.allocate();
    A.residual(r, x, b);
    const normal = A.applyAdjoint(A.domain.allocate(), r);
    const worst = largest(A.domain, problem.field, normal, columns.weights);
    const rounding = Number.EPSILON * columns.largest * A.domain.norm(x);
    const allowed = slack * (aim.level * A.space.norm(b) + rounding);
    return worst <= allowed * (columns.weights ? 1 : columns.largest);
  }

  /**
   * No residual shows a null vector that a preconditioner has let into x, or an error that only far
   * lighter rows could see. Where either is possible, a problem with a known solution and the same
   * residual is tried.
   */
  *trial(given: Vector, x: Vector, isPreconditioned: boolean): Session<Outcome | undefined> {
    const { A, problem } = this;
    const rows = this.scales(false);
    if (!isPreconditioned && !rows.isBad) return undefined;
    const known = A.domain.noise(A.domain.allocate());
    const length = Math.max(A.domain.norm(x), A.space.norm(given) / rows.largest);
    if (length === 0) return undefined;
    A.domain.combine(known, length / A.domain.norm(known), known);
    const [b, whole] = [A.apply(A.space.allocate(), known), A.space.allocate()];
    A.residual(whole, x, given);
    const result = yield* this.solve(A.space.combine(whole, 1, whole, 1, b));
    const failure = this.failureOf(result);
    if (failure) return failure;

    const goal = conditionAllowance * this.aim.level;
    const error = A.domain.combineNorm(result.x, 1, result.x, -1, known);
    if (isPreconditioned && error > missedSolution * goal * A.domain.norm(known))
      return notShortest;
    const r = A.apply(A.space.allocate(), result.x);
    const own = problem.A.space(problem.field);
    const size = (v: Vector): number => own.norm(weigh(v, rows.weights, v).subarray(0, own.length));
    return size(r) <= goal * size(b) ? undefined : blind;
  }

  private scales(adjoint: boolean): RowScales {
    return RowScales.of(this.A.operator, adjoint) ?? RowScales.probe(this.A, adjoint);
  }
}
