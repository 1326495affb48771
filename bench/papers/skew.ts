// Lau (2009): skew-symmetric systems, and the settings that do solve its problem. See
// docs/papers/skew.md.
import {
  gallery,
  type IncompleteFactorization,
  type Problem,
  skewIldl,
  skewIldl0,
  type SkewIldlSettings,
  type SolveOptions,
} from 'skewsolve';
import { solve } from '../support/as-published.js';
import { trueResidual } from '../support/measure.js';
import type { Context, Row, Suite } from '../support/suite.js';

const tolerance = 1e-6;
const plain = { ordering: 'natural', scaling: 'none' } as const;
const asPrinted = { ...plain, pivoting: 'partial', dropRule: 'block' } as const;

const distance = (x: Float64Array, y: Float64Array): number =>
  Math.sqrt(x.reduce((sum, value, i) => sum + (value - y[i]) ** 2, 0));
const length = (x: Float64Array): number => distance(x, new Float64Array(x.length));

function measure(context: Context, { A, b, x }: Problem, options: SolveOptions): Row {
  const result = solve(A, b, { tolerance, ...options });
  const residual = trueResidual(A, result.x, b);
  if (result.converged && residual > tolerance * (1 + 1e-6)) {
    context.fail(`${result.method} claimed convergence with a residual of ${residual}.`);
  }
  const { fill, iterations: steps, status } = result;
  return { fill, steps, status, residual, error: x && distance(result.x, x) };
}

/**
 * Left-preconditioned GMRES(30) that trusts ‖M⁻¹r‖/‖M⁻¹b‖. The library never stops on that
 * figure, so it is handed the system M⁻¹A·x = M⁻¹b as if that were the problem.
 */
function trustingGmres({ A, b, x }: Problem, M: IncompleteFactorization): Row {
  const { rows, cols } = A;
  const multiply = (v: Float64Array): Float64Array => M.apply(A.multiply(v));
  const rhs = M.apply(b);
  const result = solve({ rows, cols, multiply }, rhs, {
    method: 'gmres',
    tolerance,
    maxIterations: 300,
  });
  return {
    steps: result.iterations,
    '‖M⁻¹r‖/‖M⁻¹b‖': distance(multiply(result.x), rhs) / length(rhs),
    error: x && distance(result.x, x),
    'true residual': trueResidual(A, result.x, b),
  };
}

function examples(context: Context): void {
  const rows = Object.entries({ '2.1': gallery.lau21(), '2.2': gallery.lau22() }).flatMap(
    ([example, { A }]) =>
      (['partial', 'rook'] as const).map((pivoting) => {
        const { lower, diagonal, rowOrder } = skewIldl(A, {
          ...plain,
          pivoting,
          dropTolerance: 0,
        }).factors();
        const d = [...diagonal.toCsr().values].filter((_, k) => k % 2 === 1);
        const { rowPointers, values } = lower.toCsr();
        const multipliers = values.filter((_, p) => !rowPointers.includes(p + 1)).map(Math.abs);
        return {
          example,
          pivoting,
          order: rowOrder.map((i) => i + 1).join(' '),
          d: d.map((value) => value.toPrecision(5)).join(', '),
          'largest multiplier': Math.max(...multipliers),
          determinant: d.reduce((all, value) => all * value * value, 1),
        };
      }),
  );
  context.table('Examples 2.1 and 2.2', rows);
}

function table21(context: Context, problem: Problem): void {
  const { A } = problem;
  const settings = [
    [
      'tolerance 1e-2, cap 50',
      '411,779; 9; 3e-7; 1.22',
      skewIldl(A, { ...asPrinted, dropTolerance: 1e-2, fillCap: 50 }),
    ],
    [
      'tolerance 1e-3, cap 50',
      '489,190; 9; 1e-7; 1.14',
      skewIldl(A, { ...asPrinted, dropTolerance: 1e-3, fillCap: 50 }),
    ],
    ['ILDL(0)', 'not given', skewIldl0(A, plain)],
  ] as const;
  context.table(
    'Table 2.1, stopping on the preconditioned residual',
    settings.map(([factors, paper, M]) => ({
      factors,
      'paper: fill; steps; residual; error': paper,
      fill: M.fill,
      ...trustingGmres(problem, M),
      instability: M.instability.toExponential(0),
    })),
  );
  context.table(
    'The same factors in the library’s GMRES(30), for at most 60 steps',
    settings.flatMap(([factors, , preconditioner]) =>
      (['left', 'right'] as const).map((side) => ({
        factors,
        side,
        ...measure(context, problem, { method: 'gmres', side, preconditioner, maxIterations: 60 }),
      })),
    ),
  );
}

