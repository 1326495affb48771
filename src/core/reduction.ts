// With the unknowns c prescribed, the others, f, solve A_ff·x_f = b_f − A_fc·x_c.
import { indexKernels } from '../native/index-lists.js';
import { SkewsolveError } from './errors.js';
import type { Prescription } from './fixed.js';
import { checkedVector, toFloat64 } from './input.js';
import { type KnownNullSpace, knownNullSpace, type NullSpaceInput } from './known-null-space.js';
import type { LinearOperator } from './operator.js';
import { portable } from './portable.js';
import type { Request } from './request.js';
import { Resource } from './resource.js';
import { restricted, Restriction } from './restriction.js';
import type { SolveResult } from './result.js';
import { type Field, widthOf } from './scalar.js';
import type { Vector } from './vector-space.js';
import type { Loan } from './workspace.js';

/** A square system without some unknowns and their equations, and the ways there and back. */
export class Reduction extends Resource {
  static {
    portable(this, 'Reduction');
  }

  /** The unknowns that remain, in rising order. */
  readonly free: Int32Array;
  /** A_ff. It is a SparseMatrix if the whole is one, unless only its products were asked for. */
  readonly A: LinearOperator;

  constructor(
    readonly whole: LinearOperator,
    /** The unknowns that go, in any order. */
    readonly indices: Int32Array,
    needs: 'entries' | 'products' = 'entries',
  ) {
    super();
    this.free = indexKernels.otherIndices(indices, whole.cols);
    const kept = { rows: this.free, columns: this.free };
    this.A = this.own(needs === 'entries' ? restricted(whole, kept) : new Restriction(whole, kept));
    this.hold(whole);
  }

  /** Whether these are the unknowns that go. */
  removes(indices: Int32Array): boolean {
    const others = (): Int32Array => indexKernels.otherIndices(indices, this.whole.cols);
    return areEqual(indices, this.indices) || areEqual(others(), this.free);
  }

  /** x_f. */
  freePart(field: Field, x: Vector, part: Vector = this.A.space(field).allocate()): Vector {
    indexKernels.gather(field, x, this.free, part);
    return part;
  }

  /** The whole x, from x_f and the prescribed values, which default to zero. */
  expand(field: Field, part: Vector, x: Vector, fixed?: Prescription): Vector {
    if (fixed) indexKernels.scatter(field, x, fixed.indices, fixed.values);
    indexKernels.scatter(field, fixed ? x : x.fill(0), this.free, part);
    return x;
  }

  /** The request for x_f. Its vectors come from the loan. */
  reduce(request: Request, fixed: Prescription | undefined, loan: Loan): Request {
    const { field, x0, freeNullSpace } = request;
    const { length } = this.A.space(field);
    const b = loan.borrow(length);
    this.whole.workspace.lend(request.b.length, (rest) => {
      this.freePart(field, fixed ? lessPrescribed(this.whole, request, fixed, rest) : request.b, b);
    });
    return Object.assign({}, request, {
      b,
      x: loan.borrow(length),
      x0: x0 && this.freePart(field, x0, loan.borrow(length)),
      nullSpace: freeNullSpace && this.nullSpaceOf(field, freeNullSpace),
      fixed: undefined,
      freeNullSpace: undefined,
    });
  }

  /** The result for x_f as one for the whole x, with the reactions if the caller fixed them. */
  conclude(request: Request, fixed: Prescription | undefined, reduced: SolveResult): SolveResult {
    const { field, b } = request;
    const x = this.expand(field, reduced.x, request.x, fixed);
    const result: SolveResult = Object.assign({}, reduced, { x });
    if (!request.fixed) return result;
    const { indices } = request.fixed;
    const reactions = new Float64Array(indices.length * widthOf(field));
    this.whole.workspace.lend(b.length, (excess) => {
      this.whole.applyInto(x, excess, false);
      this.whole.space(field).combine(excess, 1, excess, -1, b);
      indexKernels.gather(field, excess, indices, reactions);
    });
    result.reactions = reactions;
    return result;
  }

  private nullSpaceOf(field: Field, given: NullSpaceInput): KnownNullSpace {
    if (given === 'constant') return knownNullSpace(this.A, field, given);
    const n = this.whole.cols;
    const parts = given.map((input, k) => {
      const v = toFloat64(input, `nullSpace[${k}]`);
      const own = v.length === n ? 'real' : field;
      return this.freePart(own, checkedVector(v, `nullSpace[${k}]`, n * widthOf(own)));
    });
    return knownNullSpace(this.A, field, parts);
  }
}

/** b − A·x for the x that is zero but for the prescribed values. It is b itself or else `out`. */
export function lessPrescribed(
  A: LinearOperator,
  { b, field }: Pick<Request, 'b' | 'field'>,
  { indices, values }: Prescription,
  out: Vector,
): Vector {
  if (values.every((value) => value === 0)) return b;
  A.workspace.lend(A.cols * widthOf(field), (x) => {
    indexKernels.scatter(field, x.fill(0), indices, values);
    A.applyInto(x, out, false);
  });
  const space = A.space(field);
  if (space.isFinite(space.combine(out, 1, b, -1, out))) return out;
  const message = 'The product of A with fixed.values is not finite. Check both, and their scale.';
  throw new SkewsolveError('ERR_NOT_FINITE', message);
}

function areEqual(first: Int32Array, second: Int32Array): boolean {
  const bytesOf = ({ buffer, byteOffset, byteLength }: Int32Array): Uint8Array =>
    new Uint8Array(buffer, byteOffset, byteLength);
  return Buffer.compare(bytesOf(first), bytesOf(second)) === 0;
}
