// Kilmer, Miller and Rappaport, on QMR for many right-hand sides: its figures beside ours. See
// docs/papers/multiple-rhs.md.
import { manyMethods, solveNamed } from '../figures/multiple-rhs.js';
import type { Row, Suite } from '../support/suite.js';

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
