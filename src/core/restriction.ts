// An operator without some of its rows and columns, for one whose entries are not known.
import { indexKernels } from '../native/index-lists.js';
import type { LinearMap } from './linear-map.js';
import { LinearOperator } from './operator.js';
import { portable } from './portable.js';
import { type Field, widthOf } from './scalar.js';
import type { Vector } from './vector-space.js';

/** The rows and columns that are kept, without repeats. Undefined `rows` stands for all. */
export interface Kept {
  readonly rows: Int32Array | undefined;
  readonly columns: Int32Array;
}

/** y = the kept part of `map`, or of its adjoint, times x. */
export function applyRestricted(
  map: LinearMap,
  { rows, columns }: Kept,
  field: Field,
  [x, y]: readonly [Vector, Vector],
  adjoint: boolean,
): void {
  const [from, to] = adjoint ? [rows, columns] : [columns, rows];
  const [inputs, outputs] = adjoint ? [map.rows, map.cols] : [map.cols, map.rows];
  map.workspace.lend(inputs * widthOf(field), (input) => {
    map.workspace.lend(outputs * widthOf(field), (output) => {
      if (from) indexKernels.scatter(field, input.fill(0), from, x);
      map.applyInto(from ? input : x, to ? output : y, adjoint);
      if (to) indexKernels.gather(field, output, to, y);
    });
  });
}

export class Restriction extends LinearOperator {
  static {
    portable(this, 'Restriction');
  }

  override readonly hasAdjoint: boolean;

  constructor(
    private readonly A: LinearOperator,
    private readonly kept: Kept,
  ) {
    const { rows, columns } = kept;
    // The same rows and columns keep every symmetry.
    const structures = rows === columns ? A.structures : undefined;
    super(rows?.length ?? A.rows, columns.length, A.field, structures);
    this.hasAdjoint = this.hold(A).hasAdjoint;
  }

  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    applyRestricted(this.A, this.kept, this.fieldOfCall(x, y), [x, y], adjoint);
  }
}

/** A new operator, which is a matrix if A is one. */
export function restricted(A: LinearOperator, kept: Kept): LinearOperator {
  return A.entriesAt?.(kept.rows, kept.columns) ?? new Restriction(A, kept);
}
