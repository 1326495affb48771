// The options of one solve, and the checked request that they become.
import { invalidArgument, SkewsolveError } from './errors.js';
import {
  checkEquationsFit,
  fixedOfColumn,
  fixedOver,
  fixedRule,
  type FixedUnknowns,
  type ManyFixedUnknowns,
  type Prescription,
  prescriptionOf,
} from './fixed.js';
import {
  checkedVector,
  fieldOfColumn,
  outputVector,
  overlap,
  type RightHandSide,
  type VectorInput,
} from './input.js';
import { type KnownNullSpace, knownNullSpace, type NullSpaceInput } from './known-null-space.js';
import { fieldRule } from './linear-map.js';
import type { LinearOperator } from './operator.js';
import { checkOptions, type OptionSchema } from './options.js';
import { commonField, type Field } from './scalar.js';
import type { Vector, VectorSpace } from './vector-space.js';

export interface IterationInfo {
  iteration: number;
  /** The method's own estimate. */
  relativeResidual: number;
  elapsedMs: number;
}

/** Options that a solver takes as defaults, and each solve may override. */
export interface ControlOptions {
  /**
   * ‖b − Ax‖₂ must be at most tolerance·‖b‖₂. Default: 1e-8, or else an x that is shown to be as
   * accurate as double precision allows.
   */
  tolerance?: number;
  /** A value of ‖b − Ax‖₂ that suffices by itself. Default: 0. */
  absoluteTolerance?: number;
  /**
   * With 'balanced', the default, the residual must also be small once the equations are brought
   * to a common scale. 'residual' is the test of ‖b − Ax‖₂ alone.
   */
  criterion?: 'balanced' | 'residual';
  /** Adds `errorEstimate` to the result, at about the cost of one more solve. */
  estimateError?: boolean;
  /** Default: the larger of 1000 and 10n. */
  maxIterations?: number;
  timeLimitMs?: number;
  signal?: AbortSignal;
  /** Called after each step. Return false to stop. */
  onIteration?: (info: IterationInfo) => unknown;
  /** Record the residual estimates in the result. */
  history?: boolean;
  /** 'complex' marks a complex right-hand side for a real matrix. */
  field?: Field;
  /** Null vectors of A, or 'constant'. They are projected out of b and x. */
  nullSpace?: NullSpaceInput;
}

export interface RunOptions extends ControlOptions {
  /** The initial guess. Default: zero. */
  x0?: VectorInput;
  /** Receives x, in place of a new array. It may be x0 or b. */
  out?: Float64Array;
  /** Prescribes some unknowns and drops their equations. A solver must have been set up with it. */
  fixed?: FixedUnknowns;
}

/** For several right-hand sides, `x0` and `out` hold one vector for each. */
export interface ManyRunOptions extends ControlOptions {
  x0?: readonly VectorInput[];
  out?: readonly Float64Array[];
  fixed?: ManyFixedUnknowns;
}

/** What a solver keeps of its options, for the solves that do not override them. */
export type SolverDefaults = ControlOptions & Pick<RunOptions, 'fixed'>;

export const controlSchema: OptionSchema<ControlOptions> = {
  tolerance: { type: 'number', min: 0, about: 'relative residual to reach (1e-8)' },
  absoluteTolerance: { type: 'number', min: 0, about: 'residual norm that also suffices (0)' },
  criterion: {
    type: 'choice',
    choices: ['balanced', 'residual'],
    about: 'whether the equations must also hold at a common scale (balanced)',
  },
  estimateError: { type: 'boolean', about: 'estimate the error in x, by one more solve' },
  maxIterations: {
    type: 'integer',
    min: 0,
    max: Infinity,
    about: 'most steps (the larger of 1000 and 10n)',
  },
  timeLimitMs: { type: 'number', min: 0, max: Infinity, about: 'time limit in milliseconds' },
  signal: { type: 'object', about: 'an AbortSignal' },
  onIteration: { type: 'function', about: 'called after each step; return false to stop' },
  history: { type: 'boolean', about: 'record the residual estimates' },
  field: fieldRule,
  nullSpace: { type: 'vectors', about: "null vectors to project out of b and x, or 'constant'" },
};

export const runSchema: OptionSchema<RunOptions> = {
  ...controlSchema,
  x0: { type: 'vector', about: 'initial guess (zero)' },
  out: { type: 'vector', about: 'array that receives x' },
  fixed: fixedRule,
};

export const defaultTolerance = 1e-8;

export const defaultSteps = ({ size }: VectorSpace): number => Math.max(1000, 10 * size);

/** One right-hand side, checked, with every default filled in. */
export interface Request {
  readonly b: Vector;
  /** Receives the solution. It does not overlap b. */
  readonly x: Vector;
  /** May be x itself. */
  readonly x0?: Vector | undefined;
  readonly field: Field;
  readonly tolerance: number;
  readonly absoluteTolerance: number;
  readonly maxIterations: number;
  readonly onIteration?: ControlOptions['onIteration'] | undefined;
  readonly history?: boolean | undefined;
  /** The criterion is 'balanced'. */
  readonly isBalanced?: boolean | undefined;
  /** The caller gave no tolerance, so rounding may excuse a residual above it. */
  readonly forgivesRounding?: boolean | undefined;
  readonly estimateError?: boolean | undefined;
  /** Solver.answer deals with it, so a session need not. */
  readonly nullSpace?: KnownNullSpace | undefined;
  /** Only a solver that was set up with `fixed` takes it. */
  readonly fixed?: Prescription | undefined;
  /** With `fixed`, in place of `nullSpace`: the option, to be checked against the reduced matrix. */
  readonly freeNullSpace?: NullSpaceInput | undefined;
  /** It solves for the error of another solve, and is not itself confirmed. */
  readonly isCorrection?: boolean;
  /** For an inner solve: stop on the method's estimate, and spend no product on checking it. */
  readonly unverified?: boolean;
}

