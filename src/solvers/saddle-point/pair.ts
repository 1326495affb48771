// A preconditioner P for K = [A B*; B −C] comes with a Hermitian H that makes H·P⁻¹·K Hermitian
// (Stoll 2008). The drivers need neither P nor H, only the pair r ↦ (P⁻¹r, H·P⁻¹r).
import { BoundOperator } from '../../core/bound-operator.js';
import type { LinearOperator } from '../../core/operator.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import type { Run } from '../../core/run.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import type { Blocks } from '../blocks.js';

/** A vector, and views of its two blocks. */
export interface Halves {
  readonly all: Vector;
  readonly top: Vector;
  readonly bottom: Vector;
}

/** Sets z = P⁻¹r and w = H·z, and leaves r as it is. */
export type Pair = (z: Halves, w: Halves, r: Halves) => void;

/** Below this share of a cycle's first residual, the sign of z*w is a rounding error. */
export const roundingLevel = 1e-11;

/** The solve with scale·M. */
export interface InnerSolve {
  readonly M: Preconditioner;
  readonly scale: number;
}

/** y = a·X·x + b·z, for a matrix X. */
type Product = (y: Vector, a: number, x: Vector, b?: number, z?: Vector) => void;

/** The block products, inner solves and work vectors from which a Pair is built, for one cycle. */
export class Parts {
  readonly top: VectorSpace;
  readonly bottom: VectorSpace;
  readonly K: Product;
  readonly A: Product;
  readonly B: Product;
  readonly Bt: Product;
  readonly C: Product;

  constructor(
    readonly run: Run,
    { sizes, parts }: Blocks,
    public A0: InnerSolve | undefined,
    public S0: InnerSolve | undefined,
  ) {
    const [top, bottom] = sizes.map((size) => new VectorSpace(size, run.space.field));
    [this.top, this.bottom] = [top, bottom];
    this.K = product(run.A.operator, run.space, run.space);
    this.A = product(parts[0][0], top, top);
    this.Bt = product(parts[0][1], top, bottom);
    this.B = product(parts[1][0], bottom, top);
    this.C = product(parts[1][1], bottom, bottom, -1);
  }

  /** z = a·A0⁻¹r. */
  readonly solveA = (z: Vector, r: Vector, a = 1): void => {
    solveWith(this.A0, this.top, z, r, a);
  };

  /** z = a·S0⁻¹r. S0 also stands for C0. */
  readonly solveS = (z: Vector, r: Vector, a = 1): void => {
    solveWith(this.S0, this.bottom, z, r, a);
  };

  /** The halves of a given vector, or of a new work vector. */
  halves(all = this.run.vector()): Halves {
    return { all, top: all.subarray(0, this.top.length), bottom: all.subarray(this.top.length) };
  }
}

function product(X: LinearOperator, rows: VectorSpace, cols: VectorSpace, sign = 1): Product {
  const bound = new BoundOperator(X, rows, cols);
  return (y, a, x, b = 0, z = y) => {
    bound.updateDot(undefined, y, sign * a, x, b, z);
  };
}

function solveWith(
  inner: InnerSolve | undefined,
  space: VectorSpace,
  z: Vector,
  r: Vector,
  a: number,
): void {
  inner?.M.applyInto(r, z, false);
  const factor = a / (inner?.scale ?? 1);
  if (!inner || factor !== 1) space.combine(z, factor, inner ? z : r);
}
