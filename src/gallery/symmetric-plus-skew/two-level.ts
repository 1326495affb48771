// Problems for the methods of Manguoglu and Mehrmann (2021).
import { checkOption } from '../../core/options.js';
import { gridMatrix, MatrixBuilder, type Problem, withSolution } from '../assembly/builder.js';
import { checkSize, gradient, identity, kronecker, tridiagonal } from '../assembly/stencils.js';

/** I + strength·tridiag(−1, 0, 1), with b = 1. */
export function skewBand(n = 1000, strength = 10): Problem {
  checkOption('The strength', strength, { type: 'number' });
  return { A: gridMatrix(n, [[-strength, 1, strength]]), b: new Float64Array(n).fill(1) };
}

/** [D₁ B; Bᵀ −D₂] with B the gradient on an N² grid and diagonals from 10⁻³ to 1, solved by ones. */
export function quasiDefiniteGrid(N = 32): Problem {
  checkSize('The grid size', N, 2, 8000);
  const split = 2 * N * (N - 1);
  const n = split + N * N;
  const builder = new MatrixBuilder(n, n, 'real', n + 4 * split);
  for (let i = 0; i < n; i++) {
    builder.add(i, i, (i < split ? 1 : -1) * 10 ** (-3 * Math.sin(i + 1) ** 2));
  }
  gradient(N, (edge, cell, sign) => {
    builder.add(edge, split + cell, sign);
    builder.add(split + cell, edge, sign);
  });
  return { ...withSolution(builder.build(), new Float64Array(n).fill(1)), split };
}

/**
 * The Jacobian of the Brusselator reaction-diffusion model on an m² grid, solved by ones. For m = 25,
 * 40 and 50 it is rdb1250l, rdb3200l and rdb5000 of the SuiteSparse collection.
 */
export function brusselator(m = 25): Problem {
  checkSize('The grid size', m, 1, 8000);
  const n = 2 * m * m;
  const builder = new MatrixBuilder(n, n, 'real', 8 * n);
  const diffuse = (i: number, j: number, value: number): void => {
    builder.add(2 * i, 2 * j, 0.004 * (m + 1) ** 2 * value);
    builder.add(2 * i + 1, 2 * j + 1, 0.008 * (m + 1) ** 2 * value);
  };
  const T = tridiagonal(m, [1, -2, 1]);
  kronecker(T, identity(m), diffuse);
  kronecker(identity(m), T, diffuse);
  for (let i = 0; i < n; i += 2) {
    for (const [k, rate] of [4.45, 4, -5.45, -4].entries()) {
      builder.add(i + Math.floor(k / 2), i + (k % 2), rate);
    }
  }
  return withSolution(builder.build(), new Float64Array(n).fill(1));
}
