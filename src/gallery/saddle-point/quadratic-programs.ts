// Optimality systems of the CVXQP family in CUTEr (Gould, Orban and Toint 2003), with its Hessian W
// and constraints B. The default sizes are those of CVXQP1_M.
import { checkOption } from '../../core/options.js';
import { addMatrices, shiftMatrix } from '../../matrix/algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { type BlockProblem, saddleProblem, symmetricTridiagonal } from '../assembly/block-parts.js';
import { MatrixBuilder } from '../assembly/builder.js';

/** A quadratic program with the CVXQP Hessian W as A, and C = I. The defaults give CVXQP3_S. */
export function cvxqp(n = 100, m = Math.ceil(0.75 * n)): BlockProblem {
  return program(n, m, (order) => SparseMatrix.identity(order), 0);
}

/** `cvxqp` with A = W + I, and a diagonal C with the entries 10⁻², 10⁻³ and 10⁻⁴ in turn. */
export function qpGraded(n = 1000, m = Math.ceil(n / 2)): BlockProblem {
  return program(n, m, graded, 1);
}

/** `cvxqp` with A = W + I, and a tridiagonal C. */
export function qpTridiagonal(n = 1000, m = Math.ceil(n / 2)): BlockProblem {
  return program(n, m, (order) => symmetricTridiagonal(order, 0.1, 1), 1);
}

/** `qpGraded` with A = W + I − 50BᵀB, which is indefinite. */
export function qpIndefinite(n = 1000, m = Math.ceil(n / 2)): BlockProblem {
  return program(n, m, graded, 1, -50);
}

/** `cvxqp` with A = W + shift·I, and a C that is tridiagonal after three zero rows. */
export function qpSemidefinite(shift = 1, n = 1000, m = Math.ceil(n / 2)): BlockProblem {
  checkOption('The shift', shift, { type: 'number' });
  return program(n, m, semidefinite, shift);
}

function program(
  n: number,
  m: number,
  regularization: (m: number) => SparseMatrix,
  shift: number,
  penalty = 0,
): BlockProblem {
  checkOption('The number of variables', n, { type: 'integer', min: 1, max: 2 ** 26 });
  checkOption('The number of constraints', m, { type: 'integer', min: 1, max: n });
  const wrapped = (i: number, multiples: number[]): number[] =>
    multiples.map((multiple) => (multiple * (i + 1) - 1) % n);
  const hessian = new MatrixBuilder(n, n, 'real', 9 * n);
  const constraints = new MatrixBuilder(m, n, 'real', 3 * m);
  for (let i = 0; i < n; i++) {
    const group = wrapped(i, [1, 2, 3]);
    for (const j of group) for (const k of group) hessian.add(j, k, i + 1);
    if (i < m) for (const [k, j] of wrapped(i, [1, 4, 5]).entries()) constraints.add(i, j, k + 1);
  }
  using W = hessian.build();
  using B = constraints.build();
  using Bt = B.transpose();
  using normal = Bt.times(B);
  using penalized = addMatrices(1, W, penalty, normal);
  using A = shiftMatrix(penalized, shift);
  using C = regularization(m);
  return saddleProblem(A, B, C);
}

function graded(m: number): SparseMatrix {
  return SparseMatrix.fromDiagonal(
    Float64Array.from({ length: m }, (_, i) => 10 ** -(2 + (i % 3))),
  );
}

function semidefinite(m: number): SparseMatrix {
  const C = new MatrixBuilder(m);
  for (let i = 3; i < m; i++) {
    C.add(i, i, 10);
    if (i === 3) continue;
    C.add(i, i - 1, 0.1);
    C.add(i - 1, i, 0.1);
  }
  return C.build();
}
