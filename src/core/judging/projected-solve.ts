// A solve with known null vectors. The method sees only the part of b that it can reach, and the x
// that it finds is judged against the whole.
import { BoundOperator } from '../bound-operator.js';
import { type KnownNullSpace, type NullVectors, removeSpan } from '../known-null-space.js';
import type { LinearOperator } from '../operator.js';
import type { Request } from '../request.js';
import { convergedOutcome, type Outcome, type SolveResult, stagnated } from '../result.js';
import type { Vector, VectorSpace } from '../vector-space.js';
import { Criterion, roundingLevel } from './criterion.js';

const outsideRange: Outcome = {
  status: 'least-squares',
  message:
    'A is singular, and b is not in its range. This x minimizes ‖b − Ax‖, and has no part in the ' +
    'known null space. Look for a missing boundary condition, or for sources that do not balance.',
};

export class ProjectedSolve {
  /** What the method is to solve. */
  readonly request: Request;
  private readonly A: BoundOperator;
  private readonly isProjected: boolean;

  constructor(
    A: LinearOperator,
    private readonly given: Request,
    private readonly known: KnownNullSpace,
  ) {
    this.A = BoundOperator.over(A, given.field);
    this.request = given;
    const { space } = this.A;
    const b = this.remove(space, known.left, given.b.slice());
    const bNorm = space.norm(given.b);
    const outside = A.workspace.lend(b.length, (part) =>
      space.combineNorm(part, 1, given.b, -1, b),
    );
    // Projecting a b that needs none would spread the rounding errors of large rows over the small.
    this.isProjected = outside > roundingLevel * bNorm;
    if (!this.isProjected) return;
    // If the whole residual can meet the tolerance, the method must leave room for the part outside.
    const share = outside / Math.max(given.tolerance * bNorm, given.absoluteTolerance);
    const room = share < 1 ? Math.sqrt(1 - share * share) : 1;
    const [tolerance, absoluteTolerance] = [room * given.tolerance, room * given.absoluteTolerance];
    this.request = { ...given, b, tolerance, absoluteTolerance };
  }

  conclude(result: SolveResult): SolveResult {
    const { A, given, known } = this;
    const x = this.remove(A.domain, known.right, result.x);
    const criterion = new Criterion(A, given.b, given);
    return A.operator.workspace.lend(given.b.length, (r) => {
      const { norm, converged } = criterion.read(x, r, criterion.residual(r, x));
      return {
        ...result,
        ...(converged ? this.success(result) : this.failure(result)),
        converged,
        relativeResidual: norm === 0 ? 0 : norm / criterion.bNorm,
        backwardError: criterion.backwardError(x, r),
        matvecs: result.matvecs + 1,
      };
    });
  }

  private success({
    converged,
    status,
    message,
  }: SolveResult): Pick<SolveResult, 'status' | 'message'> {
    const evident = this.A.operator.evidentSingularity();
    const isEmpty = this.known.right.length === 0 && this.known.left.length === 0;
    if (converged && (evident !== undefined || isEmpty)) return { status, message };
    return convergedOutcome(evident ?? 'A has null vectors');
  }

  private failure({ converged }: SolveResult): Outcome | undefined {
    if (!converged) return undefined;
    return this.isProjected ? outsideRange : stagnated;
  }

  private remove(space: VectorSpace, vectors: NullVectors, v: Vector): Vector {
    if (vectors === 'constant') this.A.operator.removeConstants?.(space.field, v);
    else removeSpan(space, vectors, v);
    return v;
  }
}
