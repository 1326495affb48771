// The options and the result of `expMultiply`.
import { invalidArgument, SkewsolveError } from '../../core/errors.js';
import {
  checkedVector,
  checkFinite,
  fieldOfColumn,
  toFloat64,
  type RightHandSide,
} from '../../core/input.js';
import { fieldRule } from '../../core/linear-map.js';
import { checkSquare } from '../../core/method.js';
import {
  operatorFor,
  type LinearOperator,
  type Operator,
  type OperatorInput,
} from '../../core/operator.js';
import type { OptionSchema } from '../../core/options.js';
import type { Status } from '../../core/result.js';
import type { AnyFloat64Array } from '../../core/returned.js';
import { commonField, type Field } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { checkNotDistributed, massOf } from '../operands.js';

export interface ExpSettings {
  /** One time, or several of one sign in the order of their distance from 0. Default: 1. */
  t?: number | ArrayLike<number>;
  /** M in M·x′ = A·x. Default: the identity. */
  mass?: Operator;
  /** The error relative to the length of x, as far as rounding allows. Default: 1e-10. */
  tolerance?: number;
  /** 'complex' marks a complex v for a real A. */
  field?: Field;
  /** 'shift-invert' solves with M − γ·A, which pays on stiff problems. Default: 'auto'. */
  method?: 'auto' | 'polynomial' | 'shift-invert';
}

export interface ExpResult {
  /** The solution at `time`. Always finite. */
  x: AnyFloat64Array;
  /** The last of `t`, or short of convergence the time that was reached. */
  time: number;
  /** The solution at each of `t` that was reached. */
  states: AnyFloat64Array[];
  field: Field;
  converged: boolean;
  status: Status;
  /** What happened and, short of convergence, what to try. */
  message: string;
  /** The estimated errors of all stretches of time, each relative to the length of x, added up. */
  errorEstimate: number;
  /** What covered the last stretch of time: 'lanczos', 'arnoldi', 'shift-invert' or 'none'. */
  method: string;
  /** Products with A, and solves with M − γ·A. */
  iterations: number;
  elapsedMs: number;
}

export const expSchema: OptionSchema<ExpSettings> = {
  t: { type: 'numbers', about: 'one time or several (1)' },
  mass: { type: 'operator', about: 'M in M·x′ = A·x (the identity)' },
  tolerance: { type: 'number', min: 0, about: 'error relative to the length of x (1e-10)' },
  field: fieldRule,
  method: {
    type: 'choice',
    choices: ['auto', 'polynomial', 'shift-invert'],
    about: 'the method (auto)',
  },
};

export interface ExpProblem extends Required<Pick<ExpSettings, 'tolerance' | 'field' | 'method'>> {
  A: LinearOperator;
  M: LinearOperator | undefined;
  /** The caller's array. */
  v: Vector;
  times: number[];
}

export function expProblem(
  given: OperatorInput,
  v: RightHandSide,
  settings: ExpSettings,
): ExpProblem {
  const A = operatorFor(given, v, settings, 'v');
  checkSquare('expMultiply', A);
  checkNotDistributed('expMultiply', A);
  const M = massOf(A, settings.mass);
  const { t = 1, tolerance = 1e-10, method = 'auto' } = settings;
  const field = commonField(A.field, M?.field ?? 'real', settings.field ?? fieldOfColumn(v, 'v'));
  const times = toFloat64(typeof t === 'number' ? [t] : t, 't');
  if (times.length === 0) throw invalidArgument('t', t, 'at least one time');
  checkFinite(times, 't');
  const direction = Math.sign(times[times.length - 1]) || 1;
  const stray = times.findIndex((time, k) => direction * (time - (k > 0 ? times[k - 1] : 0)) < 0);
  if (stray >= 0) {
    const message = `t[${stray}] is ${times[stray]}; expected times of one sign that lead away from 0.`;
    throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
  }
  const start = checkedVector(v, 'v', A.space(field).length, field);
  return { A, M, v: start, times: [...times], tolerance, field, method };
}
