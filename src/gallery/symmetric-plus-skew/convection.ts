// Convection on a square grid, in the forms that the papers on splitting methods use.
import { checkOption } from '../../core/options.js';
import { gridMatrix, noise, type Problem, withSolution } from '../assembly/builder.js';

/** −Δu + speed·∂u/∂x on an m² grid, times h², with a random b (Diab, Frommer and Kahl 2022). */
export function windConvection(m = 31, speed = 10): Problem {
  checkOption('The speed', speed, { type: 'number' });
  const q = speed / (2 * m + 2);
  const A = gridMatrix(m, [
    [-1 - q, 2, -1 + q],
    [-1, 2, -1],
  ]);
  return { A, b: noise(A.rows) };
}

/** The Kronecker sum of tridiag(−1 − q, 2, −1 + q) on an m² grid, plus shift·I, solved by ones. */
export function skewConvection(m = 32, q = 0.5, shift = 0): Problem {
  checkOption('q', q, { type: 'number' });
  checkOption('The shift', shift, { type: 'number' });
  const axis = [-1 - q, 2, -1 + q] as const;
  return withSolution(gridMatrix(m, [axis, axis], shift), new Float64Array(m * m).fill(1));
}
