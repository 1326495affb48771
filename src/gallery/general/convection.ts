// Convection-diffusion problems of the papers on GCR, flexible QMR, Q-OR and semi-conjugacy.
import { checkOption } from '../../core/options.js';
import type { AnyFloat64Array } from '../../core/returned.js';
import { re } from '../../core/scalar.js';
import { gridMatrix, type Problem, withSolution } from '../assembly/builder.js';
import {
  checkGridSize,
  constant,
  kroneckerSum,
  ones,
  type Rows,
  stencilMatrix,
  tensorStencil,
} from '../assembly/tensor.js';

/** −Δu + γ(u_x + u_y) on m × m interior points, with Yun's initial guess. */
export function yunConvection(m = 50, gamma = 1): Problem & { x0: AnyFloat64Array } {
  checkOption('gamma', gamma, { type: 'number' });
  const d = gamma / (2 * (m + 1));
  const T = [-1 - d, 2, -1 + d] as const;
  const A = gridMatrix(m, [T, T]);
  return { ...withSolution(A, ones(A.rows)), x0: new Float64Array(A.rows).fill(2) };
}

/** −Δu + γ(x·u_x + y·u_y) + βu on m × m interior points (Szyld and Vogel 2001). */
export function radialConvection(m = 32, beta = -100, gamma = 10): Problem {
  checkGridSize(m);
  checkOption('beta', beta, { type: 'number' });
  checkOption('gamma', gamma, { type: 'number' });
  const h = 1 / (m + 1);
  const T: Rows = (i) => {
    const c = (gamma * (i + 1) * h * h) / 2;
    return [-1 - c, 2, -1 + c];
  };
  return withSolution(
    stencilMatrix(
      m,
      kroneckerSum(T, () => beta * h * h),
    ),
    ones(m * m),
  );
}

/** Linear elements of width h: mass, viscous stiffness, and convection with its own diffusion. */
function elements(
  h: number,
  viscosity: number,
  diffusion: number,
): Record<'M' | 'K' | 'wind', Rows> {
  const k = diffusion / h;
  return {
    M: constant(1, 4, 1, h / 6),
    K: constant(-1, 2, -1, viscosity / h),
    wind: constant(-k - 0.5, 2 * k, -k + 0.5),
  };
}

/** Streamline upwind Petrov-Galerkin on m × m interior points, as in Meurant (2017). */
export function supg(m = 40, viscosity = 0.01): Problem {
  checkGridSize(m);
  checkOption('The viscosity', viscosity, { type: 'number', above: 0 });
  const h = 1 / (m + 1);
  const { M, K, wind } = elements(h, viscosity, h / 2);
  const stencil = tensorStencil([
    [K, M],
    [M, wind],
  ]);
  return { A: stencilMatrix(m, stencil), b: new Float64Array(m * m).fill(1 / m) };
}

/**
 * Example 1 of Huang, Dai, Orban and Saunders (2022): a vertical wind on (−1, 1)², 2^level bilinear
 * elements a side with streamline diffusion, and the boundary nodes kept as rows of the identity.
 */
export function q1Convection(level = 5): Problem {
  checkOption('The level', level, { type: 'integer', min: 1, max: 13 });
  const [m, h, epsilon] = [2 ** level + 1, 2 / 2 ** level, 1 / 200];
  const { M, K, wind } = elements(h, epsilon, Math.max(epsilon, h / 2));
  const F = tensorStencil([
    [M, K],
    [wind, M],
  ]);
  const isEdge = (x: number, y: number): boolean => x % (m - 1) === 0 || y % (m - 1) === 0;
  const boundaryValue = (x: number, y: number): number =>
    ((x * h - 1) * (1 - Math.exp((y * h - 2) / epsilon))) / (1 - Math.exp(-2 / epsilon));

  const b = new Float64Array(m * m);
  const A = stencilMatrix(m, (x, y, dx, dy) => {
    if (isEdge(x, y)) {
      b[x + m * y] = boundaryValue(x, y);
      return dx === 0 && dy === 0 ? 1 : 0;
    }
    if (!isEdge(x + dx, y + dy)) return F(x, y, dx, dy);
    b[x + m * y] -= re(F(x, y, dx, dy)) * boundaryValue(x + dx, y + dy);
    return 0;
  });
  return { A, b };
}
