import { definePreconditioner } from '../../core/define-preconditioner.js';
import { SkewsolveError } from '../../core/errors.js';
import type { LinearOperator } from '../../core/operator.js';
import type { OptionSchema } from '../../core/options.js';
import { portable } from '../../core/portable.js';
import { Preconditioner, type PreconditionerInput } from '../../core/preconditioner.js';
import type { Builder } from '../../core/solver.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import {
  blockOf,
  leadingSplitRule,
  signsIfSymmetric,
  splitOf,
} from '../../matrix/dissipative-blocks.js';
import { shifted } from '../../matrix/operators.js';
import { type PartOptions, Parts, partSchema } from '../../matrix/parts.js';
import { requireEntries, type SparseMatrix } from '../../matrix/sparse-matrix.js';
import { extremeEigenvalues } from '../../spectral/ritz-values.js';
import { describeComposition } from '../composition/parts.js';
import { skewInverse, type SkewStep, skewSteps } from './hss-skew-step.js';
import { definiteInverse, InnerIteration, innerIteration } from './inverses.js';

export interface HssSettings extends PartOptions {
  /** α. Default: √(λmin·λmax) for the Hermitian part of the first block. */
  shift?: number;
  /** The size of the first block of a saddle-point system. Default: read off the diagonal. */
  split?: number;
  /** Solve with αI + S as a whole, or for the first or the second block. Default: 'whole'. */
  skewStep?: SkewStep;
  /** The relative residual of each half step; 0 factors the two matrices. */
  innerTolerance?: number;
  /** For CG on αI + H, when innerTolerance is not 0. */
  innerPreconditioner?: PreconditionerInput;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    'hss-preconditioner': HssSettings;
  }
}

export function hssSchema(innerTolerance: number): OptionSchema<HssSettings> {
  return {
    ...partSchema,
    shift: { type: 'number', above: 0, about: 'α (√(λmin·λmax) of the Hermitian part)' },
    split: leadingSplitRule,
    skewStep: { type: 'choice', choices: skewSteps, about: 'how to solve with αI + S (whole)' },
    innerTolerance: {
      type: 'number',
      min: 0,
      max: 0.9,
      about: `relative residual of each half step; 0 factors (${innerTolerance})`,
    },
    innerPreconditioner: { type: 'preconditioner', about: 'for CG on αI + H (none)' },
  };
}

export const notSemidefinite =
  'The Hermitian part of A must be positive definite on the first block and semidefinite on the ' +
  "rest. Check split, or use 'gmres' with 'ilut'.";

/** M⁻¹ = 2α·(αI + S)⁻¹·(αI + H)⁻¹ (Bai, Golub and Ng 2003; Benzi and Golub 2004). */
export class HssPreconditioner extends Preconditioner {
  static {
    portable(this, 'HssPreconditioner');
  }

  override readonly hasAdjoint: boolean;

  /** @internal H and S are the parts of signs·A. */
  constructor(
    /** α. */
    readonly shift: number,
    private readonly halves: readonly [hermitian: Preconditioner, skew: Preconditioner],
    private readonly signs: SparseMatrix | undefined,
  ) {
    super(describeComposition('hss-preconditioner', halves, false, {}));
    this.hasAdjoint = halves.map((half) => this.hold(half)).every((half) => half.hasAdjoint);
    if (signs) this.hold(signs);
  }

  /** @internal */
  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    const [hermitian, skew] = this.halves;
    const space = new VectorSpace(z.length, 'real');
    this.workspace.lend(r.length, (between) => {
      if (adjoint) skew.applyInto(r, between, true);
      else this.halfStep(0, r, between);
      space.combine(between, 2 * this.shift, between);
      (adjoint ? hermitian : skew).applyInto(between, z, adjoint);
      if (adjoint) this.signs?.applyInto(space.copy(between, z), z, false);
    });
  }

  /** @internal The correction that one half step makes of a residual; false if it is indefinite. */
  halfStep(which: 0 | 1, r: Vector, z: Vector): boolean {
    const half = this.halves[which];
    this.workspace.lend(this.signs ? r.length : 0, (signed) => {
      this.signs?.applyInto(r, signed, false);
      half.applyInto(this.signs ? signed : r, z, false);
    });
    return !(half instanceof InnerIteration && half.status === 'indefinite');
  }
}

export function buildHss(
  builder: Builder,
  A: LinearOperator,
  settings: HssSettings,
): HssPreconditioner {
  const { skewStep = 'whole', innerTolerance = 0, innerPreconditioner: preconditioner } = settings;
  const split = splitOf(A, settings.split);
  using signs =
    (settings.hermitianPart ?? settings.skewPart) ? undefined : signsIfSymmetric(A, split);
  using signed = signs && signs.times(requireEntries(A, "'hss'"));
  using parts = new Parts(signed ?? A, settings);
  const alpha = settings.shift ?? bestShift(parts.hermitian(), split);
  using shiftedH = shifted(parts.hermitian(), alpha);
  using hermitian =
    innerTolerance === 0
      ? definiteInverse(builder, shiftedH, notSemidefinite)
      : innerIteration(builder, shiftedH, { method: 'cg', preconditioner }, innerTolerance);
  using skew = skewInverse(builder, parts.skew(), alpha, skewStep, split, innerTolerance);
  return new HssPreconditioner(alpha, [hermitian, skew], signs);
}

/** The α that minimizes the bound on the rate of convergence. */
function bestShift(H: LinearOperator, split: number): number {
  if (H.rows === 0) return 1;
  using leading = split < H.rows ? blockOf(H, split, 0, 0) : undefined;
  const { smallest, largest } = extremeEigenvalues(leading ?? H, undefined, { variant: 'paper' });
  if (smallest > 16 * Number.EPSILON * largest) return largest * Math.sqrt(smallest / largest);
  throw new SkewsolveError('ERR_FACTORIZATION', notSemidefinite);
}

/** One sweep of the HSS iteration from zero. With the default exact half steps it suits `gmres`. */
export const hssPreconditioner = definePreconditioner<HssSettings, HssPreconditioner>(
  {
    id: 'hss-preconditioner',
    summary: 'shifted solves with the Hermitian and the skew part; for saddle-point systems too',
    options: hssSchema(0),
  },
  (A, settings, getBuilder) => buildHss(getBuilder(), A, settings),
);
