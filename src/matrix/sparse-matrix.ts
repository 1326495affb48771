import { describe, hasCode, invalidArgument, SkewsolveError } from '../core/errors.js';
import {
  checkedVector,
  constantVector,
  isScalar,
  outputVector,
  toFloat64,
  toIndices,
  type VectorInput,
  widened,
} from '../core/input.js';
import { fieldRule } from '../core/linear-map.js';
import {
  type FusedProduct,
  LinearOperator,
  type PreciseVector,
  type RowSummary,
  sizeRule,
} from '../core/operator.js';
import { checkOption, checkOptions, type Constraint, type OptionSchema } from '../core/options.js';
import { portable } from '../core/portable.js';
import type { AnyFloat64Array, FieldScalar } from '../core/returned.js';
import {
  commonField,
  type Field,
  fieldOf,
  readScalar,
  type Scalar,
  widthOf,
} from '../core/scalar.js';
import { type Structure, structures } from '../core/structure.js';
import { setCoefficient, type Vector } from '../core/vector-space.js';
import type { Handle } from '../native/addon.js';
import { type Indices, indexKernels } from '../native/index-lists.js';
import { type Layout, matrixKernels, type NativeMatrix } from '../native/matrix.js';
import { Flag, registers, Slot } from '../native/vectors.js';
import { weightingKernels } from '../native/weighting.js';
import { blockGrid } from './block-grid.js';
import { tripletsOfForeign } from './foreign.js';
import {
  type CscInput,
  type Csr,
  type CsrInput,
  type DiagonalOptions,
  type MatrixNorm,
  type MatrixOptions,
  type TripletInput,
  type Triplets,
  tripletsOfDense,
  type ValuesOptions,
} from './input-forms.js';
import { declarationAdvice, sidesOf } from './one-triangle.js';
import { ValueOrder } from './value-order.js';

const optionSchema: OptionSchema<MatrixOptions> = {
  field: fieldRule,
  structure: { type: 'choice', choices: structures, about: 'what one triangle stands for' },
  layout: {
    type: 'choice',
    choices: ['automatic', 'rows', 'half-rows', 'half-tiles', 'diagonals'],
    about: 'forces a storage layout',
  },
  keepZeros: { type: 'boolean', about: 'keep the positions of zeros in the pattern' },
};

const valuesSchema: OptionSchema<ValuesOptions> = {
  order: { type: 'choice', choices: ['given', 'stored'], about: 'how the values are listed' },
};

const offsetRule = { ...sizeRule, min: -sizeRule.max } as const;

const diagonalSchema: OptionSchema<DiagonalOptions> = {
  field: fieldRule,
  offset: { ...offsetRule, about: 'how far above the main diagonal (0)' },
};

/** Each row of a dense copy is an object on the JavaScript heap. */
const mostDenseRows = 2 ** 22;

const foundEntry = new Float64Array(2);

/** The names of the arrays that give rows and columns in each form. */
const indexArrays = {
  triplets: ['rowIndices', 'columnIndices'],
  csr: ['rowPointers', 'columnIndices'],
  csc: ['rowIndices', 'columnPointers'],
} as const;

/** An immutable sparse matrix in native memory. It stores no zeros. */
export class SparseMatrix extends LinearOperator {
  static {
    portable(this, 'SparseMatrix');
  }

  /** The nonzero entries, counting both triangles. */
  readonly nnz: number;
  /** The native memory that it holds. */
  readonly bytes: number;
  /** @internal */
  readonly handle: Handle;
  /** @internal Whether its structure holds only to rounding. */
  readonly isRounded: boolean;
  /** @internal σ if the diagonal is the real constant σ, and otherwise NaN. */
  readonly constantDiagonal: number;
  /** @internal */
  override readonly rowSummary: RowSummary;
  /** @internal The order in which its values were given, unless it is that of toCsr. */
  readonly order: Handle | undefined;
  private readonly givenOrder: ValueOrder | undefined;
  private storedOrder: ValueOrder | undefined;
  /** What `get` looks entries up in, from its first call on. */
  private plainRows: Handle | undefined;
  private knownLayout: Layout | undefined;
  private leastColumn: number | undefined;

