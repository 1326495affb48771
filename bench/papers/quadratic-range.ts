// Frommer, Jacob, Kahl, Wyss and Zwaan (2019), Krylov Type Methods Exploiting the Quadratic
// Numerical Range: its claims beside our figures. docs/papers/quadratic-range.md discusses them.
import { gallery } from 'skewsolve';
import { publicMatrix } from '../figures/public-matrix.js';
import {
  cyclesToConverge,
  multigrid,
  multigridRows,
  residualAfter,
  residualRows,
  restart,
  type Variant,
  variants,
} from '../figures/quadratic-range.js';
import type { Cell, Row, Suite } from '../support/suite.js';

const command = (only: string): string => `npm run bench -- papers/quadratic-range --only ${only}`;

const paper: Record<string, string> = {
  'hain-lust(1023), 100 cycles': 'Figure 5.1: only the quadratic methods keep improving',
  'schwinger(32, −0.22), 40 cycles': 'Figure 5.5: little gain without a gap',
};

function rowOf(name: string, claim: Cell, figure: (variant: Variant) => Cell): Row {
  const figures = Object.fromEntries(variants.map((variant) => [variant, figure(variant)]));
  return { Problem: name, Paper: claim, ...figures, Command: command(name.split(/[(,]/)[0]) };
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
      Command: command('multigrid'),
    };
  });
  context.table('Frommer et al.: V-cycles to 1e-12 on the Hain-Lüst problem', cycles);
};
