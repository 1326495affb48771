import { invalidArgument, SkewsolveError } from '../../core/errors.js';
import { asOperator, type LinearOperator, type Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { Preconditioner, type PreconditionerDescription } from '../../core/preconditioner.js';
import { commonField, widthOf } from '../../core/scalar.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import { checkParts, describeComposition, type TraitOptions } from '../composition/parts.js';

export class BlockDiagonalPreconditioner extends Preconditioner {
  static {
    portable(this, 'BlockDiagonalPreconditioner');
  }

  override readonly hasAdjoint: boolean;
  private readonly parts: readonly Preconditioner[];

  constructor(parts: readonly Preconditioner[], description: PreconditionerDescription) {
    super(description);
    this.parts = parts.map((part) => this.hold(part));
    this.hasAdjoint = parts.every((part) => part.hasAdjoint);
  }

  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    const width = widthOf(this.fieldOfCall(r, z));
    let begin = 0;
    for (const part of this.parts) {
      const end = begin + part.rows * width;
      part.applyInto(r.subarray(begin, end), z.subarray(begin, end), adjoint);
      begin = end;
    }
  }
}

export class BlockTriangularPreconditioner extends Preconditioner {
  static {
    portable(this, 'BlockTriangularPreconditioner');
  }

  override readonly hasAdjoint: boolean;
  private readonly parts: readonly Preconditioner[];

  constructor(
    parts: readonly Preconditioner[],
    private readonly coupling: LinearOperator,
    private readonly lower: boolean,
    description: PreconditionerDescription,
  ) {
    super(description);
    this.parts = parts.map((part) => this.hold(part));
    this.hasAdjoint = [this.hold(coupling), ...parts].every((part) => part.hasAdjoint);
  }

  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    const cut = this.parts[0].rows * widthOf(this.fieldOfCall(r, z));
    const blocks = this.parts.map((M, k) => {
      const range = k === 0 ? [0, cut] : [cut];
      return { M, r: r.subarray(...range), z: z.subarray(...range) };
    });
    const [first, second] = this.lower === adjoint ? blocks.toReversed() : blocks;
    first.M.applyInto(first.r, first.z, adjoint);
    this.workspace.lend(second.r.length, (rest) => {
      this.coupling.applyInto(first.z, rest, adjoint);
      new VectorSpace(rest.length, 'real').combine(rest, 1, second.r, -1, rest);
      second.M.applyInto(rest, second.z, adjoint);
    });
  }
}

const totalSize = (parts: readonly Preconditioner[]): number =>
  parts.reduce((size, part) => size + part.rows, 0);

/** M = diag(M₁, M₂, …). */
export function blockDiagonalPreconditioner(
  parts: readonly Preconditioner[],
  traits: TraitOptions = {},
): Preconditioner {
  checkParts(parts, false);
  const description = describeComposition('block-diagonal', parts, true, traits);
  return new BlockDiagonalPreconditioner(parts, { ...description, size: totalSize(parts) });
}

/** M = [M₁ 0; below M₂], or M = [M₁ above; 0 M₂]. */
export function blockTriangularPreconditioner(
  parts: readonly [Preconditioner, Preconditioner],
  options: ({ below: Operator } | { above: Operator }) & TraitOptions,
): Preconditioner {
  checkParts(parts, false);
  if ((parts as readonly unknown[]).length !== 2) throw invalidArgument('parts', parts, 'two');
  const { below, above, ...traits }: { below?: Operator; above?: Operator } = { ...options };
  if (!below === !above) throw invalidArgument('options', options, 'either `below` or `above`');
  const name = below ? 'below' : 'above';
  const coupling = asOperator(below ?? above, name);
  const [cols, rows] = (below ? parts : parts.toReversed()).map((part) => part.rows);
  if (coupling.rows !== rows || coupling.cols !== cols) {
    const message = `${name} is ${coupling.rows}×${coupling.cols}; expected ${rows}×${cols}.`;
    throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
  }
  const description = describeComposition('block-triangular', parts, false, traits);
  return new BlockTriangularPreconditioner(parts, coupling, name === 'below', {
    ...description,
    size: totalSize(parts),
    field: commonField(description.field, coupling.field),
  });
}
