// The option `fixed`: unknowns whose values the caller prescribes.
import { indexKernels } from '../native/index-lists.js';
import { vectorKernels } from '../native/vectors.js';
import { SkewsolveError } from './errors.js';
import {
  checkedVector,
  constantVector,
  isScalar,
  toFloat64,
  toIndices,
  type VectorInput,
  widened,
} from './input.js';
import type { LinearOperator } from './operator.js';
import { checkOption, checkOptions, type OptionRule, type OptionSchema } from './options.js';
import { type Field, im, type Scalar, widthOf } from './scalar.js';
import type { Vector } from './vector-space.js';

export interface FixedUnknowns {
  /** In any order. A solver that was set up with them needs only new `values`. */
  indices?: VectorInput;
  /** One for each index, or one for all. Default: 0. */
  values?: VectorInput | Scalar;
}

/** For several right-hand sides, `values` may also hold one vector for each. */
export interface ManyFixedUnknowns extends Omit<FixedUnknowns, 'values'> {
  values?: FixedUnknowns['values'] | readonly VectorInput[];
}

/** x[indices[k]] = values[k], checked. Neither array is the caller's. */
export interface Prescription {
  readonly indices: Int32Array;
  readonly values: Vector;
}

export const fixedRule: OptionRule = {
  type: 'object',
  about: '{ indices, values } of unknowns that are prescribed',
};

const schema: OptionSchema<FixedUnknowns> = {
  indices: { type: 'vector', about: 'the unknowns' },
  values: { type: 'numbers', about: 'their values (0)' },
};

/** Two values for one unknown may differ by this share of the largest value, as at a corner. */
const agreement = 1e-12;

export function prescriptionOf(A: LinearOperator, field: Field, given: unknown): Prescription {
  checkOptions(given, 'fixed', schema);
  const { indices: listed, values: wanted = 0 } = given as FixedUnknowns;
  if (A.space('real').isDistributed()) {
    throw new SkewsolveError('ERR_UNSUPPORTED', 'fixed cannot be used with a distributed matrix.');
  }
  const indices = indexKernels.indexList(
    toIndices(listed, 'fixed.indices'),
    'fixed.indices',
    A.cols,
  );
  if (isScalar(wanted)) return { indices, values: repeated(wanted, indices.length, field) };
  const numbers = toFloat64(wanted, 'fixed.values');
  const isWidened = field === 'complex' && numbers.length === indices.length;
  checkedVector(numbers, 'fixed.values', indices.length * (isWidened ? 1 : widthOf(field)));
  const prescription = { indices, values: isWidened ? widened(numbers) : numbers.slice() };
  checkAgreement(A, field, prescription);
  return prescription;
}

/** Dropping an unknown's equation with it has a meaning only for a square matrix. */
export function checkEquationsFit(A: LinearOperator): void {
  if (A.rows === A.cols) return;
  const message = `fixed needs a square matrix, but A is ${A.rows}×${A.cols}. Use leastSquares.`;
  throw new SkewsolveError('ERR_STRUCTURE', message);
}

/** For a call that works on all the unknowns. */
export function refuseFixed(options: unknown, advice: string): void {
  if (typeof options !== 'object' || (options as { fixed?: unknown } | null)?.fixed === undefined)
    return;
  throw new SkewsolveError('ERR_UNSUPPORTED', `fixed cannot be used here. ${advice}`);
}

/** What `fixed` says of column k of `count`. */
export function fixedOfColumn(given: ManyFixedUnknowns, k: number, count: number): FixedUnknowns {
  const { values } = given;
  if (!Array.isArray(values) || typeof values[0] !== 'object') return given as FixedUnknowns;
  if (values.length === count) return { ...given, values: values[k] as VectorInput };
  const message = `fixed.values holds ${values.length} vectors; expected ${count}.`;
  throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
}

/** The option of one solve, laid over that of its solver. Values go with their own indices. */
export function fixedOver(kept: FixedUnknowns, given: FixedUnknowns): FixedUnknowns {
  if (given.indices !== undefined) return given;
  return { ...given, indices: kept.indices, values: given.values ?? kept.values };
}

function repeated(value: Scalar, count: number, field: Field): Vector {
  checkOption('fixed.values', value, { type: 'scalar' });
  if (field === 'real' && im(value) !== 0) {
    const message = "fixed.values is complex, so pass a complex b with field: 'complex'.";
    throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
  }
  return constantVector(value, count, field);
}

/** An unknown may be listed twice, but not with two values. */
function checkAgreement(A: LinearOperator, field: Field, { indices, values }: Prescription): void {
  const kept = new Float64Array(values.length);
  A.workspace.lend(A.cols * widthOf(field), (x) => {
    indexKernels.scatter(field, x, indices, values);
    indexKernels.gather(field, x, indices, kept);
  });
  const level = agreement * vectorKernels.largestAbsolute(values);
  const at = values.findIndex((value, k) => Math.abs(value - kept[k]) > level);
  if (at < 0) return;
  const k = Math.floor(at / widthOf(field));
  const message =
    `fixed.indices[${k}] and fixed.indices[${indices.lastIndexOf(indices[k])}] are both ` +
    `${indices[k]}, with the values ${values[at]} and ${kept[at]}; expected one value.`;
  throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
}
