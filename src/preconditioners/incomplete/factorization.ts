import { portable } from '../../core/portable.js';
import { NativePreconditioner, type Preconditioner } from '../../core/preconditioner.js';
import type { AnyInt32Array } from '../../core/returned.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { Handle } from '../../native/addon.js';
import { incompleteKernels, type IncompleteReport } from '../../native/incomplete.js';

/** Entry (k, l) of lower·diagonal·upper is M[rowOrder[k], columnOrder[l]]. */
export interface IncompleteFactors {
  /** Unit lower triangular. */
  lower: SparseMatrix;
  /** The pivots: blocks of order 1 and 2. */
  diagonal: SparseMatrix;
  /** Unit upper triangular. */
  upper: SparseMatrix;
  rowOrder: AnyInt32Array;
  columnOrder: AnyInt32Array;
}

/** What the maker of a factorization knows of it beforehand. */
interface Origin {
  id: string;
  A: SparseMatrix;
  /** Whether M is Hermitian even if it is not definite. */
  symmetric: boolean;
  /** What to try if it does not work. */
  remedy: string;
}

/** An `instability` above this draws a warning. A lower one guarantees nothing. */
export const unstable = 1e4;

/** The adaptive strategy accepts no trial whose residual keeps more than this share in a step. */
const stalled = 0.75;

function warningOf({ id, remedy }: Origin, report: IncompleteReport): string | undefined {
  const { instability, substitutedPivots } = report;
  if (instability > unstable) {
    const figure = instability.toExponential(1);
    return `The factors of '${id}' are unstable: ‖M⁻¹Ay − y‖/‖y‖ is ${figure}. ${remedy}`;
  }
  if (report.contraction > stalled) {
    return `The factors of '${id}' failed a trial solve, but better ones exceed the memory budget.`;
  }
  if (substitutedPivots === 0) return undefined;
  const pivots = substitutedPivots === 1 ? 'pivot' : 'pivots';
  return `'${id}' replaced ${substitutedPivots} vanished ${pivots}. Unless A is singular: ${remedy}`;
}

/** A matrix M near A, held as sparse triangular factors. It applies M⁻¹. */
export class IncompleteFactorization extends NativePreconditioner {
  static {
    portable(this, 'IncompleteFactorization');
  }

  declare readonly fill: number;
  /** ‖M⁻¹Ay − y‖/‖y‖ for one random y, in scaled unknowns. Above 1e4 the factors seldom work. */
  readonly instability: number;
  /** How many pivots vanished and were replaced. */
  readonly substitutedPivots: number;
  /** An incomplete Cholesky factor is that of A + shift·diag(A). */
  readonly shift: number;
  /** The tolerance at which the adaptive strategy ended. With 0 the factors are complete. */
  readonly dropTolerance: number | undefined;
  /** How the triangular factors are stored. */
  readonly precision: 'double' | 'single';

  /** @internal */
  constructor(handle: Handle, origin: Origin) {
    const report = incompleteKernels.incompleteReport(handle);
    super(handle, {
      id: origin.id,
      size: origin.A.rows,
      field: origin.A.field,
      fixed: true,
      symmetric: origin.symmetric || report.definite,
      definite: report.definite,
      fill: report.fill,
      warning: warningOf(origin, report),
    });
    this.instability = report.instability;
    this.substitutedPivots = report.substitutedPivots;
    this.shift = report.shift;
    this.dropTolerance = report.tolerance;
    this.precision = report.single ? 'single' : 'double';
  }

  /**
   * M₁⁻¹ and M₂⁻¹, where M = M₁·M₂, for split preconditioning. They share this object's memory,
   * and are the caller's to dispose of.
   */
  halves(): [left: Preconditioner, right: Preconditioner] {
    this.assertLive();
    const { id, rows: size, field } = this;
    const traits = { fixed: true, symmetric: false, definite: false };
    const half = (which: 'left' | 'right'): Preconditioner => {
      const handle = incompleteKernels.incompleteHalf(this.handle, which);
      return new NativePreconditioner(handle, { id: `${id}-${which}`, size, field, ...traits });
    };
    return [half('left'), half('right')];
  }

  /**
   * For `ildl` of a Hermitian matrix, M = M₁·S·M₁* with S = diag(±1): the rising positions of the
   * −1s, which the absolute form leaves out of M. Empty for every other kind.
   */
  negativePivots(): AnyInt32Array {
    this.assertLive();
    return incompleteKernels.incompleteNegatives(this.handle);
  }

  /** Copies of the factors, with any scaling multiplied in. */
  factors(): IncompleteFactors {
    this.assertLive();
    const { lower, diagonal, upper, ...orders } = incompleteKernels.incompleteParts(this.handle);
    return {
      lower: SparseMatrix.adopt(lower),
      diagonal: SparseMatrix.adopt(diagonal),
      upper: SparseMatrix.adopt(upper),
      ...orders,
    };
  }
}
