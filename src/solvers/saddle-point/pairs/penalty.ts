// Two methods with P = [A0 − B*·C0⁻¹·B, B*; B, −C0], where A0 ≈ A + B*·C0⁻¹·B.
import { invalidArgument, SkewsolveError } from '../../../core/errors.js';
import type { MethodDefinition, SolverOptions } from '../../../core/method.js';
import type { Operator } from '../../../core/operator.js';
import { portable } from '../../../core/portable.js';
import {
  type DriverOptions,
  driverSchema,
  type PrimalOptions,
  primalSchema,
  type SaddlePointOptions,
  saddlePointTraits,
} from '../options.js';
import type { Halves, InnerSolve, Pair, Parts } from '../pair.js';
import { cgIf, scaledAbove, scaledBelow } from '../scaling.js';
import { type Configuration, SaddlePointSolver } from '../solver.js';

/** z = P⁻¹r. It leaves r₁ + B*·C0⁻¹·r₂ in the top of w. */
function solvePenalized({ B, Bt, solveA, solveS }: Parts, z: Halves, w: Halves, r: Halves): void {
  solveS(z.bottom, r.bottom);
  Bt(w.top, 1, z.bottom, 1, r.top);
  solveA(z.top, w.top);
  B(w.bottom, 1, z.top, -1, r.bottom);
  solveS(z.bottom, w.bottom);
}

/**
 * The method of Dohrmann and Lehoucq (2006), with H = K − P. CG needs C0 > C and A0 < A +
 * B*·C0⁻¹·B.
 */
export class DohrmannLehoucq extends SaddlePointSolver {
  static {
    portable(this, 'DohrmannLehoucq');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'dohrmann-lehoucq',
    summary: 'CG with a penalty preconditioner, for a saddle-point matrix',
  } as const satisfies MethodDefinition<SaddlePointOptions>;

  constructor(K: Operator, options: SaddlePointOptions = {}) {
    super(DohrmannLehoucq.definition, K, options);
    this.configure(options, (setUp) => {
      const { primalScale, schurScale, schurMatrix, schurPreconditioner } = options;
      const scaled = (A0: InnerSolve, S0: InnerSolve): Configuration => {
        const below = scaledBelow(A0, setUp.augmented(S0), primalScale);
        return { A0: below, S0, driver: cgIf(below.safe), retreat: { primal: 0.5 } };
      };
      // Only a C0 close to C is sure to make the augmented block definite where A is not.
      const free = !schurMatrix && !schurPreconditioner && schurScale === undefined;
      const exact = free && !setUp.seemsDefinite() ? setUp.inverseOfC() : undefined;
      if (exact) {
        const S0 = { M: exact, scale: 1.1 };
        return scaled(setUp.constraintPrimal(S0), S0);
      }
      const { M, scale } = scaledAbove(setUp.diagonalSchur(), setUp.C, schurScale);
      // A smaller C0 would make the augmented block harder for an incomplete factorization.
      const S0 = { M, scale: schurScale ?? Math.max(scale, 1) };
      return scaled(setUp.augmentedPrimal(S0), S0);
    });
  }

  protected pair(parts: Parts): Pair {
    return (z, w, r) => {
      solvePenalized(parts, z, w, r);
      parts.K(w.all, 1, z.all, -1, r.all);
    };
  }
}

export interface ForsgrenGillGriffinOptions extends SolverOptions, DriverOptions, PrimalOptions {
  /** ν, not zero. CG needs it positive. Default: 1. */
  nu?: number;
}

/** CG on the doubly augmented system of Forsgren, Gill and Griffin (2007). It needs C0 = C > 0. */
export class ForsgrenGillGriffin extends SaddlePointSolver {
  static {
    portable(this, 'ForsgrenGillGriffin');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'forsgren-gill-griffin',
    summary: 'CG on the doubly augmented system; for C definite, while A may be indefinite',
    options: {
      ...driverSchema,
      ...primalSchema,
      nu: { type: 'number', about: 'weight of the augmentation (1)' },
    },
  } as const satisfies MethodDefinition<ForsgrenGillGriffinOptions>;

  private readonly nu: number;

  constructor(K: Operator, options: ForsgrenGillGriffinOptions = {}) {
    super(ForsgrenGillGriffin.definition, K, options);
    const { nu = 1 } = options;
    this.nu = nu;
    this.configure(options, (setUp) => {
      if (nu === 0) throw invalidArgument('nu', nu, 'any number but 0');
      const M = setUp.hasEntriesOfC ? setUp.inverseOfC() : setUp.iteratedInverseOfC();
      if (!M) {
        const message = `'${this.method}' needs a positive definite C in [A B*; B −C].`;
        throw new SkewsolveError('ERR_STRUCTURE', `${message} Use 'bp-like-plus'.`);
      }
      const S0 = { M, scale: 1 };
      return { A0: setUp.constraintPrimal(S0), S0, driver: cgIf(nu > 0) };
    });
  }

  protected pair(parts: Parts): Pair {
    const { nu } = this;
    return (z, w, r) => {
      solvePenalized(parts, z, w, r);
      parts.top.combine(w.top, 1 + nu, w.top, -nu, r.top);
      parts.bottom.combine(w.bottom, -nu, r.bottom);
    };
  }
}