  private constructor(native: NativeMatrix, sharedOrder?: ValueOrder) {
    if ((native as Partial<NativeMatrix> | undefined)?.handle === undefined) {
      const message =
        'Build a SparseMatrix with fromTriplets, fromCsr, fromCsc, fromDense or from.';
      throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
    }
    super(native.rows, native.cols, native.field, native.structures);
    this.nnz = native.nnz;
    this.bytes = native.bytes;
    this.knownLayout = native.layout;
    this.isRounded = native.isRounded;
    this.constantDiagonal = native.constantDiagonal;
    this.rowSummary = native.rowSummary;
    this.handle = this.ownHandle(native.handle);
    this.givenOrder = native.order
      ? this.own(new ValueOrder(native.order))
      : sharedOrder && this.hold(sharedOrder);
    this.order = this.givenOrder?.handle;
  }

  /** How it is stored for products. A result of algebra takes that form when this is first read. */
  get layout(): Layout {
    try {
      return (this.knownLayout ??= matrixKernels.layoutOf(this.handle));
    } catch (error) {
      if (hasCode(error, 'ERR_DISPOSED')) return 'rows';
      throw error;
    }
  }

  /** @internal Takes over a matrix that a native call has made. */
  static adopt(native: NativeMatrix): SparseMatrix {
    return new SparseMatrix(native);
  }

  /** From entries in any order. Duplicates are summed. */
  static fromTriplets(input: TripletInput): SparseMatrix {
    return assemble('triplets', input);
  }

  static fromCsr(input: CsrInput): SparseMatrix {
    return assemble('csr', input);
  }

  static fromCsc(input: CscInput): SparseMatrix {
    return assemble('csc', input);
  }

  /** From an array of rows. Complex rows are interleaved, and so twice as long. */
  static fromDense(rows: readonly VectorInput[], options: MatrixOptions = {}): SparseMatrix {
    checkOptions(options, 'matrix', optionSchema);
    return assemble('triplets', { ...options, ...tripletsOfDense(rows, options) });
  }

  /** From nested arrays, or from a matrix of mathjs, ml-matrix or ml-sparse-matrix. */
  static from(foreign: unknown): SparseMatrix {
    if (foreign instanceof SparseMatrix) return SparseMatrix.fromCsr(foreign.toCsr());
    return assemble('triplets', tripletsOfForeign(foreign));
  }

  static identity(n: number, options: Pick<MatrixOptions, 'field'> = {}): SparseMatrix {
    checkOption('n', n, sizeRule);
    checkOptions(options, 'identity', { field: fieldRule });
    return SparseMatrix.fromDiagonal(constantVector(1, n, options.field ?? 'real'), options);
  }

  static zeros(rows: number, cols = rows): SparseMatrix {
    return assemble('triplets', { rows, cols, rowIndices: [], columnIndices: [], values: [] });
  }

  /** The square matrix with these values on one diagonal. */
  static fromDiagonal(values: VectorInput, options: DiagonalOptions = {}): SparseMatrix {
    checkOptions(options, 'fromDiagonal', diagonalSchema);
    const { field = 'real', offset = 0 } = options;
    const entries = toFloat64(values, 'values');
    checkedVector(entries, 'values', widthOf(field) * Math.ceil(entries.length / widthOf(field)));
    return new SparseMatrix(matrixKernels.fromDiagonal(field, entries, offset));
  }

  /** From rows of blocks, of any count and shape. `null` stands for a block of zeros. */
  static fromBlocks(
    blocks: readonly (readonly (SparseMatrix | null | undefined)[])[],
  ): SparseMatrix {
    const grid = blockGrid(blocks, operand);
    const handles = grid.blocks.map((row) => row.map((block) => block?.handle));
    return new SparseMatrix(matrixKernels.joinBlocks(handles, grid.heights, grid.widths));
  }

