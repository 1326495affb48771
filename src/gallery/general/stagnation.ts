// Small problems on which Krylov methods stall, diverge or lose accuracy.
import { checkOption } from '../../core/options.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { MatrixBuilder, type Problem } from '../assembly/builder.js';
import { ones } from '../assembly/tensor.js';

/** Trefethen's matrix: the primes on the diagonal, and 1 where |i − j| is a power of two. */
export function trefethen(n = 500): Problem {
  checkOption('The order', n, { type: 'integer', min: 1, max: 1e6 });
  const builder = new MatrixBuilder(n);
  for (let i = 0, candidate = 2; i < n; candidate++) {
    let divisor = 2;
    while (divisor * divisor <= candidate && candidate % divisor !== 0) divisor++;
    if (divisor * divisor <= candidate) continue;
    builder.add(i, i, candidate);
    for (let distance = 1; distance <= i; distance *= 2) {
      builder.add(i, i - distance, 1);
      builder.add(i - distance, i, 1);
    }
    i++;
  }
  return { A: builder.build(), b: ones(n) };
}

/**
 * A system of order 10 whose GMRES residual norms are 1, 0.9, 0.5, 0.1, 0.1, 0.1, 0.05, 0.01, 1e-3,
 * 1e-4 and 0: the curve of Meurant (2017, §7). A maps b to e₁, and each e_k to the next.
 */
export function prescribedStagnation(): Problem {
  const norms = [1, 0.9, 0.5, 0.1, 0.1, 0.1, 0.05, 0.01, 1e-3, 1e-4, 0];
  const n = norms.length - 1;
  const b = Float64Array.from({ length: n }, (_, i) =>
    Math.sqrt(norms[i] ** 2 - norms[i + 1] ** 2),
  );
  const builder = new MatrixBuilder(n);
  builder.add(0, n - 1, 1 / b[n - 1]);
  for (let k = 0; k < n - 1; k++) {
    builder.add(k + 1, k, 1);
    builder.add(k + 1, n - 1, -b[k] / b[n - 1]);
  }
  return { A: builder.build(), b };
}

/** Equation (33) of Huang, Dai, Orban and Saunders (2022), where a window of 2 does not end. */
export function semiConjugateExample(): Problem {
  const A = SparseMatrix.fromDense([
    [1, 0, 0, 0, -1],
    [0, 1, 0, -1, 0],
    [0, 0, 1, 0, 0],
    [0, 1, 0, 1, 0],
    [1, 0, 0, 0, 2],
  ]);
  return { A, b: Float64Array.of(1, 1, 1, 0, 0) };
}

/** tridiag(−skew, 1, skew) + diag(0, 1, …)·slope: positive definite, yet `swi` can diverge on it. */
export function gradedSkew(n = 50, skew = 2, slope = 0.2): Problem {
  checkOption('The order', n, { type: 'integer', min: 1, max: 7e8 });
  checkOption('skew', skew, { type: 'number' });
  checkOption('slope', slope, { type: 'number' });
  const builder = new MatrixBuilder(n, n, 'real', 3 * n);
  for (let i = 0; i < n; i++) {
    if (i > 0) builder.add(i, i - 1, -skew);
    builder.add(i, i, 1 + i * slope);
    if (i < n - 1) builder.add(i, i + 1, skew);
  }
  return { A: builder.build(), b: ones(n) };
}
