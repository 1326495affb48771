// Problems with many related right-hand sides.
import { checkOption } from '../../core/options.js';
import type { AnyFloat64Array } from '../../core/returned.js';
import { add, complex, div, mul, neg, type Scalar, sub, writeScalar } from '../../core/scalar.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { runtime } from '../../native/runtime.js';
import { gridMatrix, type Problem } from '../assembly/builder.js';
import { kroneckerSum, type Rows, stencilMatrix } from '../assembly/tensor.js';

export interface ManyProblem extends Problem {
  /** The right-hand sides, of which `b` is the first. */
  columns: AnyFloat64Array[];
}

function checkCount(count: number, length: number): void {
  checkOption('The number of sources', count, { type: 'integer', min: 1, max: 1e6 });
  runtime.requireMemory(8 * count * length, 'This problem');
}

/** Convection-diffusion on m × m points, with Gaussian sources along a line. */
export function gaussianSources(count = 25, m = 24): ManyProblem {
  const drift = 5 / (m + 1);
  const T = [-1 - drift, 2, -1 + drift] as const;
  const A = gridMatrix(m, [T, T]);
  checkCount(count, m * m);
  const columns = Array.from({ length: count }, (_, l) => {
    const centre = 0.3 + (0.4 * l) / Math.max(count - 1, 1);
    return new Float64Array(m * m).map((_zero, i) => {
      const [x, y] = [((i % m) + 1) / (m + 1), (Math.floor(i / m) + 1) / (m + 1)];
      return Math.exp(-10 * ((x - centre) ** 2 + (y - 0.4) ** 2));
    });
  });
  return { A, b: columns[0], columns };
}

/**
 * Helmholtz's equation at 480 MHz for a body buried in soil, on 63 × 63 nodes with absorbing layers,
 * lit by a row of point sources (after Kilmer, Miller and Rappaport, Example 2). It is complex.
 * `damped` is A with k²(1 + i/2) for k², to be factored as a preconditioner.
 */
export function buriedScatterer(count = 25): ManyProblem & { damped: SparseMatrix } {
  const [m, middle, h, omega] = [63, 31, 0.02, 2 * Math.PI * 480e6];
  checkCount(count, 2 * m * m);
  const k0 = omega / 299792458;
  const medium = (permittivity: number, conductivity: number): Scalar =>
    mul((h * k0) ** 2, complex(permittivity, conductivity / (omega * 8.8541878128e-12)));
  const [air, soil, body] = [medium(1, 0), medium(6.5, 0.019), medium(2.9, 0.001)];
  const isInBody = (i: number, j: number): boolean => Math.abs(i) <= 2 && j >= -7 && j <= -3;

  const stretch = (t: number): Scalar => complex(1, 4 * (Math.max(Math.abs(t) - 24, 0) / 8) ** 2);
  const T: Rows = (node) => {
    const t = node - middle;
    const [below, above] = [-0.5, 0.5].map((half) => div(1, mul(stretch(t), stretch(t + half))));
    return [below, neg(add(below, above)), above];
  };
  const helmholtz = (factor: Scalar): SparseMatrix => {
    const shift = (x: number, y: number): Scalar =>
      mul(factor, isInBody(x - middle, y - middle) ? body : y < middle ? soil : air);
    return stencilMatrix(m, kroneckerSum(T, shift), 'complex');
  };

  const columns = Array.from({ length: count }, (_, l) => {
    const b = new Float64Array(2 * m * m);
    for (let node = 0; node < m * m; node++) {
      const [i, j] = [(node % m) - middle, Math.floor(node / m) - middle];
      if (!isInBody(i, j)) continue;
      const d = h * Math.hypot(i - (l - (count - 1) / 2), j - 1);
      const wave = div(complex(Math.cos(k0 * d), Math.sin(k0 * d)), Math.sqrt(d));
      writeScalar(b, node, 'complex', mul(sub(soil, body), wave));
    }
    return b;
  });
  return { A: helmholtz(1), b: columns[0], columns, damped: helmholtz(complex(1, 0.5)) };
}
