// The complex problems of Frommer, Jacob, Kahl, Wyss and Zwaan (2019).
import { checkOption } from '../../core/options.js';
import { complex, conj, mul, type Scalar } from '../../core/scalar.js';
import { type BlockProblem, solvedByOnes, uniform } from '../assembly/block-parts.js';
import { MatrixBuilder } from '../assembly/builder.js';

const unit = (angle: number): Scalar => complex(Math.cos(angle), Math.sin(angle));

/** The Hain-Lüst operator [−d²/dx², 1; 1, −3 + 2e^(2πix)] on N points of (0, 1). */
export function hainLust(N = 63): BlockProblem {
  checkOption('The grid size', N, { type: 'integer', min: 1, max: 2 ** 28 });
  const A = new MatrixBuilder(2 * N, 2 * N, 'complex', 7 * N);
  const stiffness = (N + 1) ** 2;
  for (let j = 0; j < N; j++) {
    A.add(j, j, 2 * stiffness);
    for (const k of [j - 1, j + 1]) if (k >= 0 && k < N) A.add(j, k, -stiffness);
    A.add(j, N + j, 1);
    A.add(N + j, j, 1);
    A.add(N + j, N + j, -3);
    A.add(N + j, N + j, mul(2, unit((2 * Math.PI * (j + 1)) / (N + 1))));
  }
  return solvedByOnes(A.build(), N);
}

/**
 * The Hermitian Wilson-Dirac operator [A, B; B*, −A] of the Schwinger model, on a periodic N×N
 * lattice whose links have random phases of at most `spread`.
 */
export function schwinger(N = 32, mass = -0.1, spread = 0.9): BlockProblem {
  checkOption('The lattice size', N, { type: 'integer', min: 3, max: 10_000 });
  checkOption('The mass', mass, { type: 'number' });
  checkOption('The spread', spread, { type: 'number' });
  const n = N * N;
  const K = new MatrixBuilder(2 * n, 2 * n, 'complex', 18 * n);
  const addMirrored = (i: number, j: number, value: Scalar): void => {
    K.add(i, j, value);
    K.add(j, i, conj(value));
  };
  const phases = uniform(2 * n);
  for (let site = 0; site < n; site++) {
    K.add(site, site, 2 + mass);
    K.add(n + site, n + site, -2 - mass);
    const neighbours = [site - (site % N) + ((site + 1) % N), (site + N) % n];
    for (const [axis, next] of neighbours.entries()) {
      const link = unit(spread * (2 * phases[axis * n + site] - 1));
      const spin = axis === 0 ? 0.5 : complex(0, 0.5);
      addMirrored(site, next, mul(-0.5, link));
      addMirrored(n + site, n + next, mul(0.5, link));
      addMirrored(site, n + next, mul(mul(-1, spin), link));
      addMirrored(next, n + site, mul(spin, conj(link)));
    }
  }
  return solvedByOnes(K.build(), n);
}
