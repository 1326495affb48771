// Matrices whose skew part has low rank, after Embree, Sifuentes, Soodhalter, Szyld and Xue (2012).
import { checkOption } from '../../core/options.js';
import type { AnyFloat64Array } from '../../core/returned.js';
import { complex } from '../../core/scalar.js';
import type { SkewFactor } from '../../processes/skew-factor.js';
import { MatrixBuilder, noise, type Problem } from '../assembly/builder.js';
import { checkSize } from '../assembly/stencils.js';

export interface NearlyHermitianProblem extends Problem {
  skewFactor: SkewFactor<AnyFloat64Array>;
}

/**
 * An indefinite diagonal, then the s×s block shift·I + gamma·tridiag(−1, 0, 1). b is constant. With
 * shift 0 the Hermitian part is singular.
 */
export function skewBlocks(n = 200, gamma = 4, shift = 1, s = 2): NearlyHermitianProblem {
  checkSize('The rank', s, 0, 1000);
  checkSize('The order', n, s + 8, 1e8);
  checkOption('gamma', gamma, { type: 'number' });
  checkOption('The shift', shift, { type: 'number' });
  const builder = new MatrixBuilder(n, n, 'real', n + 2 * s);
  const first = n - s;
  for (let i = 0; i < first; i++) {
    builder.add(i, i, i < 6 ? -1 + (0.875 * i) / 5 : 0.125 + (0.875 * (i - 6)) / (first - 7));
  }
  const C = Array.from({ length: s }, (_row, i) =>
    Float64Array.from({ length: s }, (_, j) => (Math.abs(j - i) === 1 ? gamma * (j - i) : 0)),
  );
  for (const [i, row] of C.entries()) {
    for (const [j, value] of row.entries())
      builder.add(first + i, first + j, i === j ? shift : value);
  }
  const A = builder.build();
  const F = C.map((_, j) => new Float64Array(n).fill(1, first + j, first + j + 1));
  return { A, b: new Float64Array(n).fill(1 / Math.sqrt(n)), skewFactor: { F, C } };
}

/**
 * The Lippmann-Schwinger equation on (0, 2π) at wave number kappa, by the midpoint rule, with a random
 * real b. A is complex and dense. The refractive index is −1, or with a `variation` v it is
 * −1 − v·(1 + sin x), and the unknown is then the index times the wave.
 */
export function waveScattering(kappa = 10, n = 1000, variation = 0): NearlyHermitianProblem {
  checkOption('The wave number', kappa, { type: 'number' });
  checkSize('The order', n, 1, 10000);
  checkOption('The variation', variation, { type: 'number', min: 0 });
  const h = (2 * Math.PI) / n;
  const sign = variation === 0 ? -1 : 1;
  const weight = (sign * kappa * h) / 2;
  const kernel = Array.from({ length: n }, (_, d) =>
    complex(-weight * Math.sin(kappa * h * d), weight * Math.cos(kappa * h * d)),
  );
  const builder = new MatrixBuilder(n, n, 'complex', n * n);
  for (let i = 0; i < n; i++) {
    const diagonal = variation === 0 ? 1 : -1 / (1 + variation * (1 + Math.sin((i + 0.5) * h)));
    for (let j = 0; j < n; j++) {
      builder.add(i, j, i === j ? complex(diagonal, weight) : kernel[Math.abs(i - j)]);
    }
  }
  const real = (entry: (i: number) => number): Float64Array =>
    new Float64Array(2 * n).map((_, k) => (k % 2 === 0 ? entry(k / 2) : 0));
  const F = [Math.cos, Math.sin].map((wave) =>
    real((i) => Math.sqrt(2 / n) * wave(kappa * (i + 0.5) * h)),
  );
  const c = (sign * kappa * Math.PI) / 2;
  const C = [Float64Array.of(0, c, 0, 0), Float64Array.of(0, 0, 0, c)];
  const random = noise(n);
  return { A: builder.build(), b: real((i) => random[i]), skewFactor: { F, C } };
}
