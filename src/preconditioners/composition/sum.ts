import { checkedVector } from '../../core/input.js';
import { portable } from '../../core/portable.js';
import { Preconditioner, type PreconditionerDescription } from '../../core/preconditioner.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import { checkParts, describeComposition, type TraitOptions } from './parts.js';

export class SumPreconditioner extends Preconditioner {
  static {
    portable(this, 'SumPreconditioner');
  }

  override readonly hasAdjoint: boolean;
  private readonly parts: readonly Preconditioner[];

  constructor(
    parts: readonly Preconditioner[],
    private readonly weights: readonly number[],
    description: PreconditionerDescription,
  ) {
    super(description);
    this.parts = parts.map((part) => this.hold(part));
    this.hasAdjoint = parts.every((part) => part.hasAdjoint);
  }

  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    const space = new VectorSpace(r.length, 'real');
    this.workspace.lend(r.length, (term) => {
      for (const [k, part] of this.parts.entries()) {
        part.applyInto(r, term, adjoint);
        space.combine(z, this.weights[k], term, k === 0 ? 0 : 1, z);
      }
    });
  }
}

export interface SumOptions extends TraitOptions {
  /** One real number for each part. Default: ones. */
  weights?: readonly number[];
}

/** M⁻¹ = Σ weights[k]·M_k⁻¹. With one part, it multiplies a preconditioner by a number. */
export function sumPreconditioner(
  parts: readonly Preconditioner[],
  options: SumOptions = {},
): Preconditioner {
  checkParts(parts, true);
  const { weights: given = parts.map(() => 1), ...traits } = options;
  const weights = [...checkedVector(given, 'weights', parts.length)];
  if (weights.some((weight) => weight <= 0)) traits.definite ??= false;
  return new SumPreconditioner(parts, weights, describeComposition('sum', parts, true, traits));
}
