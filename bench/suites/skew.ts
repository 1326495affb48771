// Skew products and short-recurrence solvers against PETSc and SciPy.
import { gallery, SkewMinres, type SparseMatrix } from 'skewsolve';
import { streamingGain } from '../support/bandwidth.js';
import { petscSolve, productContest, productSeconds, solveContest } from '../support/contests.js';
import { withThreads } from '../support/measure.js';
import { unstructured, withVaryingCoefficients } from '../support/problems.js';
import type { Context, Row } from '../support/suite.js';

const tolerance = 1e-6;

/** Calls `measure` on iso(m) + shift·I, with constant and with varying coefficients. */
function onStencils(
  context: Context,
  title: string,
  [m, shift]: [number, number],
  measure: (name: string, A: SparseMatrix, b: Float64Array) => Row,
): Row[] {
  return ['constant', 'varying'].flatMap((coefficients): Row[] => {
    const name = `${title}, ${coefficients}`;
    if (!context.wants(name)) return [];
    const problem = gallery.iso(context.quick ? 6 : m, shift);
    using A = coefficients === 'constant' ? problem.A : withVaryingCoefficients(problem.A);
    return [measure(name, A, A.multiply(problem.x ?? []))];
  });
}

function products(context: Context): Row[] {
  const rows = onStencils(context, 'product, iso(64)', [64, 0], (name, A) =>
    productContest(context, name, A, 2),
  );
  const name = 'product, unstructured skew, 200,000 × 12';
  if (!context.wants(name)) return rows;
  using A = unstructured(context.quick ? 2000 : 200_000, 12, 'skew');
  return [...rows, productContest(context, name, A, 1.5)];
}

function solves(context: Context): Row[] {
  const minres = (name: string, A: SparseMatrix, b: Float64Array): Row =>
    solveContest(context, {
      name,
      A,
      b,
      options: { method: 'skew-minres', tolerance },
      target: 3,
      peers: {
        // Its own test would stop on the normal equations' residual.
        'PETSc lsqr': petscSolve('lsqr', 'none', tolerance, { ksp_convergence_test: 'default' }),
        'SciPy lsqr': { peer: 'scipy', task: 'krylov', method: 'lsqr', tolerance },
      },
    });
  // Each of these gives up once it has taken far longer than the best of them needs.
  const rivals = [
    ...['lsqr', 'gmres', 'bcgs', 'bcgsl', 'bicg', 'tfqmr'].map((method) => [method, 'none']),
    ['gmres', 'ilu'],
    ['bcgs', 'ilu'],
  ].map(([method, preconditioner]) => {
    const limits = { ksp_max_it: 1000, ksp_convergence_test: 'default' };
    const task = petscSolve(method, preconditioner, tolerance, limits);
    return [
      `PETSc ${method}, ${preconditioner}`,
      { ...task, repeats: method === 'lsqr' ? 3 : 1 },
    ] as const;
  });
  const mrs = (name: string, A: SparseMatrix, b: Float64Array): Row =>
    solveContest(context, {
      name,
      A,
      b,
      options: { method: 'mrs', tolerance },
      target: 2.5,
      peers: Object.fromEntries(rivals),
    });
  return [
    ...onStencils(context, 'skew-minres, iso(24)', [24, 0], minres),
    ...onStencils(context, 'mrs, iso(64) + 0.1·I', [64, 0.1], mrs),
  ];
}

function scaling(context: Context): Row[] {
  return onStencils(context, 'threads, iso(128)', [128, 0], (name, A, b) => {
    const [one, two] = [1, 2].map((threads) => withThreads(threads, () => productSeconds(A)));
    using solver = new SkewMinres(A);
    solver.solve(b, { tolerance: 0.05 });
    return {
      Work: name,
      'Product on one thread, ms': 1000 * one,
      'On two, ms': 1000 * two,
      Ratio: one / two,
      Target: 1.6,
      'A plain stream': streamingGain(4 * A.rows),
      'Vectors of skew-minres, with x and b': solver.workspace.bytes / b.byteLength + 2,
    };
  });
}

export function run(context: Context): void {
  context.table('Skew products, one thread', products(context));
  context.table('Skew solves to 1e-6, one thread', solves(context));
  context.table('Two threads, and memory', scaling(context));
}
