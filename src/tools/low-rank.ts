// Tools for a skew part of low rank (Embree, Sifuentes, Soodhalter, Szyld and Xue 2012).
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { invalidArgument } from '../core/errors.js';
import { checkedVector, toFloat64, type VectorInput } from '../core/input.js';
import { type ApplyOptions, fieldRule } from '../core/linear-map.js';
import type { Operator } from '../core/operator.js';
import { checkOption, checkOptions } from '../core/options.js';
import type { AnyFloat64Array } from '../core/returned.js';
import { im, re, type Scalar, widthOf } from '../core/scalar.js';
import { VectorSpace } from '../core/vector-space.js';
import { solveDense } from '../dense/lu.js';
import { runtime } from '../native/runtime.js';
import { checkDenseLimit } from '../preconditioners/splitting/staircase-form.js';
import { ProgressiveArnoldi } from '../processes/progressive-arnoldi.js';
import { standAlone } from '../processes/setting.js';
import {
  exactSkewFactor,
  type SkewFactor,
  type SkewFactorOptions,
  skewFactorSchema,
} from '../processes/skew-factor.js';
import { rowsOf, squareOperator } from './arguments.js';

/** An orthonormal F and a skew-Hermitian C with (A − A*)/2 = F·C·F*, found by probing. */
export function skewLowRankFactor(
  given: Operator,
  options: Pick<SkewFactorOptions, 'maxRank'> = {},
): SkewFactor<AnyFloat64Array> {
  checkOptions(options, 'skewLowRankFactor', { maxRank: skewFactorSchema.maxRank });
  const A = squareOperator('skewLowRankFactor', given);
  const { F, C } = exactSkewFactor(A, options);
  return { F, C: rowsOf(C, A.field) };
}

/** The first `size` basis vectors that `pgmres` builds from b; fewer if the space is invariant. */
export function pgmresBasis(
  given: Operator,
  b: VectorInput,
  size: number,
  options: SkewFactorOptions = {},
): AnyFloat64Array[] {
  checkOptions(options, 'pgmresBasis', skewFactorSchema);
  checkOption('size', size, { type: 'integer', min: 0 });
  const A = squareOperator('pgmresBasis', given);
  const space = A.space(A.field);
  const r = checkedVector(b, 'b', space.length).slice();
  runtime.requireMemory(size * r.byteLength, 'The basis');
  const arnoldi = new ProgressiveArnoldi(standAlone(A), r, exactSkewFactor(A, options));
  const basis: Float64Array[] = [];
  for (let beta = space.norm(r); basis.length < size && beta > 0;) {
    ({ beta } = arnoldi.step());
    basis.push(arnoldi.v.slice());
  }
  return basis;
}

/**
 * ‖(I + U)⁻¹U‖₂, where U is the strict upper triangle of V*V for V's columns scaled to length 1
 * (Paige 2009). It is 0 if they are orthogonal, and 1 if they are dependent. At most 1000 columns.
 */
export function orthogonalityLoss(V: readonly VectorInput[], options: ApplyOptions = {}): number {
  checkOptions(options, 'orthogonalityLoss', { field: fieldRule });
  if (!Array.isArray(V)) throw invalidArgument('V', V, 'an array of vectors');
  checkDenseLimit('orthogonalityLoss', V.length);
  if (V.length === 0) return 0;
  const { field = 'real' } = options;
  const space = new VectorSpace(Math.ceil(toFloat64(V[0], 'V[0]').length / widthOf(field)), field);
  const units = Array.from(V, (given, k) => {
    const v = checkedVector(given, `V[${k}]`, space.length);
    const norm = space.norm(v);
    if (norm === 0) throw invalidArgument(`V[${k}]`, given, 'a nonzero vector');
    return space.combine(space.allocate(), 1 / norm, v);
  });
  const U = space
    .innerProducts(units, units)
    .map((column, j) => column.map((entry, i): Scalar => (i < j ? entry : 0)));
  const triangular = { factors: U.map((column, j) => column.with(j, 1)), swaps: [...U.keys()] };
  const X = U.map((column) => solveDense(triangular, column));
  // A complex matrix has the singular values of its real form [Re −Im; Im Re].
  const real =
    field === 'real'
      ? X.map((column) => column.map(re))
      : X.flatMap((column) => [
          column.flatMap((entry) => [re(entry), im(entry)]),
          column.flatMap((entry) => [-im(entry), re(entry)]),
        ]);
  const valuesOnly = { computeLeftSingularVectors: false, computeRightSingularVectors: false };
  return new SingularValueDecomposition(new Matrix(real), valuesOnly).norm2;
}
