// All the negative eigenpairs of a Hermitian matrix, by thick-restart Lanczos (Wu and Simon 2000).
import { SkewsolveError } from '../core/errors.js';
import type { LinearOperator } from '../core/operator.js';
import type { AnyFloat64Array } from '../core/returned.js';
import { BlockSpace } from '../processes/block-space.js';
import { RestartedLanczos } from '../processes/restarted-lanczos.js';
import { EigenpairSearch } from './eigenpair-search.js';

export interface Eigenpairs {
  /** Rising. */
  values: AnyFloat64Array;
  /** Orthonormal, in A's field. */
  vectors: AnyFloat64Array[];
}

export interface EigenpairLimits {
  /** A pair has converged when ‖Av − θv‖ ≤ eigenpairTolerance·|θ|. Default: 1e-4. */
  eigenpairTolerance?: number;
  /** A matrix with more negative eigenvalues is refused. Default: 100. */
  maxEigenpairs?: number;
  /** The products with A that the search may take. Default: 100,000. */
  maxEigenpairProducts?: number;
}

export interface NegativeEigenpairs extends Eigenpairs {
  /** False if products with A are too inexact for the pairs to meet the tolerance. */
  converged: boolean;
  products: number;
}

/** The size of the basis, beyond the pairs that are being refined. */
const spareVectors = 60;

export function findNegativeEigenpairs(
  A: LinearOperator,
  limits: EigenpairLimits,
): NegativeEigenpairs {
  const { eigenpairTolerance = 1e-4, maxEigenpairs = 100, maxEigenpairProducts = 100_000 } = limits;
  using blocks = new BlockSpace(A.space(A.field));
  const lanczos = new RestartedLanczos(A, blocks);
  const search = new EigenpairSearch(lanczos, {
    count: Infinity,
    onlyNegative: true,
    tolerance: eigenpairTolerance,
    basisSize: (sought) => sought + spareVectors,
    restart(pairs, kept) {
      lanczos.keep(pairs.slice(0, kept));
    },
  });
  while (!search.isFinished) {
    search.cycle();
    if (search.found > maxEigenpairs) {
      throw limitError(`A has more than ${maxEigenpairs} negative eigenvalues`);
    }
    if (lanczos.products + search.found > maxEigenpairProducts) {
      throw limitError(
        `The negative eigenpairs were not found in ${maxEigenpairProducts} products`,
      );
    }
  }
  const { values, vectors, converged } = search.result();
  return { values: Float64Array.from(values), vectors, converged, products: lanczos.products };
}

function limitError(what: string): SkewsolveError {
  const advice = "Raise maxEigenpairs or maxEigenpairProducts, or solve by 'minres' or 'ldl'.";
  return new SkewsolveError('ERR_SIZE_LIMIT', `${what}. ${advice}`);
}
