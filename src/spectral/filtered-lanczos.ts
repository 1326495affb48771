import { invalidArgument } from '../core/errors.js';
import type { LinearOperator } from '../core/operator.js';
import type { OptionSchema } from '../core/options.js';
import type { AnyFloat64Array } from '../core/returned.js';
import { BlockSpace } from '../processes/block-space.js';
import { RestartedLanczos, type RitzPair } from '../processes/restarted-lanczos.js';
import {
  EigenpairSearch,
  measured,
  type MeasuredPairs,
  type SearchGoal,
} from './eigenpair-search.js';

export interface FilterSettings {
  /** k, the number of eigenpairs. Default: 3. */
  count?: number;
  /** m, the size that the basis reaches in each cycle. Default: 20, or 2k if that is more. */
  basisSize?: number;
  /** The roots of the filter polynomial. Default: 'exact', the unwanted Ritz values. */
  shifts?: 'exact' | 'chebyshev';
  /** Of each ‖Av − λv‖ relative to |λ|, as far as rounding allows. Default: 1e-6. */
  tolerance?: number;
  /** Default: 5000. */
  maxCycles?: number;
  /**
   * 'paper' uses one starting vector, and so misses copies of a repeated eigenvalue, and its
   * tolerance is relative to ‖A‖. Default: 'safe'.
   */
  variant?: 'safe' | 'paper';
}

export const filterSchema: OptionSchema<FilterSettings> = {
  count: { type: 'integer', min: 1, max: 500, about: 'number of eigenpairs (3)' },
  basisSize: { type: 'integer', min: 2, max: 1000, about: 'basis size in each cycle (20)' },
  shifts: { type: 'choice', choices: ['exact', 'chebyshev'], about: 'filter roots (exact)' },
  tolerance: { type: 'number', min: 0, about: 'residual relative to each eigenvalue (1e-6)' },
  maxCycles: { type: 'integer', min: 1, about: 'most restarts (5000)' },
  variant: { type: 'choice', choices: ['safe', 'paper'], about: "'paper' stops sooner (safe)" },
};

export interface ExtremeEigenpairs {
  /** The most extreme first. */
  values: number[];
  /** Orthonormal. */
  vectors: AnyFloat64Array[];
  /** The furthest Ritz value seen at the other end of the spectrum. */
  opposite: number;
  /** ‖AV − VΛ‖, in Frobenius's norm. */
  residual: number;
  /** Every pair meets the tolerance, and a search from a new random vector found none missing. */
  converged: boolean;
  cycles: number;
  products: number;
}

/**
 * The smallest eigenpairs of a Hermitian A, or with `sign` −1 the largest, by the implicitly
 * restarted Lanczos process (Sorensen 1992; Šípek and Zítko 2004, Algorithm 2).
 */
export function filteredEigenpairs(
  A: LinearOperator,
  settings: FilterSettings,
  sign: 1 | -1 = 1,
): ExtremeEigenpairs {
  const { count = 3, shifts = 'exact', tolerance = 1e-6, maxCycles = 5000 } = settings;
  const { basisSize = Math.max(20, 2 * count), variant = 'safe' } = settings;
  if (basisSize <= count) {
    throw invalidArgument('basisSize', basisSize, `more than count, which is ${count}`);
  }
  using blocks = new BlockSpace(A.space(A.field));
  const lanczos = new RestartedLanczos(A, blocks, { sign });
  const goal: SearchGoal = {
    count,
    onlyNegative: false,
    tolerance,
    basisSize: () => basisSize,
    restart(pairs, kept) {
      if (shifts === 'exact') lanczos.keep(pairs.slice(0, kept));
      else lanczos.filter(chebyshevNodes(pairs.slice(kept), lanczos.top));
    },
  };
  const { residuals, ...found } = (variant === 'safe' ? everyCopy : oneSweep)(
    lanczos,
    goal,
    maxCycles,
  );
  const values = found.values.map((value) => sign * value);
  const residual = Math.hypot(...residuals);
  const opposite = A.rows === 0 ? 0 : sign * lanczos.top;
  return { ...found, values, opposite, residual, products: lanczos.products };
}

type Found = MeasuredPairs & { converged: boolean; cycles: number };

function everyCopy(lanczos: RestartedLanczos, goal: SearchGoal, maxCycles: number): Found {
  const search = new EigenpairSearch(lanczos, goal);
  while (!search.isFinished && search.cycles < maxCycles) search.cycle();
  return { ...search.result(), cycles: search.cycles };
}

/** The paper's algorithm, which keeps `count` vectors at each restart. */
function oneSweep(lanczos: RestartedLanczos, goal: SearchGoal, maxCycles: number): Found {
  for (let cycles = 1; ; cycles++) {
    const pairs = lanczos.extend(goal.basisSize(goal.count));
    if (pairs.length > goal.count) goal.restart(pairs, goal.count);
    const kept = lanczos.extend(goal.count);
    const residual = Math.hypot(...kept.map((pair) => pair.residual));
    const converged = residual <= goal.tolerance * lanczos.norm;
    if (!converged && cycles < maxCycles) continue;
    return { ...measured(lanczos, lanczos.lock(kept)), converged, cycles };
  }
}

/** One for each unwanted pair, on the interval from the lowest of them to `top`. */
function chebyshevNodes(unwanted: readonly RitzPair[], top: number): number[] {
  const [middle, radius] = [(top + unwanted[0].value) / 2, (top - unwanted[0].value) / 2];
  const angle = Math.PI / (2 * unwanted.length);
  return unwanted.map((_, j) => middle + radius * Math.cos((2 * j + 1) * angle));
}