  /** A new matrix with these values, by default in the order that this one's were given. */
  override withValues(values: VectorInput, options?: ValuesOptions): SparseMatrix {
    this.assertLive();
    if (options !== undefined) checkOptions(options, 'withValues', valuesSchema);
    const numbers = toFloat64(values, 'values');
    const given = options?.order === 'stored' ? undefined : this.givenOrder;
    const order =
      given ??
      (this.storedOrder ??= this.own(
        new ValueOrder(matrixKernels.storedOrder(this.handle, this.order)),
      ));
    return new SparseMatrix(matrixKernels.withValues(order.handle, numbers, true), order);
  }

  /** A copy of the whole matrix, with sorted rows. */
  toCsr(): Csr {
    this.assertLive();
    const { rows, cols, field } = this;
    return { rows, cols, field, ...matrixKernels.toCsr(this.handle, this.order) };
  }

  /** The entries of `toCsr`, in the form that `fromTriplets` takes. */
  toTriplets(): Triplets {
    const { rowPointers, ...rest } = this.toCsr();
    return { ...rest, rowIndices: indexKernels.rowsOfEntries(rowPointers) };
  }

  /** The rows, in the form that `fromDense` takes. They are views of one buffer. */
  toDense(): AnyFloat64Array[] {
    this.assertLive();
    const length = this.cols * widthOf(this.field);
    if (this.rows * length >= 2 ** 31 || this.rows > mostDenseRows) {
      const message = `A dense ${this.rows}×${this.cols} matrix is too large.`;
      throw new SkewsolveError('ERR_SIZE_LIMIT', message);
    }
    const entries = outputVector(undefined, this.rows * length);
    matrixKernels.writeDense(this.handle, entries);
    const rowAt = (_: unknown, i: number): Vector => entries.subarray(i * length, (i + 1) * length);
    return Array.from({ length: this.rows }, rowAt);
  }

  /** The entry in row i and column j: a number, or { re, im } for a complex matrix. */
  get(i: number, j: number): FieldScalar {
    this.assertLive();
    checkIndex('i', i, this.rows);
    checkIndex('j', j, this.cols);
    this.plainRows ??= this.ownHandle(matrixKernels.byRows(this.handle));
    matrixKernels.entryAt(this.plainRows, this.field, i, j, foundEntry);
    return readScalar(foundEntry, 0, this.field);
  }

  /** The entries (i, i + offset). */
  diagonal(offset = 0): AnyFloat64Array {
    this.assertLive();
    checkOption('offset', offset, offsetRule);
    const count = Math.min(this.rows + Math.min(offset, 0), this.cols - Math.max(offset, 0));
    const entries = outputVector(undefined, Math.max(count, 0) * widthOf(this.field));
    matrixKernels.diagonal(this.handle, offset, entries);
    return entries;
  }

  rowSums(): AnyFloat64Array {
    return this.multiply(constantVector(1, this.cols, this.field));
  }

  columnSums(): AnyFloat64Array {
    const conjugates = this.multiplyAdjoint(constantVector(1, this.rows, this.field));
    return this.space(this.field, 'cols').conjugate(conjugates, conjugates);
  }

  norm(kind: MatrixNorm = 'frobenius'): number {
    this.assertLive();
    checkOption('kind', kind, { type: 'choice', choices: ['frobenius', 'one', 'infinity', 'max'] });
    return matrixKernels.norms(this.handle)[kind];
  }

  /** Aᵀ, with no conjugate. */
  transpose(): SparseMatrix {
    this.assertLive();
    return new SparseMatrix(matrixKernels.transposeMatrix(this.handle, false));
  }

  /** A*, the conjugate transpose. */
  adjoint(): SparseMatrix {
    this.assertLive();
    return new SparseMatrix(matrixKernels.transposeMatrix(this.handle, true));
  }

