import { BoundOperator } from '../core/bound-operator.js';
import type { LinearOperator } from '../core/operator.js';
import type { Preconditioner } from '../core/preconditioner.js';
import { commonField } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { Workspace } from '../core/workspace.js';

/** All that a process needs. A Run is one, and `standAlone` makes one outside a solve. */
export interface Setting {
  /** The operator, and through it the spaces. */
  readonly A: BoundOperator;
  readonly M?: Preconditioner | undefined;
  /** A work vector with unspecified contents, by default in A.space. */
  vector(space?: VectorSpace): Vector;
}

/** A setting over the field of A and M, whose vectors come from `workspace`. */
export function standAlone(
  A: LinearOperator,
  M?: Preconditioner,
  workspace = new Workspace(),
): Setting {
  const field = commonField(A.field, M?.field ?? 'real');
  const bound = BoundOperator.over(A, field);
  return { A: bound, M, vector: (space = bound.space) => workspace.borrow(space.length) };
}

/** Another operator and preconditioner, with the vectors of `source`. */
export function withOperator(source: Setting, A: BoundOperator, M?: Preconditioner): Setting {
  return { A, M, vector: (space = A.space) => source.vector(space) };
}
