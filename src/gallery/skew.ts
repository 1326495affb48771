// Skew-symmetric problems, after Lau (2009). Each has the solution ones/√n.
import { checkOption } from '../core/options.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import {
  gridMatrix,
  MatrixBuilder,
  noise,
  type Problem,
  withSolution,
} from './assembly/builder.js';

function withUnitSolution(A: SparseMatrix): Problem {
  return withSolution(A, new Float64Array(A.rows).fill(1 / Math.sqrt(A.rows)));
}

function centralDifferences(m: number, speeds: number[], shift: number): Problem {
  checkOption('The shift', shift, { type: 'number' });
  const axes = speeds.map((speed) => [-speed, 0, speed] as const);
  return withUnitSolution(gridMatrix(m, axes, shift));
}

/** Numbers in (0, 1). */
function uniform(count: number, seed: number): Float64Array {
  return noise(count, seed, 48271).map((value) => value + 0.5);
}

/** Convection on an m³ grid at nearly equal speeds, plus shift·I. Singular for odd m and no shift. */
export function iso(m = 24, shift = 0): Problem {
  return centralDifferences(m, [0.48, 0.5, 0.52], shift);
}

/** `iso` with one dominant direction: the speeds are 20, 2 and 1. */
export function aniso(m = 24, shift = 0): Problem {
  return centralDifferences(m, [20, 2, 1], shift);
}

/** Convection on an m² grid, with speeds 0.5 and 0.6, plus shift·I. */
export function plane(m = 64, shift = 0): Problem {
  return centralDifferences(m, [0.5, 0.6], shift);
}

/** E·aniso(m)·E, where the diagonal E spans four orders of magnitude. */
export function scaled(m = 16): Problem {
  using unscaled = aniso(m).A;
  const E = uniform(unscaled.rows, 7).map((u) => 10 ** (4 * u - 2));
  return withUnitSolution(unscaled.scaled(E, E));
}

/** Random couplings on the nine-point stencil of an m² grid, whose graph is not bipartite. */
export function nine(m = 64): Problem {
  checkOption('The grid size', m, { type: 'integer', min: 1, max: 16000 });
  const builder = new MatrixBuilder(m * m, m * m, 'real', 8 * m * m);
  const random = uniform(4 * m * m, 1);
  let drawn = 0;
  for (let node = 0; node < m * m; node++) {
    const [i, j] = [node % m, Math.floor(node / m)];
    // prettier-ignore
    for (const [di, dj] of [[1, 0], [-1, 1], [0, 1], [1, 1]]) {
      if (i + di < 0 || i + di >= m || j + dj >= m) continue;
      const value = (2 * random[drawn++] - 1) ** 3;
      builder.add(node, node + di + m * dj, value);
      builder.add(node + di + m * dj, node, -value);
    }
  }
  return withUnitSolution(builder.build());
}

function fromLowerRows(lower: number[][]): Problem {
  const n = lower.length + 1;
  const rows = [[], ...lower].map((row) => Array.from({ length: n }, (_, j) => row.at(j) ?? 0));
  return withUnitSolution(SparseMatrix.fromDense(rows, { structure: 'skew' }));
}

/** Example 2.1 of Lau (2009): a dense skew matrix of order 6. */
export function lau21(): Problem {
  return fromLowerRows([[1], [5, 2], [11, 7, 13], [12, 8, 15, 10], [3, 4, 6, 14, 9]]);
}

/** Example 2.2 of Lau (2009): a dense skew matrix of order 8. */
export function lau22(): Problem {
  return fromLowerRows([
    [10],
    [1, 2],
    [4, 5, 0.7],
    [2, 3, 4.9, 2.2],
    [4, 10, 11.2, 9, 13.8],
    [9, 1, 10.3, 3.9, 12.5, 1.4],
    [3, 2, 2.6, 3.3, 5.5, 11.8, 10.5],
  ]);
}
