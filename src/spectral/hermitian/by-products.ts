// Lanczos's process where A − σ·M is not factored.
import type { Session } from '../../core/driver.js';
import type { LinearOperator } from '../../core/operator.js';
import { resolvePreconditioner } from '../../core/resolve-preconditioner.js';
import { singular } from '../../core/result.js';
import { re } from '../../core/scalar.js';
import type { Builder } from '../../core/solver.js';
import { factorize } from '../../factorizations/factorize.js';
import { Combination } from '../../matrix/operators.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { mismatch, type Target } from '../eigen/problem.js';
import { extremeEigenvalues } from '../ritz-values.js';
import type { HermitianPair, LockedPairs } from './locked-pairs.js';
import { type Estimate, type Patience, Sweeps } from './sweeps.js';
import { IterativeInverse, shiftAndInvert, untransformed } from './transforms.js';

/** Relative to ‖A‖/‖M‖: where to try the shift, if an iteration cannot solve so near an eigenvalue. */
const offsets = [0, 1e-7, 1e-5, 1e-3];
const usableResidual = 1e-9;
const stepsForNorm = 30;
/** How many pairs an interval is first searched for. The number doubles until one lies outside. */
const firstBatch = 8;

const unsolvable = singular(
  'Inner iterations could not solve with A − σ·mass. Give a preconditioner, or a SparseMatrix.',
);

/** An end of the spectrum. It returns what is pending if patience runs out. */
export function* endByProducts(
  locked: LockedPairs,
  builder: Builder,
  patience?: Patience,
): Session<Estimate[]> {
  const { blocks, form, problem } = locked;
  const { A, M } = form;
  const distance = (value: number): number => mismatch(problem.target, value);
  using factors =
    M instanceof SparseMatrix
      ? factorize(M, { method: 'ldl' })
      : M && new IterativeInverse(builder.createSolver(M, { method: 'cg' }));
  const transform = untransformed(blocks, A, M && factors && { matrix: M, factors }, distance);
  return yield* new Sweeps(locked).untilNoneIsNew(transform, distance, problem.count, patience);
}

/** The pairs near a point or in an interval, with solves by MINRES. */
export function* nearByProducts(
  locked: LockedPairs,
  builder: Builder,
  target: Extract<Target, { kind: 'near' | 'interval' }>,
): Session<void> {
  const { blocks, form, problem } = locked;
  const { A, M } = form;
  const norm = sizeOf(A) / (M ? sizeOf(M) : 1) || 1;
  // A shift far outside the spectrum would swamp A. With a mass, `norm` is no bound.
  const bound = M ? Infinity : 2 * norm;
  const ends = target.kind === 'near' ? [re(target.point)] : [target.low, target.high];
  const [low, high = low] = ends.map((end) => Math.min(Math.max(end, -bound), bound));
  const [point, radius] = [(low + high) / 2, (high - low) / 2];
  const distance = (value: number): number => Math.abs(value - point);
  const scale = Math.max(Math.abs(point), norm);
  const preconditioner = resolvePreconditioner(builder, problem.preconditioner, A);
  using _made = preconditioner === problem.preconditioner ? undefined : preconditioner;
  for (const offset of offsets) {
    const shift = point - offset * scale;
    using matrix = new Combination(1, A, M ? -shift : 0, M ?? A, M ? 0 : -shift, ['hermitian']);
    const solver = builder.createSolver(matrix, { method: 'minres', preconditioner });
    using factors = new IterativeInverse(solver);
    const probe = blocks.noise(1);
    blocks.giveBack(probe, blocks.times(factors, probe));
    if (!(factors.relativeResidual <= usableResidual)) continue;

    const sweeps = new Sweeps(locked);
    const transform = shiftAndInvert(blocks, shift, { matrix, factors }, M);
    if (target.kind === 'near') {
      yield* sweeps.untilNoneIsNew(transform, distance, problem.count);
      return;
    }
    const isOutside = ({ value, uncertainty }: HermitianPair): boolean =>
      distance(value) > radius + uncertainty;
    for (let count = 0; count < A.rows && !locked.outcome;) {
      count = Math.min(A.rows, 2 * locked.pairs.length + firstBatch);
      yield* sweeps.untilNoneIsNew(transform, distance, count);
      if (locked.pairs.filter((pair) => !isOutside(pair)).length < count) break;
    }
    locked.discard(locked.pairs.filter(isOutside));
    return;
  }
  locked.outcome = unsolvable;
}

function sizeOf(B: LinearOperator): number {
  const { smallest, largest } = extremeEigenvalues(B, undefined, { maxIterations: stepsForNorm });
  return Math.max(-smallest, largest);
}
