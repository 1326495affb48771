import { invalidArgument } from '../../../core/errors.js';
import type { MethodDefinition } from '../../../core/method.js';
import type { Operator } from '../../../core/operator.js';
import { portable } from '../../../core/portable.js';
import { type SaddlePointOptions, saddlePointTraits } from '../options.js';
import type { Pair, Parts } from '../pair.js';
import { cgIf, scaledAbove, scaledBelow } from '../scaling.js';
import { SaddlePointSolver } from '../solver.js';

/**
 * The constraint preconditioner of Schöberl and Zulehner (2007), with H = P − K. CG needs A0 > A
 * and S0 < C + B·A0⁻¹·B*.
 */
export class SchoberlZulehner extends SaddlePointSolver {
  static {
    portable(this, 'SchoberlZulehner');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'schoberl-zulehner',
    summary: 'CG with a constraint preconditioner; for A definite on the null space of B',
  } as const satisfies MethodDefinition<SaddlePointOptions>;

  constructor(K: Operator, options: SaddlePointOptions = {}) {
    super(SchoberlZulehner.definition, K, options);
    this.configure(options, (setUp) => {
      const A0 = scaledAbove(setUp.primal(), setUp.A, options.primalScale);
      const S0 = scaledBelow(setUp.schur(A0), setUp.schurComplement(A0), options.schurScale);
      return { A0, S0, driver: cgIf(S0.safe), retreat: { primal: 2, schur: 0.25 } };
    });
  }

  protected pair({ K, B, Bt, solveA, solveS }: Parts): Pair {
    return (z, w, r) => {
      solveA(z.top, r.top);
      B(w.bottom, 1, z.top, -1, r.bottom);
      solveS(z.bottom, w.bottom);
      Bt(w.top, -1, z.bottom, 1, r.top);
      solveA(z.top, w.top);
      K(w.all, -1, z.all, 1, r.all);
    };
  }
}

export interface BpSzCombinationOptions extends SaddlePointOptions {
  /** The weight of Bramble-Pasciak. Default: 1.01. */
  alpha?: number;
  /** The weight of Schöberl-Zulehner. Default: 0.01. */
  beta?: number;
}

/**
 * Schöberl-Zulehner combined with Bramble-Pasciak (Stoll 2008, equation 3.44), with H = diag(A −
 * A0, S0). CG is safe for A0 < A and α > β ≥ 0.
 */
export class BpSzCombination extends SaddlePointSolver {
  static {
    portable(this, 'BpSzCombination');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'bp-sz-combination',
    summary: 'a blend of Bramble-Pasciak and Schöberl-Zulehner; for A definite',
    options: {
      ...saddlePointTraits.options,
      alpha: { type: 'number', about: 'weight of Bramble-Pasciak (1.01)' },
      beta: { type: 'number', about: 'weight of Schöberl-Zulehner (0.01)' },
    },
  } as const satisfies MethodDefinition<BpSzCombinationOptions>;

  private readonly alpha: number;
  private readonly beta: number;

  constructor(K: Operator, options: BpSzCombinationOptions = {}) {
    super(BpSzCombination.definition, K, options);
    const { alpha = 1.01, beta = 0.01 } = options;
    [this.alpha, this.beta] = [alpha, beta];
    this.configure(options, (setUp) => {
      if (alpha === beta) throw invalidArgument('alpha', alpha, 'a number other than beta');
      const primal = setUp.primal();
      const A0 = scaledBelow(primal, setUp.A, options.primalScale);
      const driver = cgIf(A0.safe && alpha > beta && beta >= 0);
      return { A0, S0: setUp.schur(primal), driver, retreat: { primal: 0.5 } };
    });
  }

  protected pair({ run, top, A, B, Bt, C, solveA, solveS }: Parts): Pair {
    const { beta } = this;
    const difference = this.alpha - beta;
    const v = run.vector(top);
    return (z, w, r) => {
      solveA(z.top, r.top);
      B(w.bottom, 1, z.top, -1, r.bottom);
      solveS(z.bottom, w.bottom);
      Bt(w.top, 1, z.bottom);
      solveA(v, w.top);
      top.combine(z.top, difference, z.top, beta, v);
      B(w.bottom, beta, v, difference);
      // The thesis has C = 0. Without this term the blend is not self-adjoint for any other C.
      C(w.bottom, beta, z.bottom, 1);
      solveS(z.bottom, w.bottom);
      top.combine(w.top, -difference, r.top, -beta, w.top);
      A(w.top, 1, z.top, 1);
    };
  }
}
