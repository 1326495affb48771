// Seeded counterparts of the examples in Stoll (2008, §6.3).
import { checkOption } from '../../core/options.js';
import type { AnyFloat64Array } from '../../core/returned.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { gridMatrix, MatrixBuilder, noise, type Problem } from '../assembly/builder.js';

export interface AdjointProblem extends Problem {
  /** The right-hand side of A*·y = g. */
  g: AnyFloat64Array;
}

/** Numbers in (0, 1) from Lehmer's generator, without its first ten. */
function uniform(count: number, seed: number): Float64Array {
  return noise(count + 10, seed, 48271)
    .slice(10)
    .map((value) => value + 0.5);
}

function withRandomSides(A: SparseMatrix): AdjointProblem {
  return { A, b: uniform(A.rows, 2), g: uniform(A.rows, 3) };
}

function denseBuilder(n: number): MatrixBuilder {
  checkOption('The order', n, { type: 'integer', min: 1, max: 4000 });
  return new MatrixBuilder(n);
}

/** Ones `offset` places right of the diagonal, wrapping round, plus noise in a fifth of the places. */
function noisyShift(n: number, offset: number, deviation: number): AdjointProblem {
  const builder = denseBuilder(n);
  checkOption('The size of the noise', deviation, { type: 'number' });
  const u = uniform(2 * n * n, 1);
  for (let i = 0; i < n; i++) {
    builder.add(i, (i + offset) % n, 1);
    for (let j = 0; j < n; j++) {
      const k = 2 * (i * n + j);
      if (u[k] < 0.2) builder.add(i, j, deviation * (Math.sqrt(12) * (u[k + 1] - 0.5)));
    }
  }
  return withRandomSides(builder.build());
}

/** The identity plus sparse noise (Example 6.12). */
export function stollRandom(n = 100, deviation = 1): AdjointProblem {
  return noisyShift(n, 0, deviation);
}

/** A cyclic shift plus sparse noise, which is nearly orthogonal (Example 6.14). */
export function stollShift(n = 100, deviation = 1e-3): AdjointProblem {
  return noisyShift(n, 1, deviation);
}

/** A dense matrix with singular values 1, 2, …, and 1000 `repeats` times (Example 6.15). */
export function stollClustered(n = 100, repeats = Math.floor(0.9 * n)): AdjointProblem {
  const builder = denseBuilder(n);
  checkOption('The number of repeats', repeats, { type: 'integer', min: 0, max: n });
  const table = (entry: (i: number, k: number) => number): Float64Array[] =>
    Array.from({ length: n }, (_, i) => new Float64Array(n).map((_zero, k) => entry(i + 1, k + 1)));
  const singularValue = (k: number): number => (k <= repeats ? 1000 : k - repeats);
  const US = table(
    (i, k) => Math.sqrt(2 / (n + 1)) * Math.sin((Math.PI * i * k) / (n + 1)) * singularValue(k),
  );
  const V = table((j, k) => Math.sqrt(2 / n) * Math.cos((Math.PI * (j - 0.5) * (k - 0.5)) / n));
  for (const [i, left] of US.entries()) {
    for (const [j, right] of V.entries()) {
      let sum = 0;
      for (let k = 0; k < n; k++) sum += left[k] * right[k];
      builder.add(i, j, sum);
    }
  }
  return withRandomSides(builder.build());
}

/** Convection-diffusion on m × m points, which stands in for ORSIRR_1 (Example 6.13). */
export function stollConvection(m = 32): AdjointProblem {
  const T = (c: number): readonly [number, number, number] => [-1 - c, 2, -1 + c];
  return withRandomSides(gridMatrix(m, [T(0.5), T(0.25)]));
}
