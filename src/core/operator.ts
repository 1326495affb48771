import { vectorKernels } from '../native/vectors.js';
import { AbortError, invalidArgument, SkewsolveError } from './errors.js';
import { foreignColumn } from './foreign-entries.js';
import { toFloat64, type VectorInput } from './input.js';
import {
  type ApplyOptions,
  callVectorFunction,
  fieldRule,
  LinearMap,
  type VectorFunction,
} from './linear-map.js';
import { checkOption } from './options.js';
import type { Preconditioner } from './preconditioner.js';
import type { AnyFloat64Array } from './returned.js';
import { type Field, widthOf } from './scalar.js';
import {
  bitOf,
  nameOfStructure,
  type Structure,
  structures,
  type StructureSet,
  structureSet,
} from './structure.js';
import { type Vector, VectorSpace } from './vector-space.js';

/** A matrix known only by its products. */
export interface Operator {
  readonly rows: number;
  readonly cols: number;
  /** Default: 'real'. */
  readonly field?: Field;
  /** Taken on trust. Without it `auto` assumes nothing, and a named method what it needs. */
  readonly structure?: Structure;
  /** Writes A·x into `out`, which arrives zeroed, or returns it. */
  multiply(x: AnyFloat64Array, out: AnyFloat64Array): unknown;
  /** The same for A*, the conjugate transpose. A declared structure can stand in for it. */
  multiplyAdjoint?(x: AnyFloat64Array, out: AnyFloat64Array): unknown;
}

/** y = alpha·(op(A) + shift·I)·x + beta·z. */
export interface FusedProduct {
  x: Vector;
  y: Vector;
  adjoint: boolean;
  alpha: number;
  shift: number;
  beta: number;
  /** May be y. Absent when beta is 0. */
  z: Vector | undefined;
  /** Besides ‖y‖², dotWith*y is wanted. */
  dotWith: Vector | undefined;
}

/** A row's size is the sum of its entries' moduli. */
export interface RowSummary {
  /** Among the rows that are not empty. */
  least: number;
  largest: number;
  hasEmpty: boolean;
  /** Every row adds up to zero, but for rounding. */
  sumsVanish: boolean;
}

/** A vector in twice the precision, as a sum of two. */
export interface PreciseVector {
  high: Vector;
  low: Vector;
}

export const sizeRule = { type: 'integer', min: 0, max: 2 ** 31 - 1 } as const;

/** The base of SparseMatrix and of every operator made from others. */
export abstract class LinearOperator extends LinearMap implements Operator {
  readonly structure: Structure;
  /** @internal Present if the entries are known, and with it applyModuli. */
  readonly rowSummary: RowSummary | undefined;

  constructor(
    rows: number,
    cols: number,
    field: Field,
    /** @internal Undefined when nothing is known, not even that there is no structure. */
    readonly structures: StructureSet | undefined,
  ) {
    super(rows, cols, field);
    this.structure = nameOfStructure(field, structures ?? 0);
  }

  /** Whether it is known to have a structure, under any name: the identity is also shifted-skew. */
  has(structure: Structure): boolean {
    return ((this.structures ?? bitOf('general')) & bitOf(structure)) !== 0;
  }

  /** A·x. */
  multiply(x: VectorInput, out?: Float64Array, options?: ApplyOptions): AnyFloat64Array {
    return together(this, 'multiply', () => this.applyChecked(x, out, options, false));
  }

  /** A*·x, with the conjugate transpose. */
  multiplyAdjoint(x: VectorInput, out?: Float64Array, options?: ApplyOptions): AnyFloat64Array {
    return together(this, 'multiplyAdjoint', () => this.applyChecked(x, out, options, true));
  }

  /** @internal The space of A·x ('rows') or of x ('cols'). */
  space(field: Field, side: 'rows' | 'cols' = 'rows'): VectorSpace {
    return new VectorSpace(this[side], field);
  }

  /** @internal The least 1-norm of a column that is not zero; Infinity if that is not known. */
  leastColumnNorm(): number {
    return Infinity;
  }

  /** @internal What to tell a caller who may have given one triangle of a matrix with such a structure. */
  adviceOnTriangle(_wanted: readonly Structure[]): string | undefined {
    return undefined;
  }

  /** @internal Why a solution cannot be the only one, if the shape or the rows of A show that. */
  evidentSingularity(): string | undefined {
    const { rows, cols, rowSummary } = this;
    if (rows < cols) return 'A has more columns than rows';
    if (cols === 0) return undefined;
    if (rows === cols && rowSummary?.hasEmpty) return 'A is singular: one of its rows is empty';
    if (rowSummary?.sumsVanish) return 'A is singular: its rows add up to zero';
    const isOddSkew = rows % 2 === 1 && this.has('skew');
    return isOddSkew ? 'A is singular: it is skew-symmetric and its order is odd' : undefined;
  }

  /** @internal Subtracts from x its mean on each connected component, where those are known. */
  removeConstants?(field: Field, x: Vector): void;

  /** @internal These rows (by default all) and columns as a new matrix, where entries are known. */
  entriesAt?(rows: Int32Array | undefined, columns: Int32Array): LinearOperator;

  /** @internal Only where the entries are stored. */
  withValues?(values: VectorInput): LinearOperator;

  /** @internal y = |A|·x, or |A*|·x, for real vectors. `patternOnly` puts 1 for each entry. */
  applyModuli(_x: Vector, _y: Vector, _adjoint: boolean, _patternOnly?: boolean): Vector {
    throw new SkewsolveError('ERR_UNSUPPORTED', 'The entries of this operator are not known.');
  }

  /** @internal y −= A·x, or A*·x, in twice the precision, if it can. */
  subtractPrecisely(_x: Vector, _y: PreciseVector, _adjoint: boolean): boolean {
    return false;
  }

