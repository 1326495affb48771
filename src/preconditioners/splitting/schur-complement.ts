import { definePreconditioner } from '../../core/define-preconditioner.js';
import { SkewsolveError } from '../../core/errors.js';
import { checkInterrupt } from '../../core/interrupt.js';
import type { LinearOperator } from '../../core/operator.js';
import type { OptionSchema } from '../../core/options.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import { abs, neg, sub } from '../../core/scalar.js';
import { woodburyMiddle } from '../../dense/woodbury.js';
import { type LowRank, LowRankSum } from '../../matrix/low-rank-sum.js';
import { ResumableMinres } from '../../processes/resumable-minres.js';
import { standAlone } from '../../processes/setting.js';
import {
  hermitianRest,
  type LowRankSkew,
  probeSkewPart,
  readSkewFactor,
  type SkewFactorOptions,
  skewFactorSchema,
} from '../../processes/skew-factor.js';
import { ProductPreconditioner } from '../composition/product.js';
import { innerIteration } from './inverses.js';

export interface SchurSettings extends SkewFactorOptions {
  /** Work with H + shift·F·F* and C − shift·I, for a singular H. Default: 0. */
  shift?: number;
}

export interface SchurPreconditionerSettings extends SchurSettings {
  /** The relative residual of each application. Default: 1e-6. */
  innerTolerance?: number;
  /** Without skewFactor, leave out what is below this share of the skew part. Default: 1e-2. */
  dropTolerance?: number;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    'schur-complement-preconditioner': SchurPreconditionerSettings;
  }
}

export const schurSchema: OptionSchema<SchurSettings> = {
  ...skewFactorSchema,
  shift: { type: 'number', about: 'use H + shift·F·F* and C − shift·I, for a singular H (0)' },
};

export const singularHermitianPart =
  'A solve with the Hermitian part failed, as that part is singular or nearly so. Set shift to ' +
  "about ‖A‖, or use 'gmres'.";
export const singularSchurComplement = "The Schur complement is singular, and so is A. Use 'lsqr'.";

/** The factors with C − shift·I. */
export function shiftedFactor({ F, C }: LowRankSkew, shift = 0): LowRankSkew {
  return { F, C: C.map((column, j) => column.with(j, sub(column[j], shift))) };
}

/** −W·K·F*, with H·W = F solved so well that it adds at most tolerance·‖b‖ to any residual. */
function correctionTerm(H: LinearOperator, { F, C }: LowRankSkew, tolerance: number): LowRank {
  const space = H.space(H.field);
  const setting = standAlone(H);
  const runs = F.map((f) => new ResumableMinres(setting, f));
  const W = runs.map((run) => run.x);
  for (let share = tolerance; ;) {
    for (const run of runs) {
      while (run.isAbove(share)) {
        checkInterrupt();
        if (run.steps < Math.max(1000, 100 * H.rows) && run.step()) continue;
        throw new SkewsolveError('ERR_FACTORIZATION', singularHermitianPart);
      }
    }
    const K = woodburyMiddle(C, space.innerProducts(F, W));
    // The error is (F − HW)·K·F*u, and F*u is close to W*b.
    const weights = W.map((w) => space.norm(w));
    const gains = runs.map((_, i) => K?.reduce((sum, k, j) => sum + abs(k[i]) * weights[j], 0));
    const error = runs.reduce((sum, run, i) => sum + run.residual * (gains[i] ?? NaN), 0);
    if (error <= tolerance || !runs.some((run) => run.isAbove(0))) {
      if (!K) throw new SkewsolveError('ERR_FACTORIZATION', singularSchurComplement);
      return { U: W, C: K.map((column) => column.map(neg)), V: F };
    }
    share *= K ? tolerance / error / 2 : 0;
  }
}

const id = 'schur-complement-preconditioner';

/**
 * M = H + F·C·F*, for a skew part that is close to low rank (Embree et al. 2012, §4.1). Each use
 * costs one MINRES solve with H, so it is no fixed map: use `fgmres`.
 */
export const schurComplementPreconditioner = definePreconditioner<
  SchurPreconditionerSettings,
  Preconditioner
>(
  {
    id,
    summary: 'the Hermitian part plus the dominant low-rank skew part; for fgmres',
    options: {
      ...schurSchema,
      innerTolerance: { type: 'number', above: 0, max: 0.9, about: 'of each application (1e-6)' },
      dropTolerance: { type: 'number', min: 0, about: 'share of the skew part to ignore (1e-2)' },
    },
  },
  (
    A,
    { skewFactor, maxRank = 16, shift, innerTolerance = 1e-6, dropTolerance = 1e-2 },
    getBuilder,
  ) => {
    const found = skewFactor
      ? readSkewFactor(A, skewFactor)
      : probeSkewPart(A, maxRank + 2, dropTolerance, 2, maxRank);
    const factor = shiftedFactor(found, shift);
    using H = hermitianRest(A, factor, false);
    const term = correctionTerm(H, factor, innerTolerance / 2);
    using correction = new LowRankSum(A.space(A.field), undefined, term);
    using minres = innerIteration(getBuilder(), H, { method: 'minres' }, innerTolerance / 2);
    const description = { id, size: A.rows, field: A.field };
    const traits = { fixed: false, symmetric: false, definite: false };
    return new ProductPreconditioner([correction, minres], { ...description, ...traits });
  },
);
