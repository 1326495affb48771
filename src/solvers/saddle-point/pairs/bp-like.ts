// P = [A0 B*; 0 ∓C0] with H = diag(A0, C ∓ C0), for optimization, where A may be indefinite
// (Dollar, Gould, Stoll and Wathen 2010).
import type { MethodDefinition } from '../../../core/method.js';
import type { Operator } from '../../../core/operator.js';
import { portable } from '../../../core/portable.js';
import { spectrumEnd } from '../../../spectral/ritz-values.js';
import { type SaddlePointOptions, saddlePointTraits } from '../options.js';
import type { Pair, Parts } from '../pair.js';
import { indefiniteSpectrum } from '../scaling.js';
import type { SaddleSetUp } from '../set-up.js';
import { type Configuration, SaddlePointSolver } from '../solver.js';

function bpLikePair({ Bt, C, solveA, solveS }: Parts, sign: number): Pair {
  return (z, w, r) => {
    solveS(z.bottom, r.bottom, sign);
    Bt(w.top, -1, z.bottom, 1, r.top);
    solveA(z.top, w.top);
    C(w.bottom, 1, z.bottom, 1, r.bottom);
  };
}

/** The Bramble-Pasciak-like method with −C0. CG needs C0 < C and A + B*·C⁻¹·B > 0. */
export class BpLikeMinus extends SaddlePointSolver {
  static {
    portable(this, 'BpLikeMinus');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'bp-like-minus',
    summary: 'CG for optimality systems with C definite, while A may be indefinite',
  } as const satisfies MethodDefinition<SaddlePointOptions>;

  constructor(K: Operator, options: SaddlePointOptions = {}) {
    super(BpLikeMinus.definition, K, options);
    this.configure(options, (setUp) => {
      const configuration = belowC(setUp, options);
      if (configuration) return configuration;
      const A0 = setUp.primal();
      return { A0, S0: setUp.schur(A0), driver: 'sqmr', againstCg: 'C0 is not below C' };
    });
  }

  protected pair(parts: Parts): Pair {
    return bpLikePair(parts, -1);
  }
}

/** The set-up for CG, if C is definite and the options allow C0 < C. */
function belowC(setUp: SaddleSetUp, options: SaddlePointOptions): Configuration | undefined {
  const { schurScale, schurMatrix, schurPreconditioner } = options;
  const exact = setUp.inverseOfC();
  if (!exact && setUp.hasEntriesOfC) return undefined;
  if (exact && !schurMatrix && !schurPreconditioner) {
    const S0 = { M: exact, scale: schurScale ?? 0.9 };
    return S0.scale < 1 ? { A0: setUp.constraintPrimal(S0), S0, driver: 'h-cg' } : undefined;
  }
  const { M } = setUp.diagonalSchur();
  const { value, positive } = spectrumEnd(setUp.C, M, 'smallest');
  const S0 = { M, scale: schurScale ?? 0.8 * value };
  if (!positive || S0.scale >= value) return undefined;
  return { A0: setUp.augmentedPrimal(S0), S0, driver: 'h-cg', retreat: { schur: 0.5 } };
}

/**
 * The Bramble-Pasciak-like method with +C0. Its inner product is definite for any semidefinite C.
 */
export class BpLikePlus extends SaddlePointSolver {
  static {
    portable(this, 'BpLikePlus');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'bp-like-plus',
    summary: 'MINRES for optimality systems with C semidefinite, while A may be indefinite',
  } as const satisfies MethodDefinition<SaddlePointOptions>;

  constructor(K: Operator, options: SaddlePointOptions = {}) {
    super(BpLikePlus.definition, K, options);
    this.configure(options, (setUp) => {
      const A0 = setUp.primal();
      return { A0, S0: setUp.schur(A0), driver: 'h-minres', againstCg: indefiniteSpectrum };
    });
  }

  protected pair(parts: Parts): Pair {
    return bpLikePair(parts, 1);
  }
}
