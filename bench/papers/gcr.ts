// Yun: variably preconditioned GCR. See docs/papers/gcr.md.
import { gallery, type SolveOptions, type SolveResult } from 'skewsolve';
import { checkedSolve } from '../support/as-published.js';
import { lowerTriangle } from '../support/krylov.js';
import type { Row, Suite } from '../support/suite.js';

export const innerTolerances = [0.9, 0.8, 0.7, 0.6, 0.5];

/** The steps of GMRES(30), and VPGCR's outer steps and products for each inner tolerance. */
export const yunTables = [
  { gamma: 1, m: 50, gmres: 316, outer: [16, 16, 16, 16, 15], products: [169, 169, 179, 194, 191] },
  { gamma: 1, m: 70, gmres: 587, outer: [21, 22, 20, 19, 15], products: [231, 238, 253, 272, 302] },
  {
    gamma: 1,
    m: 100,
    gmres: 1050,
    outer: [30, 27, 25, 21, 16],
    products: [324, 344, 385, 438, 485],
  },
  {
    gamma: 50,
    m: 50,
    gmres: 299,
    outer: [18, 17, 16, 16, 15],
    products: [191, 213, 220, 245, 245],
  },
  {
    gamma: 50,
    m: 70,
    gmres: 431,
    outer: [21, 21, 21, 18, 16],
    products: [246, 279, 300, 320, 338],
  },
  {
    gamma: 50,
    m: 100,
    gmres: 506,
    outer: [25, 25, 23, 21, 15],
    products: [319, 372, 410, 451, 486],
  },
];

export const run: Suite = (context) => {
  const [tables, others]: Row[][] = [[], []];
  for (const { gamma, m, gmres, outer, products } of yunTables) {
    const name = `gamma${gamma}-n${m}`;
    if (!context.wants(name) || (context.quick && m > 50)) continue;
    const problem = gallery.yunConvection(m, gamma);
    const solve = (options: SolveOptions): SolveResult =>
      checkedSolve(context, problem, { x0: problem.x0, ...options });
    const paper: Row = { '--only': name, source: 'paper', 'GMRES(30)': gmres };
    const ours: Row = { '--only': '', source: 'ours' };
    ours['GMRES(30)'] = solve({ method: 'gmres' }).iterations;
    for (const [k, innerTolerance] of innerTolerances.entries()) {
      const { iterations, innerIterations = 0 } = solve({ method: 'vpgcr', innerTolerance });
      paper[`ε = ${innerTolerance}`] = `${outer[k]} / ${products[k]}`;
      ours[`ε = ${innerTolerance}`] = `${iterations} / ${iterations + innerIterations}`;
    }
    tables.push(paper, ours);

    if (m > 50) continue;
    using preconditioner = lowerTriangle(problem.A);
    others.push({
      '--only': name,
      gcr: solve({ method: 'gcr' }).iterations,
      'restart 30': solve({ method: 'gcr', restart: 30 }).iterations,
      'M = lower triangle': solve({ method: 'gcr', preconditioner }).iterations,
    });
  }
  context.table('Yun, Tables 1 and 2: outer steps / products of VPGCR', tables);
  context.table('Steps of GCR on the same problems', others);
};
