// Operators made from others. Sums and parts of sparse matrices are sparse matrices again, so that
// they can be factored; everything else applies its operands in turn.
import { countProducts } from '../core/counters.js';
import { invalidArgument, SkewsolveError } from '../core/errors.js';
import { checkSquare } from '../core/method.js';
import { asOperator, type FusedProduct, LinearOperator, type Operator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import {
  commonField,
  type Complex,
  conj,
  type Field,
  fieldOf,
  im,
  isZero,
  re,
  type Scalar,
} from '../core/scalar.js';
import { type Structure, structureSet } from '../core/structure.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { addMatrices, hermitianPartOf, shiftMatrix, skewPartOf } from './algebra.js';
import { SparseMatrix } from './sparse-matrix.js';

/** An operator that can be written out as a matrix if all its operands can. */
export abstract class CompositeOperator extends LinearOperator {
  /** @internal */
  abstract assemble(): SparseMatrix;
}

/** A new SparseMatrix equal to an operator that was made from sparse matrices. */
export function toSparseMatrix(A: Operator): SparseMatrix {
  return assembled(asOperator(A));
}

/** The same without the checks, for an operand that its creator may have disposed of. */
export function assembled(A: LinearOperator): SparseMatrix {
  if (A instanceof CompositeOperator) return A.assemble();
  if (A instanceof SparseMatrix) return A.whileHeld(() => SparseMatrix.from(A));
  throw new SkewsolveError('ERR_STRUCTURE', 'A matrix-free operator has no entries to assemble.');
}

/** a·A + b·B + shift·I. */
export class Combination extends CompositeOperator {
  static {
    portable(this, 'Combination');
  }

  override readonly hasAdjoint: boolean;

  constructor(
    private readonly a: Scalar,
    private readonly A: LinearOperator,
    private readonly b: Scalar,
    private readonly B: LinearOperator,
    private readonly shift: Scalar,
    known = sharedStructures([A, B], [a, b], shift),
  ) {
    const field = commonField(A.field, B.field, ...[a, b, shift].map(fieldOf));
    const kept = known.filter((name) => field === 'real' || name !== 'shifted-skew');
    super(A.rows, A.cols, field, kept.length > 0 ? structureSet(field, ...kept) : undefined);
    this.hasAdjoint = this.hold(A).hasAdjoint && this.hold(B).hasAdjoint;
  }

  override space(field: Field, side: 'rows' | 'cols' = 'rows'): VectorSpace {
    return this.A.space(field, side);
  }

  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    const [a, b, shift] = [this.a, this.b, this.shift].map((c) => (adjoint ? conj(c) : c));
    const space = this.space(this.fieldOfCall(x, y), adjoint ? 'cols' : 'rows');
    this.A.applyInto(x, y, adjoint);
    if (isZero(b)) {
      space.combine(y, a, y, shift, x);
      return;
    }
    this.workspace.lend(y.length, (other) => {
      this.B.applyInto(x, other, adjoint);
      space.combine(y, a, y, b, other, shift, x);
    });
  }

  assemble(): SparseMatrix {
    using A = assembled(this.A);
    using B = assembled(this.B);
    if (isZero(this.shift)) return addMatrices(this.a, A, this.b, B);
    using sum = addMatrices(this.a, A, this.b, B);
    return shiftMatrix(sum, this.shift);
  }
}

/** The structures that a combination inherits. */
function sharedStructures(parts: LinearOperator[], factors: Scalar[], shift: Scalar): Structure[] {
  const real = factors.every((factor) => im(factor) === 0);
  const survives: Partial<Record<Structure, boolean>> = {
    symmetric: true,
    hermitian: real && im(shift) === 0,
    skew: isZero(shift),
    'skew-hermitian': real && re(shift) === 0,
    'shifted-skew': true,
  };
  const names = Object.keys(survives) as Structure[];
  return names.filter((name) => survives[name] && parts.every((part) => part.has(name)));
}

export class Adjoint extends CompositeOperator {
  static {
    portable(this, 'Adjoint');
  }

  constructor(readonly original: LinearOperator) {
    super(original.cols, original.rows, original.field, original.structures);
    this.hold(original);
  }

  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    countProducts(this.original);
    this.original.applyInto(x, y, !adjoint);
  }

  override applyManyInto(x: readonly Vector[], y: readonly Vector[], adjoint: boolean): void {
    countProducts(this.original, x.length);
    this.original.applyManyInto(x, y, !adjoint);
  }

  override applyFused(product: FusedProduct): boolean {
    const isDone = this.original.applyFused({ ...product, adjoint: !product.adjoint });
    if (isDone) countProducts(this.original);
    return isDone;
  }

  override space(field: Field, side: 'rows' | 'cols' = 'rows'): VectorSpace {
    return this.original.space(field, side === 'rows' ? 'cols' : 'rows');
  }

  assemble(): SparseMatrix {
    using A = assembled(this.original);
    return A.adjoint();
  }
}

