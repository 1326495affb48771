// With r the residual and X the orthonormal basis of the search space, each method adds X·c to x.
import type { MethodDefinition } from '../../../core/method.js';
import type { Operator } from '../../../core/operator.js';
import { portable } from '../../../core/portable.js';
import { type QuadraticOptions, QuadraticSolver, quadraticTraits } from './solver.js';

/** X*·(r − A·X·c) = 0. That is solvable whenever 0 is outside A's quadratic numerical range. */
export class Qfom extends QuadraticSolver {
  static {
    portable(this, 'Qfom');
  }

  static readonly definition = {
    ...quadraticTraits,
    id: 'qfom',
    summary: 'Galerkin method on a split Krylov space, for 2×2 blocks with a spectral gap',
  } as const satisfies MethodDefinition<QuadraticOptions>;

  constructor(A: Operator, options: QuadraticOptions = {}) {
    super(Qfom.definition, A, options, 'galerkin');
  }
}

export interface QqgmresOptions extends QuadraticOptions {
  /** Take the best point between this iterate and that of GMRES. Default: true. */
  interpolate?: boolean;
}

/** c minimizes the part of r − A·X·c in the next search space. */
export class Qqgmres extends QuadraticSolver {
  static {
    portable(this, 'Qqgmres');
  }

  static readonly definition = {
    ...quadraticTraits,
    id: 'qqgmres',
    summary: 'quasi-minimal residual on a split Krylov space, for any 2×2 block matrix',
    options: {
      ...quadraticTraits.options,
      interpolate: { type: 'boolean', about: 'combine with GMRES, so as never to do worse (true)' },
    },
  } as const satisfies MethodDefinition<QqgmresOptions>;

  constructor(A: Operator, options: QqgmresOptions = {}) {
    super(
      Qqgmres.definition,
      A,
      options,
      options.interpolate === false ? 'projected' : 'interpolated',
    );
  }
}

/** c minimizes ‖r − A·X·c‖. */
export class Qgmres extends QuadraticSolver {
  static {
    portable(this, 'Qgmres');
  }

  static readonly definition = {
    ...quadraticTraits,
    id: 'qgmres',
    summary: 'least residual over a split Krylov space, for any 2×2 block matrix',
  } as const satisfies MethodDefinition<QuadraticOptions>;

  constructor(A: Operator, options: QuadraticOptions = {}) {
    super(Qgmres.definition, A, options, 'minimal');
  }
}
