// Kilmer, Miller and Rappaport: QMR for many right-hand sides. See docs/papers/multiple-rhs.md.
import { factorize, gallery, type SolveResult, type SparseMatrix } from 'skewsolve';
import { solveMany } from '../support/as-published.js';
import type { Row, Suite } from '../support/suite.js';

export const manyMethods = ['qmr', 'qmr-seed', 'block-qmr', 'block-qmr-seed'] as const;

export interface Outcome {
  A: SparseMatrix;
  columns: Float64Array[];
  results: SolveResult[];
  products: number;
}

/** "C25" is gallery.gaussianSources(25), and "H25" gallery.buriedScatterer(25). */
export function solveNamed(name: string, method: (typeof manyMethods)[number]): Outcome {
  const count = Number(name.slice(1));
  const helmholtz = name.startsWith('H') ? gallery.buriedScatterer(count) : undefined;
  const { A, columns } = helmholtz ?? gallery.gaussianSources(count);
  using preconditioner = helmholtz && factorize(helmholtz.damped);
  const results = solveMany(A, columns, { method, preconditioner, tolerance: 1e-7 });
  return { A, columns, results, products: totalProducts(results) };
}

export const totalProducts = (results: SolveResult[]): number =>
  results.reduce((sum, { matvecs }) => sum + matvecs, 0);

/** The largest share of the products of `qmr`, column by column, that each method may take. */
export const shareLimits: Record<string, Partial<Record<string, number>>> = {
  H25: { 'qmr-seed': 0.5, 'block-qmr': 0.7, 'block-qmr-seed': 0.7 },
  C25: { 'qmr-seed': 0.45, 'block-qmr': 0.45, 'block-qmr-seed': 0.45 },
  C7: { 'block-qmr': 0.7, 'block-qmr-seed': 0.7 },
};

const table3: Partial<Record<string, number[]>> = {
  H25: [1482, 588, 326, 236],
  H35: [2082, 648, 374, 290],
};

const byMethod = (products: number[]): Row =>
  Object.fromEntries(manyMethods.map((method, k) => [method, products[k]]));

export const run: Suite = (context) => {
  const names = context.quick ? ['C7'] : ['H25', 'H35', 'H7', 'C7', 'C25'];
  const rows: Row[] = [];
  for (const name of names.filter((candidate) => context.wants(candidate))) {
    const ours = manyMethods.map((method) => {
      const { results, products } = solveNamed(name, method);
      if (!results.every(({ converged }) => converged))
        context.fail(`${method} failed on ${name}.`);
      return products;
    });
    const paper = table3[name];
    if (paper) rows.push({ '--only': name, source: 'paper', ...byMethod(paper) });
    rows.push({ '--only': name, source: 'ours', ...byMethod(ours) });
  }
  context.table('Kilmer, Miller and Rappaport, Table 3: products for all columns', rows);
};
