// Model problems on a grid of m points along each axis, with the solution x_i = 1 + (i mod 7)/7.
import { checkOption } from '../core/options.js';
import { gridMatrix, type Problem, withSolution } from './assembly/builder.js';

/** −Δu + velocity·∇u by central differences, with the cell Péclet number `peclet` on each axis. */
export function convectionDiffusion(m = 32, dimensions = 3, peclet = 0.5): Problem {
  checkOption('The number of dimensions', dimensions, { type: 'integer', min: 1, max: 3 });
  checkOption('The Péclet number', peclet, { type: 'number' });
  const axes = Array.from({ length: dimensions }, () => [-1 - peclet, 2, -1 + peclet] as const);
  const A = gridMatrix(m, axes);
  return withSolution(
    A,
    new Float64Array(A.rows).map((_, i) => 1 + (i % 7) / 7),
  );
}

/** −Δu with Dirichlet boundaries. */
export function poisson(m = 32, dimensions = 3): Problem {
  return convectionDiffusion(m, dimensions, 0);
}