  /** The given rows and columns, which may come in any order and repeat. `null` stands for all. */
  submatrix(rows: VectorInput | null, columns: VectorInput | null): SparseMatrix {
    const listed = (given: unknown, name: string, count: number): Indices =>
      given === null ? indexKernels.indexRange(0, count) : toIndices(given, name);
    const lists = [listed(rows, 'rows', this.rows), listed(columns, 'columns', this.cols)] as const;
    this.assertLive();
    return new SparseMatrix(matrixKernels.submatrix(this.handle, ...lists));
  }

  /** The entries on and below the diagonal with this offset, so −1 leaves out the main one. */
  lowerTriangle(offset = 0): SparseMatrix {
    this.assertLive();
    checkOption('offset', offset, offsetRule);
    return new SparseMatrix(matrixKernels.bandOf(this.handle, offsetRule.min, offset));
  }

  /** The entries on and above the diagonal with this offset, so 1 leaves out the main one. */
  upperTriangle(offset = 0): SparseMatrix {
    this.assertLive();
    checkOption('offset', offset, offsetRule);
    return new SparseMatrix(matrixKernels.bandOf(this.handle, offset, offsetRule.max));
  }

  /** diag(left)·A·diag(right). `null` leaves a side as it is, and a doubled length is complex. */
  scaled(left: VectorInput | null, right: VectorInput | null = null): SparseMatrix {
    const sides = [scalesOf(left, 'left', this.rows), scalesOf(right, 'right', this.cols)];
    const field = commonField(this.field, ...sides.map((side) => side?.field ?? 'real'));
    const scales = sides.map((side) => side && (side.field === field ? side.x : widened(side.x)));
    this.assertLive();
    return new SparseMatrix(matrixKernels.scaleMatrix(this.handle, field, ...scales));
  }

  /** A·B, or a multiple of A. The products A*·A and Aᵀ·A have their symmetry to the bit. */
  times(B: SparseMatrix | Scalar): SparseMatrix {
    this.assertLive();
    if (!isScalar(B)) {
      return new SparseMatrix(matrixKernels.multiplyMatrices(this.handle, operand(B, 'B').handle));
    }
    checkOption('B', B, { type: 'scalar' });
    return this.scaled(constantVector(B, this.rows, fieldOf(B)));
  }

  /** The Kronecker product A ⊗ B, whose block (i, j) is aᵢⱼ·B. */
  kron(B: SparseMatrix): SparseMatrix {
    this.assertLive();
    return new SparseMatrix(matrixKernels.kroneckerProduct(this.handle, operand(B, 'B').handle));
  }

  /** @internal */
  override entriesAt(rows: Int32Array | undefined, columns: Int32Array): SparseMatrix {
    return this.whileHeld(() => this.submatrix(rows ?? null, columns));
  }

  /** @internal */
  override removeConstants(field: Field, x: Vector): void {
    weightingKernels.removeComponentMeans(this.handle, field === 'complex', x);
  }

  /** @internal */
  override leastColumnNorm(): number {
    try {
      return (this.leastColumn ??= matrixKernels.norms(this.handle).leastColumn);
    } catch (error) {
      if (hasCode(error, 'ERR_MEMORY_BUDGET')) return Infinity;
      throw error;
    }
  }

  /** @internal */
  override adviceOnTriangle(wanted: readonly Structure[]): string | undefined {
    const { lower, upper } = sidesOf(this.toCsr());
    return lower === upper ? undefined : declarationAdvice(this, wanted);
  }

