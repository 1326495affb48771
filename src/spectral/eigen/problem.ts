// The options of `eigenpairs`, and the checked problem that they become.
import { invalidArgument, SkewsolveError } from '../../core/errors.js';
import { fixedRule, type FixedUnknowns, prescriptionOf } from '../../core/fixed.js';
import { checkSquare } from '../../core/method.js';
import { asOperator, type LinearOperator, type Operator } from '../../core/operator.js';
import { checkOption, type OptionSchema } from '../../core/options.js';
import type { PreconditionerInput } from '../../core/preconditioner.js';
import {
  abs,
  commonField,
  type Complex,
  complex,
  type Field,
  im,
  re,
  type Scalar,
  sub,
} from '../../core/scalar.js';
import { indexKernels } from '../../native/index-lists.js';
import { checkNotDistributed, massOf } from '../operands.js';

const ends = ['smallest', 'largest', 'largest-magnitude'] as const;
const eigenMethods = [
  'dense',
  'lanczos',
  'shift-invert-lanczos',
  'lobpcg',
  'skew-lanczos',
  'krylov-schur',
] as const;

export type EigenMethod = (typeof eigenMethods)[number];

export interface EigenSettings {
  /** How many pairs. With `interval` it is the most to return, and may be left out. */
  count?: number;
  /** 'smallest' and 'largest' go by the real part. Default: 'largest-magnitude'. */
  which?: (typeof ends)[number];
  /** In place of `which`: the eigenvalues nearest this point. */
  near?: number | Complex;
  /** In place of `which`, for a Hermitian problem: all eigenvalues from the first to the second. */
  interval?: readonly [number, number];
  /** M in A·x = λ·M·x. Default: the identity. */
  mass?: Operator;
  /** Of each ‖A·x − λ·M·x‖ relative to |λ|·‖M·x‖, as far as rounding allows. Default: 1e-10. */
  tolerance?: number;
  /** Default: 'auto'. */
  method?: 'auto' | EigenMethod;
  /** For 'lobpcg': an approximate inverse of A. Default: one that suits the matrix. */
  preconditioner?: PreconditionerInput;
  /** Unknowns that are held at zero, and whose equations are dropped. Its `values` play no part. */
  fixed?: FixedUnknowns;
}

export const eigenSchema: OptionSchema<EigenSettings> = {
  count: { type: 'integer', min: 0, about: 'number of eigenpairs' },
  which: { type: 'choice', choices: ends, about: 'end of the spectrum (largest-magnitude)' },
  near: { type: 'scalar', about: 'find the eigenvalues nearest this point' },
  interval: { type: 'vector', about: 'find all eigenvalues between two numbers' },
  mass: { type: 'operator', about: 'M in A·x = λ·M·x (the identity)' },
  tolerance: { type: 'number', min: 0, about: 'residual relative to each eigenvalue (1e-10)' },
  method: { type: 'choice', choices: ['auto', ...eigenMethods], about: 'the method (auto)' },
  preconditioner: { type: 'preconditioner', about: "an approximate inverse of A, for 'lobpcg'" },
  fixed: fixedRule,
};

/** Which eigenvalues are wanted. A `point` on the real axis is a plain number. */
export type Target =
  | { kind: (typeof ends)[number] }
  | { kind: 'near'; point: Scalar }
  | { kind: 'interval'; low: number; high: number };

/** A·x = λ·M·x. The operators are the caller's. */
export interface EigenProblem {
  A: LinearOperator;
  M: LinearOperator | undefined;
  /** That of A and M together. */
  field: Field;
  target: Target;
  /** At most the order. For an interval it is only an upper limit. */
  count: number;
  tolerance: number;
  method: 'auto' | EigenMethod;
  preconditioner: PreconditionerInput | undefined;
  /** The unknowns that are held at zero. They are removed before an engine sees the problem. */
  fixed?: Int32Array | undefined;
}

/** How badly a value matches the target: the wanted eigenvalues are those with the least. */
export function mismatch(target: Target, value: Scalar): number {
  switch (target.kind) {
    case 'smallest':
    case 'interval':
      return re(value);
    case 'largest':
      return -re(value);
    case 'largest-magnitude':
      return -abs(value);
    case 'near':
      return abs(sub(value, target.point));
  }
}

export function eigenProblem(given: Operator, settings: EigenSettings): EigenProblem {
  const A = asOperator(given);
  checkSquare('eigenpairs', A);
  const M = massOf(A, settings.mass);
  checkNotDistributed('eigenpairs', A);
  const target = targetOf(settings);
  const { tolerance = 1e-10, method = 'auto', preconditioner } = settings;
  const field = commonField(A.field, M?.field ?? 'real');
  const fixed = settings.fixed && prescriptionOf(A, field, settings.fixed).indices;
  const order = fixed ? indexKernels.otherIndices(fixed, A.rows).length : A.rows;
  const count = settings.count ?? (target.kind === 'interval' ? order : undefined);
  checkOption('count', count, { type: 'integer', min: 0, max: order });
  return { A, M, field, target, count: count ?? 0, tolerance, method, preconditioner, fixed };
}

function targetOf({ which, near, interval }: EigenSettings): Target {
  const named = Object.entries({ which, near, interval }).filter(
    ([, given]) => given !== undefined,
  );
  if (named.length > 1) {
    const message = `${named[0][0]} and ${named[1][0]} are both given; expected one of them.`;
    throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
  }
  if (near !== undefined) {
    return { kind: 'near', point: im(near) === 0 ? re(near) : complex(re(near), im(near)) };
  }
  if (interval === undefined) return { kind: which ?? 'largest-magnitude' };
  const bounds = Array.from(interval);
  const [low, high] = bounds;
  if (bounds.length !== 2 || !bounds.every(Number.isFinite) || low > high) {
    throw invalidArgument('interval', interval, 'two finite numbers in rising order');
  }
  return { kind: 'interval', low, high };
}
