// A least-squares problem as the caller states it, and what an attempt at it finds.
import { SkewsolveError } from '../../../core/errors.js';
import {
  fixedRule,
  type FixedUnknowns,
  type Prescription,
  prescriptionOf,
} from '../../../core/fixed.js';
import {
  checkedVector,
  fieldOfColumn,
  type RightHandSide,
  type VectorInput,
} from '../../../core/input.js';
import { fieldRule } from '../../../core/linear-map.js';
import { solverSchema } from '../../../core/method.js';
import { asOperator, type LinearOperator, type Operator } from '../../../core/operator.js';
import type { OptionSchema } from '../../../core/options.js';
import type { PreconditionerInput } from '../../../core/preconditioner.js';
import { defaultTolerance } from '../../../core/request.js';
import type { Outcome } from '../../../core/result.js';
import { commonField, type Field } from '../../../core/scalar.js';
import type { Vector } from '../../../core/vector-space.js';
import { SparseMatrix } from '../../../matrix/sparse-matrix.js';

export type LeastSquaresMethod = 'qr' | 'normal-equations' | 'lsmr' | 'lsqr';

export interface LeastSquaresSettings {
  /** Adds damping²·‖x‖² to what is minimized. Default: 0. */
  damping?: number;
  /** One real number for each row, which multiplies its residual: 1/σ for an error of size σ. */
  weights?: VectorInput;
  /** The relative error in x to reach. Default: 1e-8. */
  tolerance?: number;
  method?: LeastSquaresMethod | 'auto';
  /** For 'lsmr' and 'lsqr'. It acts on the right, and has A's column count. */
  preconditioner?: PreconditionerInput;
  /** 'complex' marks a complex right-hand side for a real matrix. */
  field?: Field;
  /** Prescribes some unknowns. Every equation stays, and the others minimize the residual. */
  fixed?: FixedUnknowns;
}

export const fitSchema: OptionSchema<LeastSquaresSettings> = {
  damping: { type: 'number', min: 0, about: 'also minimize damping²·‖x‖² (0)' },
  weights: { type: 'vector', about: "what each row's residual is multiplied by (1)" },
  tolerance: { type: 'number', min: 0, about: 'relative error in x to reach (1e-8)' },
  method: {
    type: 'choice',
    choices: ['auto', 'qr', 'normal-equations', 'lsmr', 'lsqr'],
    about: 'how to find x (auto)',
  },
  preconditioner: solverSchema.preconditioner,
  field: fieldRule,
  fixed: fixedRule,
};

export interface FitProblem {
  A: LinearOperator;
  b: Vector;
  weights: Vector | undefined;
  damping: number;
  tolerance: number;
  field: Field;
  method: LeastSquaresMethod | 'auto';
  preconditioner: PreconditionerInput | undefined;
  /** Its columns are removed before a method sees the problem. */
  fixed?: Prescription | undefined;
}

export interface Attempt {
  x: Vector;
  /** Absent if x has been shown to be the minimizer. */
  shortfall?: Outcome | undefined;
  method: string;
  preconditioner: string;
  rank?: number;
  fill?: number | undefined;
  errorEstimate?: number;
}

/** Checks the arguments, and copies the vectors, which the caller may change during the call. */
export function fitProblem(
  given: Operator,
  b: RightHandSide,
  settings: LeastSquaresSettings,
): FitProblem {
  const A = asOperator(given);
  const { damping = 0, tolerance = defaultTolerance, method = 'auto', preconditioner } = settings;
  const field = commonField(A.field, settings.field ?? fieldOfColumn(b, 'b'));
  if (A.space(field).isDistributed()) {
    const message = "leastSquares cannot run distributed. Use solve with the method 'lsmr'.";
    throw new SkewsolveError('ERR_UNSUPPORTED', message);
  }
  if (!A.hasAdjoint) {
    const message = 'leastSquares needs products with the adjoint. Give A a multiplyAdjoint.';
    throw new SkewsolveError('ERR_STRUCTURE', message);
  }
  const isDirect = method === 'qr' || method === 'normal-equations';
  if (isDirect && !(A instanceof SparseMatrix)) {
    const message = `'${method}' needs the matrix's entries, but A is an operator. Use 'lsmr'.`;
    throw new SkewsolveError('ERR_STRUCTURE', message);
  }
  if (isDirect && (preconditioner ?? 'none') !== 'none') {
    const message = `'${method}' takes no preconditioner. Use 'lsmr'.`;
    throw new SkewsolveError('ERR_UNFIT_PRECONDITIONER', message);
  }
  const weights = settings.weights && checkedVector(settings.weights, 'weights', A.rows).slice();
  const rhs = checkedVector(b, 'b', A.space(field).length, field).slice();
  const fixed = settings.fixed && prescriptionOf(A, field, settings.fixed);
  return { A, b: rhs, weights, damping, tolerance, field, method, preconditioner, fixed };
}
