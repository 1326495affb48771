// Saddle-point systems small enough for dense checks.
import { checkOption } from '../../core/options.js';
import { hermitianPartOf, tripleProduct } from '../../matrix/algebra.js';
import { saddlePointMatrix } from '../../matrix/saddle-point.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { type BlockProblem, saddleProblem, symmetricTridiagonal } from '../assembly/block-parts.js';
import { MatrixBuilder, withSolution } from '../assembly/builder.js';

/** 12 + 5 unknowns, with A and C tridiagonal and definite. */
export function tinySaddle(): BlockProblem {
  const rows = new MatrixBuilder(5, 12);
  for (let i = 0; i < 5; i++) {
    rows.add(i, i, 1);
    rows.add(i, i + 2, -0.5);
    rows.add(i, i + 7, 0.25);
  }
  using A = symmetricTridiagonal(12, -1, 6);
  using B = rows.build();
  using C = symmetricTridiagonal(5, 0.1, 0.5);
  return saddleProblem(A, B, C);
}

const [primal, dual] = [35, 15];

/** The example of Sidi (2003): a_kk = 1/k² and b_kk = 2^(p − k), with 35 + 15 unknowns. */
export function sidiDiagonal(p = 4): BlockProblem {
  using A = inverseSquares();
  using B = fallingPowers(p);
  return saddleProblem(A, B);
}

/** `sidiDiagonal` in another orthonormal basis, where rounding no longer helps GMRES. */
export function sidiMixed(p = 4): BlockProblem {
  using B = fallingPowers(p);
  using A = inverseSquares();
  using P = reflector(primal);
  using Q = reflector(dual);
  using rounded = tripleProduct(P, A, P);
  using mixedA = hermitianPartOf(rounded);
  using mixedB = tripleProduct(Q, B, P);
  const x = [P, Q].flatMap((R) => [...R.multiply(new Float64Array(R.cols).fill(1))]);
  return {
    ...withSolution(saddlePointMatrix(mixedA, mixedB), Float64Array.from(x)),
    split: primal,
  };
}

function inverseSquares(): SparseMatrix {
  return SparseMatrix.fromDiagonal(
    Float64Array.from({ length: primal }, (_, k) => 1 / (k + 1) ** 2),
  );
}

function fallingPowers(p: number): SparseMatrix {
  checkOption('The exponent', p, { type: 'number', min: -100, max: 100 });
  const B = new MatrixBuilder(dual, primal);
  for (let k = 0; k < dual; k++) B.add(k, k, 2 ** (p - k - 1));
  return B.build();
}

/** I − 2wwᵀ/wᵀw for w = (1, 2, …, n). */
function reflector(n: number): SparseMatrix {
  const w = Array.from({ length: n }, (_, k) => k + 1);
  const square = (n * (n + 1) * (2 * n + 1)) / 6;
  return SparseMatrix.fromDense(w.map((i) => w.map((j) => Number(i === j) - (2 * i * j) / square)));
}
