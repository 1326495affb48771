// Many right-hand sides: the products that the seed and block methods save, and the time that
// solveMany saves over solving the columns one by one.
import {
  amg,
  createSolver,
  gallery,
  ic0,
  ilu0,
  type Preconditioner,
  solveMany,
  type SolveResult,
  type SparseMatrix,
} from 'skewsolve';
import { manyMethods, shareLimits, solveNamed, totalProducts } from '../papers/multiple-rhs.js';
import { fastest, trueResidual } from '../support/measure.js';
import { randomVector } from '../support/problems.js';
import type { Context, Row, Suite } from '../support/suite.js';

function shareRows(context: Context): Row[] {
  const names = Object.keys(shareLimits).filter((name) => context.wants(`shares ${name}`));
  return names.slice(context.quick ? -1 : 0).flatMap((problem) => {
    const alone = solveNamed(problem, 'qmr').products;
    return manyMethods.slice(1).map((method) => {
      const { results, products } = solveNamed(problem, method);
      if (!results.every(({ converged }) => converged))
        context.fail(`${method} failed on ${problem}.`);
      const [share, limit] = [products / alone, shareLimits[problem][method]];
      const met = limit === undefined ? undefined : share <= limit;
      return { problem, method, products, 'one by one': alone, share, limit, met };
    });
  });
}

interface Case {
  name: string;
  A: SparseMatrix;
  columns: Float64Array[];
  precondition: (A: SparseMatrix) => Preconditioner;
  /** The target holds for related columns; the others show what is lost or gained without. */
  limit?: number;
  method?: (typeof manyMethods)[number];
}

function timeRow(context: Context, { name, A, columns, precondition, limit, method }: Case): Row {
  using preconditioner = precondition(A);
  const check = (results: SolveResult[]): void => {
    const worst = Math.max(...results.map(({ x }, k) => trueResidual(A, x, columns[k])));
    if (!(worst <= 1.01e-8)) context.fail(`${name} left a residual of ${worst}.`);
  };
  const alone = fastest(1, () => {
    using solver = createSolver(A, { preconditioner });
    return columns.map((b) => solver.solve(b));
  });
  const together = fastest(1, () =>
    solveMany(A, columns, method ? { method, preconditioner } : { preconditioner }),
  );
  check(alone.value);
  check(together.value);
  const ratio = together.seconds / alone.seconds;
  return {
    case: name,
    unknowns: A.rows,
    method: together.value[0].method,
    'one by one, s': alone.seconds,
    'solveMany, s': together.seconds,
    'share of products': totalProducts(together.value) / totalProducts(alone.value),
    'share of time': ratio,
    limit,
    met: limit === undefined ? undefined : ratio <= limit,
  };
}

export const run: Suite = (context) => {
  context.table('Products, as a share of those of qmr column by column', shareRows(context));

  const m = context.quick ? 40 : 320;
  const { A, columns } = gallery.gaussianSources(25, m);
  const laplacian = gallery.poisson(m, 2).A;
  const unrelated = columns.map((_, k) => randomVector(m * m, 7919 * (k + 1)));
  const cases: Case[] = [
    { name: 'convection, ilu0', A, columns, precondition: ilu0, limit: 0.5 },
    { name: 'convection, amg', A, columns, precondition: amg, limit: 0.5 },
    { name: 'poisson, ic0', A: laplacian, columns, precondition: ic0, limit: 0.5 },
    { name: 'unrelated columns, amg', A, columns: unrelated, precondition: amg },
    ...manyMethods.slice(1).map((method) => {
      return { name: `${method}, amg`, A, columns, precondition: amg, method };
    }),
  ];
  const rows = cases
    .filter(({ name }) => context.wants(name))
    .map((each) => timeRow(context, each));
  context.table('25 columns by solveMany, against one by one with the same preconditioner', rows);
};
