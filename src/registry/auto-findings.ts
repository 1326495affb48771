// What `auto` concludes from its attempts: when to stop, and what they have shown about A.
import { largest } from '../core/judging/weights.js';
import type { LinearOperator } from '../core/operator.js';
import { defaultTolerance, type Request } from '../core/request.js';
import { convergedOutcome, type Outcome, singular, type SolveResult } from '../core/result.js';
import type { Vector } from '../core/vector-space.js';
import { mostUsefulResidual } from '../factorizations/refinement.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { weightingKernels } from '../native/weighting.js';
import type { Rung } from './auto-rules.js';

/** A backward error that no other method would lower by much. */
const leastBackwardError = 512 * Number.EPSILON;

/** Whether no other method could do better than this attempt, which has not converged. */
export function settles(rung: Rung, result: SolveResult, request: Request): boolean {
  const { status, relativeResidual, backwardError } = result;
  if (status === 'least-squares') return rung.kind !== 'iterative';
  if (status !== 'stagnated') return false;
  // Where A⁻¹ is huge, an iteration may still find a small x that meets the tolerance.
  if (rung.kind === 'direct') return relativeResidual < mostUsefulResidual;
  const isTooStrict = !request.forgivesRounding && relativeResidual > request.tolerance;
  return isTooStrict && backwardError < leastBackwardError && relativeResidual < defaultTolerance;
}

/** Whether factors of a form that only stands for A may be to blame for an attempt's failure. */
export function blamesForm(A: LinearOperator, rung: Rung, result: SolveResult): boolean {
  if (rung.kind !== 'direct' || result.backwardError < leastBackwardError) return false;
  const isRounded = A instanceof SparseMatrix && A.isRounded && !['lu', 'qr'].includes(rung.method);
  return rung.disguise !== undefined || (isRounded && result.status !== 'least-squares');
}

/** A few entries of any x are near zero. If more than this share are, x decays over many decades. */
const mostLostShare = 0.1;
/** The decades, below the largest entry, that a decaying x passes through and noise does not reach. */
const between = { top: 1e-2, bottom: 1e-5 };
/** If only this share of x is large, it is a peak, however steeply it falls. */
const peakShare = 0.01;

export const lostEntries =
  'Many entries of x are below the tolerance beside its largest, and have no correct digit. ' +
  'If they matter, name a direct method.';

/** Whether much of an iteration's x is smaller than its error. Only a whole matrix has a remedy. */
export function hasLostEntries(A: LinearOperator, request: Request, x: Vector): boolean {
  const { isBalanced, isCorrection, field, tolerance } = request;
  if (!(A instanceof SparseMatrix) || !isBalanced || isCorrection) return false;
  const size = largest(A.space(field, 'cols'), field, x);
  const shareUpTo = (level: number): number =>
    weightingKernels.countUpTo(field === 'complex', x, level * size) / A.cols;
  if (size === 0 || shareUpTo(Math.min(tolerance, defaultTolerance)) <= mostLostShare) return false;
  // A field that is simply zero, like the flow across a channel, leaves the decades between empty.
  const large = 1 - shareUpTo(between.top);
  return large < peakShare || 1 - large - shareUpTo(between.bottom) >= large / 2;
}

/** What a factorization has shown, which no later iteration can overrule. */
export class Findings {
  private rank: number | undefined;
  private singularity: string | undefined;
  /** Why a factorization of full rank fell short. */
  private shortfall: Outcome | undefined;

  constructor(private readonly isSquare: boolean) {}

  learn(stage: { rung: Rung; isSingular: boolean }, result: SolveResult): void {
    const { status, message, rank } = result;
    if (stage.isSingular) this.singularity = 'A is singular whatever its values are';
    if (stage.rung.kind !== 'direct') return;
    this.rank = rank;
    if (status === 'stagnated') this.shortfall = { status, message };
    // A tall matrix needs no defect to leave a residual.
    const isSingular = status === 'singular' || (status === 'least-squares' && this.isSquare);
    if (!isSingular) return;
    this.singularity = `A is singular: its numerical rank is ${rank}`;
  }

  explain(result: SolveResult): SolveResult {
    const { rank, singularity, shortfall } = this;
    if (rank !== undefined) result.rank = rank;
    if (result.status === 'time-limit' || result.status === 'stopped') return result;
    if (!singularity) return result.converged ? result : { ...result, ...shortfall };
    if (result.converged) return { ...result, ...convergedOutcome(singularity) };
    const advice = 'Look for a missing boundary condition or constraint, or a repeated equation.';
    if (result.status === 'least-squares') {
      const message = `${singularity}, and b is not in its range. This x minimizes ‖b − Ax‖.`;
      return { ...result, message: `${message} ${advice}` };
    }
    const end = 'and neither a solution nor the least-squares one was reached';
    return { ...result, ...singular(`${singularity}, ${end}. ${advice}`) };
  }
}