export class Product extends CompositeOperator {
  static {
    portable(this, 'Product');
  }

  override readonly hasAdjoint: boolean;

  constructor(
    private readonly A: LinearOperator,
    private readonly B: LinearOperator,
  ) {
    const field = commonField(A.field, B.field);
    const gram =
      (A instanceof Adjoint && A.original === B) || (B instanceof Adjoint && B.original === A);
    super(A.rows, B.cols, field, gram ? structureSet(field, 'hermitian') : undefined);
    this.hasAdjoint = this.hold(A).hasAdjoint && this.hold(B).hasAdjoint;
  }

  override space(field: Field, side: 'rows' | 'cols' = 'rows'): VectorSpace {
    return (side === 'rows' ? this.A : this.B).space(field, side);
  }

  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    const [first, second] = adjoint ? [this.A, this.B] : [this.B, this.A];
    this.workspace.lend(this.A.space(this.fieldOfCall(x, y), 'cols').length, (between) => {
      first.applyInto(x, between, adjoint);
      second.applyInto(between, y, adjoint);
    });
  }

  assemble(): SparseMatrix {
    using A = assembled(this.A);
    using B = assembled(this.B);
    return A.times(B);
  }
}

export function checkScalar(name: string, value: unknown): void {
  const { re: real, im: imaginary } =
    typeof value === 'number' ? { re: value, im: 0 } : { ...(value as Partial<Complex> | null) };
  if (Number.isFinite(real) && Number.isFinite(imaginary)) return;
  throw invalidArgument(name, value, 'a finite number or { re, im }');
}

export function sizeMismatch(verb: string, A: LinearOperator, B: LinearOperator): SkewsolveError {
  const message = `Cannot ${verb} operators of sizes ${A.rows}×${A.cols} and ${B.rows}×${B.cols}.`;
  return new SkewsolveError('ERR_SIZE_MISMATCH', message);
}

/** A + shift·I. */
export function shifted(A: SparseMatrix, shift: Scalar): SparseMatrix;
export function shifted(A: Operator, shift: Scalar): LinearOperator;
export function shifted(given: Operator, shift: Scalar): LinearOperator {
  const A = asOperator(given);
  checkSquare('A shift', A);
  checkScalar('shift', shift);
  return A instanceof SparseMatrix ? shiftMatrix(A, shift) : new Combination(1, A, 0, A, shift);
}

/** a·A + b·B. */
export function sumOf(A: SparseMatrix, B: SparseMatrix, a?: Scalar, b?: Scalar): SparseMatrix;
export function sumOf(A: Operator, B: Operator, a?: Scalar, b?: Scalar): LinearOperator;
export function sumOf(
  first: Operator,
  second: Operator,
  a: Scalar = 1,
  b: Scalar = 1,
): LinearOperator {
  const [A, B] = [asOperator(first), asOperator(second, 'B')];
  checkScalar('a', a);
  checkScalar('b', b);
  if (A.rows !== B.rows || A.cols !== B.cols) throw sizeMismatch('add', A, B);
  const sparse = A instanceof SparseMatrix && B instanceof SparseMatrix;
  return sparse ? addMatrices(a, A, b, B) : new Combination(a, A, b, B, 0);
}

/** A·B, applied one factor at a time. */
export function productOf(first: Operator, second: Operator): LinearOperator {
  const [A, B] = [asOperator(first), asOperator(second, 'B')];
  if (A.cols !== B.rows) throw sizeMismatch('multiply', A, B);
  return new Product(A, B);
}

/** A*, the conjugate transpose, without a copy. */
export function adjointOf(given: Operator): LinearOperator {
  const A = asOperator(given);
  if (!A.hasAdjoint) throw new SkewsolveError('ERR_STRUCTURE', 'A has no multiplyAdjoint.');
  return new Adjoint(A);
}

/** (A + A*)/2. */
export function symmetricPart(A: SparseMatrix): SparseMatrix;
export function symmetricPart(A: Operator): LinearOperator;
export function symmetricPart(A: Operator): LinearOperator {
  return partOf(asOperator(A), 'hermitian');
}

/** (A − A*)/2. */
export function skewPart(A: SparseMatrix): SparseMatrix;
export function skewPart(A: Operator): LinearOperator;
export function skewPart(A: Operator): LinearOperator {
  return partOf(asOperator(A), 'skew-hermitian');
}

function partOf(A: LinearOperator, part: 'hermitian' | 'skew-hermitian'): LinearOperator {
  checkSquare('A symmetric or skew part', A);
  if (A instanceof SparseMatrix) return part === 'hermitian' ? hermitianPartOf(A) : skewPartOf(A);
  using adjoint = adjointOf(A);
  return new Combination(0.5, A, part === 'hermitian' ? 0.5 : -0.5, adjoint, 0, [part]);
}