/** Splits options into those that `schema` names and the rest, leaving out undefined values. */
export function splitOptions<T extends object>(
  options: object,
  schema: OptionSchema<T>,
): [T, Record<string, unknown>] {
  const named: Record<string, unknown> = {};
  const rest: Record<string, unknown> = {};
  for (const name of Object.keys(options)) {
    const value = (options as Record<string, unknown>)[name];
    if (value !== undefined) (Object.hasOwn(schema, name) ? named : rest)[name] = value;
  }
  return [named as T, rest];
}

/** Checks the options of a solve and lays them over a solver's defaults. */
export function withDefaults<T extends ControlOptions>(defaults: SolverDefaults, options: T): T {
  checkOptions(options, 'solve', runSchema);
  const merged: RunOptions = Object.assign({}, defaults, splitOptions(options, runSchema)[0]);
  checkSignal(merged.signal);
  if (defaults.fixed && merged.fixed) merged.fixed = fixedOver(defaults.fixed, merged.fixed);
  return merged as T;
}

export function checkSignal(signal: unknown): void {
  if (signal === undefined || typeof (signal as Partial<AbortSignal>).aborted === 'boolean') return;
  throw invalidArgument('signal', signal, 'an AbortSignal');
}

export function makeRequest(
  A: LinearOperator,
  b: RightHandSide,
  options: RunOptions,
  name = 'b',
): Request {
  const field = commonField(A.field, options.field ?? fieldOfColumn(b, name));
  const rhs = checkedVector(b, name, A.space(field).length, field);
  const domain = A.space(field, 'cols');
  const x0 = options.x0 && checkedVector(options.x0, 'x0', domain.length, field);
  const x = outputVector(options.out, domain.length);
  const { tolerance, absoluteTolerance, fixed, nullSpace } = options;
  if (fixed) checkEquationsFit(A);
  const isBalanced = options.criterion !== 'residual';
  return {
    b: options.out && overlap(rhs, x) ? rhs.slice() : rhs,
    x,
    x0,
    field,
    tolerance: tolerance ?? defaultTolerance,
    absoluteTolerance: absoluteTolerance ?? 0,
    isBalanced,
    forgivesRounding: isBalanced && tolerance === undefined && !absoluteTolerance,
    estimateError: options.estimateError,
    maxIterations: options.maxIterations ?? defaultSteps(domain),
    onIteration: options.onIteration,
    history: options.history,
    nullSpace: nullSpace && !fixed ? knownNullSpace(A, field, nullSpace) : undefined,
    fixed: fixed && prescriptionOf(A, field, fixed),
    freeNullSpace: fixed && nullSpace,
  };
}

export function makeRequests(
  A: LinearOperator,
  columns: readonly RightHandSide[],
  options: ManyRunOptions,
): Request[] {
  const { x0, out, nullSpace: given, fixed, ...control } = options;
  for (const [name, list] of Object.entries({ B: columns, x0, out })) {
    if (list === undefined && name !== 'B') continue;
    if (!Array.isArray(list)) throw invalidArgument(name, list, 'an array of vectors');
    if (list.length === columns.length) continue;
    const message = `${name} holds ${list.length} vectors; expected ${columns.length}.`;
    throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
  }
  const isComplex = (b: unknown, k: number): boolean => fieldOfColumn(b, `B[${k}]`) === 'complex';
  const field = commonField(
    A.field,
    control.field ?? (columns.some(isComplex) ? 'complex' : 'real'),
  );
  const nullSpace = given && !fixed ? knownNullSpace(A, field, given) : undefined;
  const requests = Array.from(columns, (b, k) => {
    const own = {
      ...control,
      field,
      x0: x0?.[k],
      out: out?.[k],
      fixed: fixed && fixedOfColumn(fixed, k, columns.length),
    };
    const request = {
      ...makeRequest(A, b, own, `B[${k}]`),
      nullSpace,
      freeNullSpace: fixed && given,
    };
    // One column's output may be another's input.
    return out ? { ...request, b: request.b.slice(), x0: request.x0?.slice() } : request;
  });
  if (out) checkApart(requests.map(({ x }) => x));
  return requests;
}

/** A solution that a later one overwrote would still be reported as converged. */
function checkApart(outputs: readonly Vector[]): void {
  const latestIn = new Map<ArrayBufferLike, number>();
  const byOffset = [...outputs.keys()].sort(
    (j, k) => outputs[j].byteOffset - outputs[k].byteOffset,
  );
  for (const k of byOffset) {
    const j = latestIn.get(outputs[k].buffer);
    if (j !== undefined && overlap(outputs[j], outputs[k])) {
      const message = `out[${k}] overlaps out[${j}]; expected an array of its own for each column.`;
      throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
    }
    latestIn.set(outputs[k].buffer, k);
  }
}