  /** @internal */
  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    matrixKernels.apply(this.handle, adjoint, x, y);
  }

  /** @internal */
  override applyManyInto(x: readonly Vector[], y: readonly Vector[], adjoint: boolean): void {
    matrixKernels.applyMany(this.handle, adjoint, x, y);
  }

  /** @internal */
  override applyModuli(x: Vector, y: Vector, adjoint: boolean, patternOnly = false): Vector {
    weightingKernels.addModuli(this.handle, adjoint, patternOnly, x, y.fill(0));
    return y;
  }

  /** @internal */
  override subtractPrecisely(x: Vector, { high, low }: PreciseVector, adjoint: boolean): boolean {
    const complex = this.fieldOfCall(x, high) === 'complex';
    weightingKernels.subtractPrecisely(this.handle, adjoint, complex, x, high, low);
    return true;
  }

  /** @internal */
  override applyFused({ x, y, adjoint, alpha, shift, beta, z, dotWith }: FusedProduct): boolean {
    if (x.length + y.length !== (this.rows + this.cols) * widthOf(this.field)) return false;
    setCoefficient(0, alpha);
    setCoefficient(1, beta);
    setCoefficient(2, shift);
    registers[Slot.flags] = Flag.reduce;
    matrixKernels.product(registers, this.handle, adjoint, x, y, z, dotWith);
    return true;
  }

  /** @internal */
  override get typeName(): string {
    return 'SparseMatrix';
  }

  /** @internal */
  protected override summary(): object {
    return { ...super.summary(), nnz: this.nnz };
  }
}

function assemble(
  form: keyof typeof indexArrays,
  input: TripletInput | CsrInput | CscInput,
): SparseMatrix {
  const [rowName, columnName] = indexArrays[form];
  const vector: Constraint = { type: 'vector' };
  const required = { rows: sizeRule, cols: sizeRule, [rowName]: vector, [columnName]: vector };
  const rules = Object.entries<Constraint>({ ...required, values: vector });
  const schema = Object.fromEntries(rules.map(([name, rule]) => [name, { ...rule, about: '' }]));
  checkOptions(input, 'matrix', optionSchema, schema);
  const given = input as unknown as Record<string, unknown>;
  for (const [name, rule] of rules) checkOption(name, given[name], rule);

  const indices = (name: string): Indices => toIndices(given[name], name);
  const { rows, cols, structure = 'general', layout = 'automatic', keepZeros = false } = input;
  const field: Field = input.field ?? 'real';
  return SparseMatrix.adopt(
    matrixKernels.assemble(
      { form, rows, cols, field, structure, layout, keepZeros },
      indices(rowName),
      indices(columnName),
      toFloat64(input.values, 'values'),
    ),
  );
}

function operand(given: unknown, name: string): SparseMatrix {
  if (!(given instanceof SparseMatrix)) {
    const isVector = Array.isArray(given) || ArrayBuffer.isView(given);
    const advice = isVector ? 'multiply takes a vector' : 'toSparseMatrix writes out an operator';
    throw invalidArgument(name, given, `a SparseMatrix (${advice})`);
  }
  given.assertLive();
  return given;
}

function checkIndex(name: string, index: number, count: number): void {
  if (Number.isInteger(index) && index >= 0 && index < count) return;
  const expected = `a whole number that is at least 0 and less than ${count}`;
  throw new SkewsolveError('ERR_BAD_INDEX', `${name} is ${describe(index)}; expected ${expected}.`);
}

function scalesOf(
  given: unknown,
  name: string,
  count: number,
): { x: Vector; field: Field } | undefined {
  if (given === null || given === undefined) return undefined;
  const x = toFloat64(given, name);
  const field = count > 0 && x.length === 2 * count ? 'complex' : 'real';
  return { x: checkedVector(x, name, count * widthOf(field)), field };
}

/** A as a SparseMatrix, for something that needs its entries. */
export function requireEntries(A: unknown, user: string): SparseMatrix {
  if (A instanceof SparseMatrix) return A;
  if (typeof A !== 'object' || A === null || !('multiply' in A)) {
    throw invalidArgument('A', A, 'a SparseMatrix');
  }
  if (A instanceof LinearOperator && A.space('real').isDistributed()) {
    const advice = 'Use blockJacobi or schwarz, which work on the part of each rank.';
    throw new SkewsolveError(
      'ERR_UNSUPPORTED',
      `${user} cannot run distributed, since it needs the whole matrix. ${advice}`,
    );
  }
  const message = `${user} needs the matrix's entries, but A is an operator. Pass a SparseMatrix.`;
  throw new SkewsolveError('ERR_STRUCTURE', message);
}
