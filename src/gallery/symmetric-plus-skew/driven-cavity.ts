// The problems of Šípek and Zítko (2004).
import { checkOption } from '../../core/options.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { MatrixBuilder, type Problem } from '../assembly/builder.js';
import { checkSize } from '../assembly/stencils.js';

// A triangle's edges come in the order horizontal, vertical, diagonal. The lower triangle of a square
// has these outward normals, each as long as its edge in cells; the upper one has their negatives.
// prettier-ignore
const [element, normals] = [[[1, 0, -1], [0, 1, -1], [-1, -1, 2]], [[0, -1], [1, 0], [-1, 1]]];

/** The midpoints of the edges of the lower and the upper triangle, in half cells. */
// prettier-ignore
const midpoints = [[[1, 0], [2, 1], [1, 1]], [[1, 2], [0, 1], [1, 1]]];

/**
 * Stokes flow in a lid-driven cavity of 2N² triangles, with Crouzeix-Raviart velocities and constant
 * pressures, in the symmetric form [A Bᵀ; B 0]. The first pressure is left out.
 */
export function crouzeixRaviartCavity(N = 10, viscosity = 0.1): Problem & { split: number } {
  checkSize('The grid size', N, 1, 4000);
  checkOption('The viscosity', viscosity, { type: 'number', above: 0 });
  const edges = 3 * N * N - 2 * N;
  const split = 2 * edges;
  const n = split + 2 * N * N - 1;
  /** Inner edges are numbered by y and then x; one on the boundary is −1. */
  const edgeAt = (x: number, y: number): number => {
    if (Math.min(x, y) === 0 || Math.max(x, y) === 2 * N) return -1;
    const before = Math.floor((y - 1) / 2) * (3 * N - 1);
    return y % 2 === 1 ? before + x - 1 : before + 2 * N - 1 + (x - 1) / 2;
  };
  const builder = new MatrixBuilder(n, n, 'real', 60 * N * N);
  const b = new Float64Array(n);

  for (let triangle = 0; triangle < 2 * N * N; triangle++) {
    const [square, upper] = [Math.floor(triangle / 2), triangle % 2];
    const [left, bottom] = [2 * (square % N), 2 * Math.floor(square / N)];
    const own = midpoints[upper].map(([x, y]) => edgeAt(left + x, bottom + y));
    for (const [k, edge] of own.entries()) {
      if (edge < 0) continue;
      for (const axis of [0, 1]) {
        const row = axis * edges + edge;
        for (const [l, other] of own.entries()) {
          if (other >= 0) builder.add(row, axis * edges + other, 2 * viscosity * element[k][l]);
        }
        if (triangle === 0) continue;
        const flux = ((2 * upper - 1) * normals[k][axis]) / N;
        builder.add(split + triangle - 1, row, flux);
        builder.add(row, split + triangle - 1, flux);
      }
      if (upper === 1 && bottom + 2 === 2 * N) b[edge] -= 2 * viscosity * element[k][0];
    }
  }
  return { A: builder.build(), b, split };
}

/** A diagonal matrix of order 100 with three eigenvalues far below the rest, and b = 1. */
export function outliers(): Problem {
  const rest = Array.from({ length: 97 }, (_, i) => 3.254 + ((100.7 - 3.254) * i) / 96);
  const values = Float64Array.of(0.009887, 0.01803, 0.03207, ...rest);
  const [b, x] = [values.map(() => 1), values.map((value) => 1 / value)];
  return { A: SparseMatrix.fromDiagonal(values), b, x };
}
