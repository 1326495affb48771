// Solving with a singular factorization: A⁺ = (I − P)·G·(I − Q), where P and Q project on the null
// spaces of A and A*.
import type { LinearOperator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import type { NativePreconditioner, Preconditioner } from '../core/preconditioner.js';
import { Resource } from '../core/resource.js';
import { leastSquares, singular } from '../core/result.js';
import type { Run, Steps } from '../core/run.js';
import type { Vector } from '../core/vector-space.js';
import { mostImage, NullProjector, truncationOf } from './null-projector.js';

/** The share of x below which a correction is not worth making. */
const settled = 1e-11;
/** Negligible pivots are believed after all if they leave this share of the least residual. */
const decisiveGain = 1e-3;

const unclear = singular('The factors do not show the null space clearly.');

export class PseudoInverse extends Resource {
  static {
    portable(this, 'PseudoInverse');
  }

  private readonly G: Preconditioner;
  private readonly right: NullProjector;
  private readonly left: NullProjector;

  /** With `adjoint`, the factors are those of A*. */
  constructor(
    A: LinearOperator,
    private readonly factors: NativePreconditioner & { rank: number },
    private readonly adjoint: boolean,
  ) {
    super();
    const truncation = truncationOf(this.hold(factors));
    this.G = this.own(truncation.G);
    const projector = (ofAdjoint: boolean): NullProjector =>
      this.own(new NullProjector(A, truncation, ofAdjoint, adjoint));
    this.right = projector(false);
    this.left = A.has('hermitian') || A.has('skew-hermitian') ? this.right : projector(true);
  }

  /** Moves x by A⁺·r. */
  *steps(run: Run): Steps {
    const { A, b, x, r, space } = run;
    const [d, spare, outside] = run.vectors(3);
    const leftBy = (inverse: Preconditioner): number => {
      inverse.applyInto(r, d, this.adjoint);
      return A.update(spare, -1, d, 1, r);
    };
    const move = (): number => A.update(r, -1, space.combine(x, 1, x, 1, d), 1, b);

    // Projecting a b that needs none would spread the rounding errors of large rows over the small.
    if (leftBy(this.G) <= run.target) {
      if (this.shorten(run, d, spare) === undefined) return unclear;
      run.isRefinement = true;
      yield move();
      return undefined;
    }
    if (!this.left.project(r, outside)) return unclear;
    const least = space.norm(outside);
    if (leftBy(this.factors) <= Math.max(run.target, decisiveGain * least) && least > run.target) {
      run.isRefinement = true;
      yield move();
      return undefined;
    }

    for (let before = Infinity; ;) {
      this.G.applyInto(space.combine(spare, 1, r, -1, outside), d, this.adjoint);
      const size = this.shorten(run, d, spare);
      if (size === undefined) return unclear;
      if (!(size < before / 2 && (size > settled * space.norm(x) || before === Infinity))) break;
      before = size;
      yield move();
    }
    if (!(space.combineNorm(spare, 1, r, -1, outside) <= least / 2)) return undefined;
    const image = A.update(spare, 1 / least, outside, 0, spare, { adjoint: true });
    const isNull = image <= mostImage * (A.operator.rowSummary?.largest ?? 0);
    return isNull ? leastSquares : unclear;
  }

  /** Removes from a correction its part in the null space, and returns the norm of the rest. */
  private shorten({ space, x }: Run, d: Vector, spare: Vector): number | undefined {
    if (!this.right.project(d, spare, (settled / 2) * space.norm(x))) return undefined;
    return space.combineNorm(d, 1, d, -1, spare);
  }
}
