import { checkOption } from '../core/options.js';
import { uniform } from './assembly/block-parts.js';
import { gridMatrix, type Problem } from './assembly/builder.js';

/** −Δu − shift·u on m×m points of the unit square: symmetric, with few negative eigenvalues. */
export function shiftedLaplacian(m = 32, shift = 100): Problem {
  checkOption('The grid size', m, { type: 'integer', min: 1 });
  checkOption('The shift', shift, { type: 'number' });
  const stiffness = (m + 1) ** 2;
  const axis = [-stiffness, 2 * stiffness, -stiffness] as const;
  const A = gridMatrix(m, [axis, axis], -shift);
  return { A, b: uniform(A.rows) };
}
