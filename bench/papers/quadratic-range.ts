// Frommer, Jacob, Kahl, Wyss and Zwaan (2019): the quadratic numerical range. The paper gives plots
// only, so `expected` comes from an independent implementation in NumPy. See
// docs/papers/quadratic-range.md.
import { createSolver, gallery, type SolveOptions, type SolveResult } from 'skewsolve';
import { asPublished, solve } from '../support/as-published.js';
import { publicMatrix } from '../support/public-matrix.js';
import type { Cell, Row, Suite } from '../support/suite.js';

export const restart = 50;

export const variants = ['fom', 'gmres', 'qfom', 'qqgmres, plain', 'qqgmres', 'qgmres'] as const;
export type Variant = (typeof variants)[number];

export function optionsOf(variant: Variant, split: number): SolveOptions {
  if (variant === 'fom' || variant === 'gmres') return { method: variant, restart };
  if (variant === 'qqgmres, plain')
    return { method: 'qqgmres', interpolate: false, split, restart };
  return { method: variant, split, restart };
}

/** The relative residual after this many steps. Each cycle is a solve, so that none ends early. */
export function residualAfter(
  { A, b, split }: gallery.BlockProblem,
  variant: Variant,
  steps: number,
): number {
  using solver = createSolver(A, { ...optionsOf(variant, split), ...asPublished, tolerance: 0 });
  const x = new Float64Array(b.length);
  let residual = 1;
  for (let left = steps; left > 0; left -= restart) {
    const maxIterations = Math.min(left, restart);
    residual = solver.solve(b, { x0: x, out: x, maxIterations }).relativeResidual;
  }
  return residual;
}

export function cyclesToConverge({ A, b, split }: gallery.BlockProblem, variant: Variant): number {
  const { converged, iterations } = solve(A, b, optionsOf(variant, split));
  return converged ? Math.ceil(iterations / restart) : Infinity;
}

/** `expected` follows the order of `variants`. */
// prettier-ignore
export const residualRows = [
  { name: 'hain-lust(63), 10 steps', problem: () => gallery.hainLust(63), steps: 10,
    expected: [9.339207e-2, 4.521046e-2, 9.197181e-2, 4.2728e-2, 4.186665e-2, 4.180512e-2] },
  { name: 'schwinger(32, −0.1), 10 steps', problem: () => gallery.schwinger(32, -0.1), steps: 10,
    expected: [0.4429341, 0.2136436, 0.4835294, 0.214485, 0.2084216, 0.2083326] },
  { name: 'hain-lust(1023), 50 cycles', problem: () => gallery.hainLust(1023), steps: 2500,
    expected: [1.71e-3, 1.5e-4, 1.25e-3, 1.12e-4, 1.13e-4, 1.14e-4] },
  { name: 'hain-lust(1023), 100 cycles', problem: () => gallery.hainLust(1023), steps: 5000,
    expected: [1.53e-3, 1.34e-4, 6.71e-4, 5.5e-5, 5.94e-5, 5.99e-5] },
  { name: 'schwinger(32, −0.22), 40 cycles', problem: () => gallery.schwinger(32, -0.22), steps: 2000,
    expected: [5.8e-2, 7.3e-4, 1.8, 8.0e-4, 7.2e-4, 7.1e-4] },
];

/** The cycles to 1e-8 on schwinger(32, −0.1). */
export const schwingerCycles = [22, 19, 14, 19, 18, 18];

/** V-cycles to 1e-12 on the Hain-Lüst problem, with each level discretized anew down to N = 7. */
export function multigrid(
  N: number,
  smoother: 'qfom' | 'gmres',
  smoothingSteps: number,
  maxIterations = 60,
): SolveResult {
  const { A, b, split } = gallery.hainLust(N);
  const levels = [];
  for (let size = N >> 1; size >= 7; size >>= 1) levels.push({ matrix: gallery.hainLust(size).A });
  const settings = { split, levels, smoother, smoothingSteps, maxIterations };
  return solve(A, b, { method: 'qfom-multigrid', tolerance: 1e-12, ...settings });
}

/** The V-cycles with one and with two smoothing steps. */
export const multigridRows = [
  { N: 63, expected: [47, 41] },
  { N: 255, expected: [38, 33] },
  { N: 1023, expected: [29, 20] },
  { N: 4095, expected: [19, 14] },
  { N: 16383, expected: [17, 12] },
];

const paper: Record<string, string> = {
  'hain-lust(1023), 100 cycles': 'Figure 5.1: only the quadratic methods keep improving',
  'schwinger(32, −0.22), 40 cycles': 'Figure 5.5: little gain without a gap',
};

function rowOf(name: string, claim: Cell, figure: (variant: Variant) => Cell): Row {
  const figures = Object.fromEntries(variants.map((variant) => [variant, figure(variant)]));
  return { Problem: name, Paper: claim, ...figures, '--only': name.split(/[(,]/)[0] };
}

export const run: Suite = async (context) => {
  const residuals = (name: string, problem: gallery.BlockProblem, steps: number): Row =>
    rowOf(name, paper[name], (variant) =>
      residualAfter(problem, variant, steps).toExponential(steps > restart ? 2 : 6),
    );
  const rows = residualRows
    .filter(({ name, steps }) => context.wants(name) && !(context.quick && steps > restart))
    .map(({ name, problem, steps }) => residuals(name, problem(), steps));
  if (context.wants('schwinger') && !context.quick) {
    const problem = gallery.schwinger(32, -0.1);
    const name = 'schwinger(32, −0.1), cycles to 1e-8';
    const claim = 'Figure 5.5: a clear gain with a gap';
    rows.push(rowOf(name, claim, (variant) => cyclesToConverge(problem, variant)));
  }
  using A = context.quick ? undefined : await publicMatrix(context, 'tuma2');
  if (A) {
    const b = A.multiply(new Float64Array(A.rows).fill(1));
    rows.push(residuals('tuma2, 10 cycles', { A, b, split: 7515 }, 10 * restart));
  }
  context.table('Frommer et al.: relative residuals, with restart 50', rows);

  if (!context.wants('multigrid')) return;
  const cycles = multigridRows.slice(0, context.quick ? 1 : undefined).map(({ N }) => {
    const [one, two] = [1, 2].map((steps) => multigrid(N, 'qfom', steps));
    if (!one.converged || !two.converged) context.fail(`Multigrid did not converge for N = ${N}.`);
    return {
      N,
      Paper: 'Figures 5.2 and 5.3: QFOM smooths for any N, and GMRES does not',
      'QFOM(1) cycles': one.iterations,
      'QFOM(2) cycles': two.iterations,
      'GMRES(1) residual after 40': multigrid(N, 'gmres', 1, 40).relativeResidual,
      '--only': 'multigrid',
    };
  });
  context.table('Frommer et al.: V-cycles to 1e-12 on the Hain-Lüst problem', cycles);
};
