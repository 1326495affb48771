// Matrices on a square grid, as sums of Kronecker products of tridiagonal matrices.
import { checkOption } from '../../core/options.js';
import { add, type Field, mul, isZero, type Scalar } from '../../core/scalar.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { MatrixBuilder } from './builder.js';

/** Row i of a tridiagonal matrix. */
export type Rows = (i: number) => readonly [below: Scalar, on: Scalar, above: Scalar];

export const constant =
  (below: number, on: number, above: number, factor = 1): Rows =>
  () => [factor * below, factor * on, factor * above];

export const identity = constant(0, 1, 0);

export function checkGridSize(m: number, min = 1): void {
  checkOption('The grid size', m, { type: 'integer', min, max: 15000 });
}

/** The entry of Σ Y⊗X that links node (x, y) to node (x + dx, y + dy). */
export function tensorStencil(terms: readonly (readonly [Y: Rows, X: Rows])[]): Stencil {
  return (x, y, dx, dy) =>
    terms.reduce<Scalar>((sum, [Y, X]) => add(sum, mul(Y(y)[dy + 1], X(x)[dx + 1])), 0);
}

export type Stencil = (x: number, y: number, dx: number, dy: number) => Scalar;

/** The matrix of a nine-point stencil on m × m nodes, with x running fastest. */
export function stencilMatrix(m: number, stencil: Stencil, field: Field = 'real'): SparseMatrix {
  const builder = new MatrixBuilder(m * m, m * m, field, 5 * m * m);
  for (let y = 0; y < m; y++) {
    for (let x = 0; x < m; x++) {
      for (let dy = y > 0 ? -1 : 0; dy <= (y < m - 1 ? 1 : 0); dy++) {
        for (let dx = x > 0 ? -1 : 0; dx <= (x < m - 1 ? 1 : 0); dx++) {
          const entry = stencil(x, y, dx, dy);
          if (!isZero(entry)) builder.add(x + m * y, x + dx + m * (y + dy), entry);
        }
      }
    }
  }
  return builder.build();
}

/** The stencil of I⊗T + T⊗I + diag(shift). */
export function kroneckerSum(T: Rows, shift: (x: number, y: number) => Scalar): Stencil {
  const sum = tensorStencil([
    [identity, T],
    [T, identity],
  ]);
  return (x, y, dx, dy) => add(sum(x, y, dx, dy), dx === 0 && dy === 0 ? shift(x, y) : 0);
}

export const ones = (n: number): Float64Array => new Float64Array(n).fill(1);
