// A preconditioner that was stated for all unknowns, used for those that `fixed` leaves free.
import type { LinearOperator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { Preconditioner } from '../../core/preconditioner.js';
import type { Reduction } from '../../core/reduction.js';
import {
  type PreconditionerBuilder,
  resolvePreconditioner,
} from '../../core/resolve-preconditioner.js';
import { applyRestricted } from '../../core/restriction.js';
import type { Vector } from '../../core/vector-space.js';
import { decoupled } from '../../matrix/algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';

/** The rows and columns `free` of M⁻¹, which are as symmetric and definite as the whole. */
export class RestrictedPreconditioner extends Preconditioner {
  static {
    portable(this, 'RestrictedPreconditioner');
  }

  override readonly hasAdjoint: boolean;

  constructor(
    private readonly M: Preconditioner,
    private readonly free: Int32Array,
  ) {
    const { id, field, fixed, symmetric, definite, fill, warning } = M;
    super({ id, size: free.length, field, fixed, symmetric, definite, fill, warning });
    this.hasAdjoint = this.hold(M).hasAdjoint;
  }

  /** @internal */
  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    const kept = { rows: this.free, columns: this.free };
    applyRestricted(this.M, kept, this.fieldOfCall(r, z), [r, z], adjoint);
  }
}

/**
 * A new preconditioner for the free unknowns, if the option speaks of all unknowns. Undefined if it
 * suits the reduced matrix as it stands.
 */
export function restrictedPreconditioner(
  builder: PreconditionerBuilder,
  given: unknown,
  { whole, free }: Pick<Reduction, 'whole' | 'free'>,
): Preconditioner | undefined {
  const restrict = (A: LinearOperator): Preconditioner | undefined => {
    const M = resolvePreconditioner(builder, given, A);
    using made = M === given ? undefined : M;
    return M && new RestrictedPreconditioner(made ?? M, free);
  };
  if (given === undefined || typeof given === 'string') return undefined;
  const { kind, rows, ...settings } = given as { kind?: unknown; rows?: unknown };
  if (kind === undefined) return rows === free.length ? undefined : restrict(whole);
  if (!(whole instanceof SparseMatrix) || whole.rows !== whole.cols || !speaksOfNodes(settings))
    return undefined;
  using A = decoupled(whole, free);
  return restrict(A);
}

/** Such settings would not survive the removal of one of a node's unknowns. */
function speaksOfNodes(settings: object): boolean {
  return ['blockSize', 'nearNullspace', 'coordinates'].some((name) => name in settings);
}