  /** @internal Does the product in one pass and leaves its sums in the registers, if it can. */
  applyFused(_product: FusedProduct): boolean {
    return false;
  }

  /** @internal Builds a preconditioner from an id. A distributed matrix builds one on each rank. */
  buildPreconditioner(build: (A: LinearOperator) => Preconditioner): Preconditioner {
    return build(this);
  }

  /** @internal A* is ±A, or ±conj(A) for a complex symmetric or skew matrix. */
  protected applyAdjointByStructure(x: Vector, y: Vector): void {
    if (this.has('hermitian') || this.has('skew-hermitian')) {
      this.applyInto(x, y, false);
    } else {
      this.workspace.lend(x.length, (conjugated) => {
        vectorKernels.conjugate(x, conjugated);
        this.applyInto(conjugated, y, false);
        vectorKernels.conjugate(y, y);
      });
    }
    if (this.has('skew-hermitian') || this.has('skew'))
      this.space(this.fieldOfCall(x, y)).combine(y, -1, y);
  }

  /** @internal Takes over a preconditioner that sees each rank's block alone, and couples those. */
  addCoarseLevels(M: Preconditioner): Preconditioner {
    return M;
  }

  protected override localSize(side: 'rows' | 'cols'): number {
    return this.space('real', side).length;
  }

  /** @internal */
  override get typeName(): string {
    return 'LinearOperator';
  }

  /** @internal */
  protected override summary(): object {
    const { rows, cols, field, structure } = this;
    return { rows, cols, field, structure };
  }
}

/** VectorSpace.together, for an argument A that has not been checked yet. */
export function together<T>(A: unknown, settings: unknown, work: () => T): T {
  return A instanceof LinearOperator ? A.space('real').together(settings, work) : work();
}

/** Throws AbortError if the signal is aborted in any of the processes that share A. */
export function throwIfAbortedAnywhere(
  A: LinearOperator,
  signal: AbortSignal | undefined,
  result: unknown,
): void {
  if (!A.space('real').isTrueAnywhere(signal?.aborted ?? false)) return;
  throw new AbortError(result, signal?.reason);
}

class MatrixFreeOperator extends LinearOperator {
  override readonly hasAdjoint: boolean;
  private readonly plain: VectorFunction;
  private readonly adjoint: VectorFunction | undefined;

  constructor(given: Operator) {
    const { rows, cols, field = 'real', structure } = given;
    super(rows, cols, field, structure && structureSet(field, structure));
    this.plain = given.multiply.bind(given);
    this.adjoint = given.multiplyAdjoint?.bind(given);
    this.hasAdjoint =
      this.adjoint !== undefined ||
      (['hermitian', 'skew-hermitian', 'symmetric', 'skew'] as const).some((s) => this.has(s));
  }

  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    if (this.fieldOfCall(x, y) !== this.field) {
      this.applyByParts(x, y, (input, output) => {
        this.applyInto(input, output, adjoint);
      });
    } else if (!adjoint) {
      callVectorFunction(this.plain, 'multiply', x, y);
    } else if (this.adjoint) {
      callVectorFunction(this.adjoint, 'multiplyAdjoint', x, y);
    } else {
      this.applyAdjointByStructure(x, y);
    }
  }
}

/** Checks a caller's matrix or operator object. The result is the caller's: hold it, never own it. */
export function asOperator(given: unknown, name = 'A'): LinearOperator {
  if (given instanceof LinearOperator) {
    given.assertLive();
    return given;
  }
  const operator = given as Partial<Operator> | null | undefined;
  if (typeof operator?.multiply !== 'function' || operator.rows === undefined) {
    const expected =
      'a SparseMatrix or an object with rows, cols and multiply ' +
      (typeof given === 'function'
        ? '(a bare function serves only where b gives its size)'
        : '(SparseMatrix.from converts nested arrays and the matrices of other packages)');
    throw invalidArgument(name, given, expected);
  }
  checkOption(`${name}.rows`, operator.rows, sizeRule);
  checkOption(`${name}.cols`, operator.cols, sizeRule);
  checkOption(`${name}.field`, operator.field ?? 'real', fieldRule);
  if (operator.multiplyAdjoint !== undefined) {
    checkOption(`${name}.multiplyAdjoint`, (given as Record<string, unknown>).multiplyAdjoint, {
      type: 'function',
    });
  }
  const square = operator.rows === operator.cols;
  const choices = square ? structures : ['general'];
  checkOption(`${name}.structure`, operator.structure ?? 'general', { type: 'choice', choices });
  return new MatrixFreeOperator(operator as Operator);
}

/** A matrix, an operator, or a function that multiplies by a square matrix of b's size. */
export type OperatorInput = Operator | VectorFunction;

/** `asOperator` for a call that has a right-hand side, from which a bare function takes its size. */
export function operatorFor(A: unknown, b: unknown, options: unknown, name = 'b'): LinearOperator {
  if (typeof A !== 'function' || 'multiply' in A) return asOperator(A);
  const column = foreignColumn(b, name);
  const { field = column?.field ?? 'real' } = Object(options) as ApplyOptions;
  checkOption('field', field, fieldRule);
  const { length } = column?.values ?? toFloat64(b, name);
  const rows = Math.ceil(length / widthOf(column?.field ?? field));
  return asOperator({ rows, cols: rows, field, multiply: A });
}

/** The same for a list of right-hand sides, which is checked later. */
export function operatorForMany(A: unknown, columns: unknown, options: unknown): LinearOperator {
  const first: unknown = Array.isArray(columns) ? columns[0] : undefined;
  return operatorFor(A, first ?? [], options, 'B[0]');
}
