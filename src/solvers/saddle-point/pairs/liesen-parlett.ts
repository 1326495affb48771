// P⁻¹ = diag(α·A0⁻¹ + β·I, −β·I) with H = K − (α + βγ)·P.
import { invalidArgument } from '../../../core/errors.js';
import type { MethodDefinition, SolverOptions } from '../../../core/method.js';
import type { Operator } from '../../../core/operator.js';
import { portable } from '../../../core/portable.js';
import { spectrumEnd } from '../../../spectral/ritz-values.js';
import {
  type DriverOptions,
  driverSchema,
  type PrimalOptions,
  primalSchema,
  saddlePointTraits,
} from '../options.js';
import type { Pair, Parts } from '../pair.js';
import { cgIf, scaledBelow } from '../scaling.js';
import type { SaddleSetUp } from '../set-up.js';
import { SaddlePointSolver } from '../solver.js';

export interface LiesenParlettOptions extends SolverOptions, DriverOptions {
  /** The shift in the inner product. Default: midway between λmax(C) and λmin(A). */
  gamma?: number;
}

const gammaRule = { type: 'number', about: 'shift of the inner product (estimated)' } as const;

/** γ, and whether (λmin(A) − γ)·(γ − λmax(C)) > ‖B‖², which makes CG safe. */
function chooseShift(setUp: SaddleSetUp, given?: number): { gamma: number; safe: boolean } {
  const size = setUp.sizeOf(setUp.K);
  const ofA = spectrumEnd(setUp.A, undefined, 'smallest');
  const ofC = spectrumEnd(setUp.C, undefined, 'largest');
  const ofB = spectrumEnd(setUp.gram(size), undefined, 'largest');
  const midpoint = (ofA.value + ofC.value) / 2;
  // An empty block has no eigenvalues, and then any γ but zero serves 'sqmr'.
  const gamma = given ?? (Number.isNaN(midpoint) ? 2 * size : midpoint);
  const [above, below] = [ofA.value - ofA.error - gamma, gamma - ofC.value - ofC.error];
  return { gamma, safe: below > 0 && (above / size) * below > ofB.value + ofB.error };
}

/** The method of Liesen and Parlett (2008), and for C = 0 of Benzi and Simoncini (2006). */
export class LiesenParlett extends SaddlePointSolver {
  static {
    portable(this, 'LiesenParlett');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'liesen-parlett',
    summary: 'CG with no inner solves, for a saddle-point matrix whose A dominates B and C',
    options: { ...driverSchema, gamma: gammaRule },
  } as const satisfies MethodDefinition<LiesenParlettOptions>;

  private gamma = 0;

  constructor(K: Operator, options: LiesenParlettOptions = {}) {
    super(LiesenParlett.definition, K, options);
    this.configure(options, (setUp) => {
      const { gamma, safe } = chooseShift(setUp, options.gamma);
      this.gamma = gamma;
      return { driver: cgIf(safe) };
    });
  }

  protected pair({ K, top, bottom }: Parts): Pair {
    return (z, w, r) => {
      top.copy(z.top, r.top);
      bottom.combine(z.bottom, -1, r.bottom);
      K(w.all, 1, z.all, -this.gamma, r.all);
    };
  }
}

export interface BpBsCombinationOptions extends LiesenParlettOptions, PrimalOptions {
  /** The weight of Bramble-Pasciak. Default: 1. */
  alpha?: number;
  /** The weight of Liesen-Parlett, not zero. Default: about 1/‖K‖. */
  beta?: number;
}

/** Liesen-Parlett combined with Bramble-Pasciak (Stoll 2008, section 3.5.2). */
export class BpBsCombination extends SaddlePointSolver {
  static {
    portable(this, 'BpBsCombination');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'bp-bs-combination',
    summary: 'a blend of Bramble-Pasciak and Liesen-Parlett; for A definite',
    options: {
      ...driverSchema,
      ...primalSchema,
      alpha: { type: 'number', about: 'weight of Bramble-Pasciak (1)' },
      beta: { type: 'number', about: 'weight of Liesen-Parlett (about 1/‖K‖)' },
      gamma: gammaRule,
    },
  } as const satisfies MethodDefinition<BpBsCombinationOptions>;

  private weights = { alpha: 1, beta: 1, gamma: 0 };

  constructor(K: Operator, options: BpBsCombinationOptions = {}) {
    super(BpBsCombination.definition, K, options);
    this.configure(options, (setUp) => {
      const { alpha = 1, beta = 1 / setUp.sizeOf(setUp.K) } = options;
      if (beta === 0) throw invalidArgument('beta', beta, 'any number but 0');
      const A0 = scaledBelow(setUp.primal(), setUp.A, options.primalScale);
      const { gamma, safe } = chooseShift(setUp, options.gamma);
      this.weights = { alpha, beta, gamma };
      const driver = cgIf(safe && A0.safe && alpha >= 0 && beta > 0);
      return { A0, driver, retreat: { primal: 0.5 } };
    });
  }

  protected pair({ K, top, bottom, solveA }: Parts): Pair {
    const { alpha, beta, gamma } = this.weights;
    return (z, w, r) => {
      solveA(z.top, r.top);
      top.combine(z.top, alpha, z.top, beta, r.top);
      bottom.combine(z.bottom, -beta, r.bottom);
      K(w.all, 1, z.all, -(alpha + beta * gamma), r.all);
    };
  }
}
