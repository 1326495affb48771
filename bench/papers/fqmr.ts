// Szyld and Vogel (2001): flexible QMR. See docs/papers/fqmr.md.
import { type FqmrOptions, gallery, type Problem } from 'skewsolve';
import { checkedSolve, solve } from '../support/as-published.js';
import type { Context, Row, Suite } from '../support/suite.js';

const problems = { I: [-100, 10], II: [10, 1000] } as const;
const ilu0 = { innerPreconditioner: 'ilu0' } as const;

/** Outer steps / mean inner steps, for inner tolerances 1e-1 to 1e-6. */
const tables: [problem: 'I' | 'II', inner: string, options: FqmrOptions, paper: string][] = [
  ['I', 'QMR', {}, '15/97, 5/110, 3/124, 2/131, 2/158, 2/183'],
  ['II', 'QMR', {}, '10/122, 4/149, 3/171, 2/204, 2/230, 2/248'],
  ['I', 'QMR + ILU(0)', ilu0, 'only 1e-4, 43/36, 30/38, 35/40, 13/37, 11/39'],
  ['II', 'QMR + ILU(0)', ilu0, 'only 1e-3, 8/36, 3/59, 2/78, 2/103, 2/123'],
  ['I', 'CGNE', { innerMethod: 'cgne' }, '10/636, 10/729, 8/775, 7/729, 2/565, 2/669'],
  ['II', 'CGNE', { innerMethod: 'cgne' }, '15/512, 4/209, 3/289, 2/278, 2/423, 2/441'],
];

const forms: Record<string, FqmrOptions> = {
  ours: {},
  'restart 2': { restart: 2 },
  'one-sided': { variant: 'one-sided' },
};

function cell(context: Context, problem: Problem, options: FqmrOptions): string {
  const limits = { tolerance: 1e-7, maxIterations: 40 };
  const result = checkedSolve(context, problem, { method: 'fqmr', ...limits, ...options });
  const { iterations, innerIterations = 0, converged, relativeResidual } = result;
  if (!converged) return `stall ${relativeResidual.toExponential(0)}`;
  // The last step of each cycle needs no adjoint solve.
  const cycles = Math.ceil(iterations / (options.restart ?? iterations));
  const solves = options.variant === 'one-sided' ? iterations : 2 * iterations - cycles;
  return `${iterations}/${Math.round(innerIterations / solves)}`;
}

const byTolerance = (cells: string[]): Row =>
  Object.fromEntries(cells.map((text, k) => [`1e-${k + 1}`, text]));

function innerSolverRows(context: Context): Row[] {
  return tables.slice(0, context.quick ? 1 : 6).flatMap(([name, inner, options, paper], k) => {
    if (!context.wants(`table${k + 1}`)) return [];
    const problem = gallery.radialConvection(32, ...problems[name]);
    const first = { '--only': `table${k + 1}`, problem: `${name}, ${inner}`, source: 'paper' };
    const ours = Object.entries(forms).map(([source, form]) => {
      const cells = [1, 2, 3, 4, 5, 6].map((digits) =>
        cell(context, problem, { ...options, ...form, innerTolerance: 10 ** -digits }),
      );
      return { '--only': '', problem: '', source, ...byTolerance(cells) };
    });
    return [{ ...first, ...byTolerance(paper.split(', ')) }, ...ours];
  });
}

function sizeRows(context: Context): Row[] {
  const sizes = [
    [32, '2/124'],
    [64, '2/249'],
    [100, '3/1181'],
  ] as const;
  return sizes.slice(0, context.quick ? 1 : 3).map(([m, paper]) => {
    const options = { tolerance: 1e-4, innerTolerance: 1e-3 };
    return { N: m, paper, ours: cell(context, gallery.radialConvection(m), options) };
  });
}

function accuracyRows(): Row[] {
  const cases = [
    [-1000, 10, 1e-8, 5.2e-15],
    [1000, 10, 1e-8, 6.1e-15],
    [100, 10, 1e-13, 1.4e-15],
    [-100, 10, 1e-11, 1.6e-15],
    [10, 1000, 1e-12, 5.9e-15],
  ];
  return cases.map(([beta, gamma, qmr, fqmr]) => {
    const { A, b } = gallery.radialConvection(32, beta, gamma);
    const reached = (method: 'qmr' | 'fqmr', maxIterations: number): number =>
      solve(A, b, { method, tolerance: 0, maxIterations }).relativeResidual;
    return {
      'β, γ': `${beta}, ${gamma}`,
      'QMR, paper': qmr,
      'QMR, ours': reached('qmr', 6000),
      'FQMR, paper': fqmr,
      'FQMR, ours': reached('fqmr', 8),
    };
  });
}

export const run: Suite = (context) => {
  const title = 'Szyld and Vogel, Tables 1 to 6: outer / mean inner steps, by inner tolerance';
  context.table(title, innerSolverRows(context));
  if (context.wants('table7')) context.table('Table 7: larger grids', sizeRows(context));
  if (context.wants('table8')) context.table('Table 8: the least residual', accuracyRows());
};
