import { definePreconditioner } from '../../core/define-preconditioner.js';
import type { Preconditioner, PreconditionerInput } from '../../core/preconditioner.js';
import { resolvePreconditioner } from '../../core/resolve-preconditioner.js';
import { type PartOptions, Parts, partSchema } from '../../matrix/parts.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { describeComposition } from '../composition/parts.js';
import { ProductPreconditioner } from '../composition/product.js';
import { innerIteration, nonsingularInverse } from './inverses.js';

export interface HermitianPartSettings extends PartOptions {
  /** Built on H, in place of its complete factorization. */
  hermitianSolver?: PreconditionerInput;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    'hermitian-part-preconditioner': HermitianPartSettings;
  }
}

const id = 'hermitian-part-preconditioner';
const complaint = "The Hermitian part of A is singular. Use 'hss-preconditioner' or 'ilut'.";

/** M = (A + A*)/2, which may be indefinite. If the skew part has rank s, GMRES takes s + 1 steps. */
export const hermitianPartPreconditioner = definePreconditioner<
  HermitianPartSettings,
  Preconditioner
>(
  {
    id,
    summary: 'the Hermitian part of A, for a skew part that is small or of low rank',
    options: {
      ...partSchema,
      hermitianSolver: { type: 'preconditioner', about: 'stands for H⁻¹ (a factorization)' },
    },
  },
  (A, settings, getBuilder) => {
    const builder = getBuilder();
    using parts = new Parts(A, settings);
    const H = parts.hermitian();
    const inverse =
      resolvePreconditioner(builder, settings.hermitianSolver, H, 'hermitianSolver') ??
      (H instanceof SparseMatrix
        ? nonsingularInverse(H, complaint)
        : innerIteration(builder, H, { method: 'minres' }, 0));
    using _made = inverse === settings.hermitianSolver ? undefined : inverse;
    return new ProductPreconditioner([inverse], describeComposition(id, [inverse], true, {}));
  },
);
