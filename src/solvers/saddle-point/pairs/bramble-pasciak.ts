// z = (A0⁻¹r₁, S0⁻¹(B·z₁ + c·r₂)) with H = diag(A + c·A0, S0): c = −1 is the classical method,
// c = 1 its plus form, and c = 1 − 2α their combination.
import { invalidArgument } from '../../../core/errors.js';
import type { MethodDefinition } from '../../../core/method.js';
import type { Operator } from '../../../core/operator.js';
import { portable } from '../../../core/portable.js';
import { type SaddlePointOptions, saddlePointTraits } from '../options.js';
import type { Pair, Parts } from '../pair.js';
import { cgIf, indefiniteSpectrum, scaledBelow } from '../scaling.js';
import { SaddlePointSolver } from '../solver.js';

function bramblePasciakPair({ A, B, solveA, solveS }: Parts, c: number): Pair {
  return (z, w, r) => {
    solveA(z.top, r.top);
    B(w.bottom, 1, z.top, c, r.bottom);
    solveS(z.bottom, w.bottom);
    A(w.top, 1, z.top, c, r.top);
  };
}

/** The CG method of Bramble and Pasciak (1988), which needs A0 < A. */
export class BramblePasciak extends SaddlePointSolver {
  static {
    portable(this, 'BramblePasciak');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'bramble-pasciak',
    summary: 'CG in a non-standard inner product, for a saddle-point matrix with A definite',
  } as const satisfies MethodDefinition<SaddlePointOptions>;

  constructor(K: Operator, options: SaddlePointOptions = {}) {
    super(BramblePasciak.definition, K, options);
    this.configure(options, (setUp) => {
      const primal = setUp.primal();
      const A0 = scaledBelow(primal, setUp.A, options.primalScale);
      return { A0, S0: setUp.schur(primal), driver: cgIf(A0.safe), retreat: { primal: 0.5 } };
    });
  }

  protected pair(parts: Parts): Pair {
    return bramblePasciakPair(parts, -1);
  }
}

/** The plus form (Stoll and Wathen 2008), whose inner product is definite without any scaling. */
export class BramblePasciakPlus extends SaddlePointSolver {
  static {
    portable(this, 'BramblePasciakPlus');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'bramble-pasciak-plus',
    summary: 'the Bramble-Pasciak form that needs no scaling, by MINRES; for A definite',
  } as const satisfies MethodDefinition<SaddlePointOptions>;

  constructor(K: Operator, options: SaddlePointOptions = {}) {
    super(BramblePasciakPlus.definition, K, options);
    this.configure(options, (setUp) => {
      const A0 = setUp.primal();
      return { A0, S0: setUp.schur(A0), driver: 'h-minres', againstCg: indefiniteSpectrum };
    });
  }

  protected pair(parts: Parts): Pair {
    return bramblePasciakPair(parts, 1);
  }
}

export interface BpCombinationOptions extends SaddlePointOptions {
  /** 1 is the classical method and 0 the plus form. Default: about the largest that is safe. */
  alpha?: number;
}

/**
 * A blend of Bramble-Pasciak and its plus form (Stoll and Wathen 2008). CG needs α > ½ and (2α −
 * 1)·A0 < A.
 */
export class BpCombination extends SaddlePointSolver {
  static {
    portable(this, 'BpCombination');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'bp-combination',
    summary: 'a blend of Bramble-Pasciak and its plus form; for A definite',
    options: {
      ...saddlePointTraits.options,
      alpha: { type: 'number', about: 'weight of the classical method (estimated)' },
    },
  } as const satisfies MethodDefinition<BpCombinationOptions>;

  /** 1 − 2α. */
  private c = -1;

  constructor(K: Operator, options: BpCombinationOptions = {}) {
    super(BpCombination.definition, K, options);
    this.configure(options, (setUp) => {
      const { alpha } = options;
      if (alpha === 0.5) throw invalidArgument('alpha', alpha, 'any number but 0.5');
      const A0 = setUp.primal();
      const inner = { A0, S0: setUp.schur(A0), retreat: { primal: 0.5 } };
      if (alpha === undefined) {
        const { scale, safe } = scaledBelow(A0, setUp.A);
        this.c = -scale / A0.scale;
        return { ...inner, driver: cgIf(safe) };
      }
      this.c = 1 - 2 * alpha;
      if (alpha > 0.5) return { ...inner, driver: 'sqmr' };
      return { ...inner, driver: 'h-minres', againstCg: indefiniteSpectrum };
    });
  }

  protected pair(parts: Parts): Pair {
    return bramblePasciakPair(parts, this.c);
  }
}