/** Of iso(m), whose eigenvalues are 2i·Σ speed·cos(kπ/(m + 1)), with one term for each axis. */
function conditionNumber(m: number): number {
  const cosines = Array.from({ length: m }, (_, k) => Math.cos(((k + 1) * Math.PI) / (m + 1)));
  const moduli = [0.48, 0.5, 0.52]
    .reduce((sums, speed) => sums.flatMap((sum) => cosines.map((c) => sum + speed * c)), [0])
    .map(Math.abs);
  return Math.max(...moduli) / Math.min(...moduli);
}

function whatSolvesIt(context: Context, problem: Problem): void {
  const complete = (settings: SkewIldlSettings): SolveOptions => ({
    method: 'gmres',
    preconditioner: { kind: 'skew-ildl', ...settings, dropTolerance: 0 },
  });
  const runs: [name: string, paper: string, options: SolveOptions][] = [
    ['GMRES(30), 500 cycles', 'no convergence', { method: 'gmres', maxIterations: 15000 }],
    ['skew-minres', 'not given', { method: 'skew-minres' }],
    ['skew-cg', 'not given', { method: 'skew-cg' }],
    ['complete, natural order, partial pivoting', 'L + U: 7,220,435', complete(asPrinted)],
    [
      'complete, matched pairs, threshold 1e-3',
      'not given',
      complete({ ordering: 'matched', scaling: 'matching', pivotThreshold: 1e-3 }),
    ],
  ];
  context.table(
    `Other ways with the same matrix (n = ${problem.A.rows}, nnz = ${problem.A.nnz}; paper: 13,824 and 79,488)`,
    runs.map(([run, paper, options]) => ({ run, paper, ...measure(context, problem, options) })),
  );
}

function anisotropic(context: Context): void {
  const targets = context.quick
    ? [[8, Infinity, 15]]
    : [
        [24, 325_000, 15],
        [48, 4_400_000, 25],
      ];
  context.table(
    'GMRES(30) with the fixed strategy of skew-ildl',
    targets.map(([m, mostFill, mostSteps]) => {
      const row = measure(context, gallery.aniso(m), {
        method: 'gmres',
        preconditioner: { kind: 'skew-ildl', strategy: 'fixed' },
      });
      const met =
        row.status === 'converged' &&
        Number(row.fill) <= mostFill &&
        Number(row.steps) <= mostSteps;
      return {
        problem: `aniso(${m})`,
        ...row,
        'most fill': mostFill,
        'most steps': mostSteps,
        met,
      };
    }),
  );
  const problem = gallery.aniso(targets[0][0]);
  context.table(
    `The absolute form in skew-minres against L·D·Lᵀ in GMRES(30), on aniso(${targets[0][0]})`,
    [1e-4, 1e-3, 1e-2].flatMap((dropTolerance) =>
      (['skew-minres', 'gmres'] as const).map((method) => {
        const preconditioner = {
          kind: 'skew-ildl',
          dropTolerance,
          absolute: method !== 'gmres',
        } as const;
        return {
          dropTolerance,
          method,
          ...measure(context, problem, { method, preconditioner, maxIterations: 2000 }),
        };
      }),
    ),
  );
}

export const run: Suite = (context) => {
  const m = context.quick ? 8 : 24;
  const problem = gallery.iso(m);
  if (context.wants('examples')) examples(context);
  if (context.wants('table')) {
    table21(context, problem);
    context.note(`The condition number of iso(${m}) is ${conditionNumber(m).toFixed(0)}.`);
  }
  if (context.wants('iso')) whatSolvesIt(context, problem);
  if (context.wants('aniso')) anisotropic(context);
};
