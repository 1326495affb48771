// Yun, on variably preconditioned GCR: its figures beside ours. See docs/papers/gcr.md.
import { gallery, type SolveOptions, type SolveResult } from 'skewsolve';
import { innerTolerances, yunTables } from '../figures/gcr.js';
import { checkedSolve, lowerTriangle } from '../support/krylov.js';
import type { Row, Suite } from '../support/suite.js';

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
