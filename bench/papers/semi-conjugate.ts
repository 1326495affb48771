// Huang, Dai, Orban and Saunders (2022), on semi-conjugate gradients: its figures beside ours. See
// docs/papers/semi-conjugate.md.
import { gallery, type Problem } from 'skewsolve';
import { counts, problemNames } from '../figures/semi-conjugate.js';
import { checkedSolve, ones, publicMatrix } from '../support/krylov.js';
import type { Context, Row, Suite } from '../support/suite.js';

const quasiGmres = [2, 5, 10].map((window): (typeof counts)[number] => [
  `DQGMRES(${window})`,
  { method: 'dqgmres', window },
  ['fails'],
]);

async function problemNamed(context: Context, name: string): Promise<Problem | undefined> {
  if (!context.wants(name) || (context.quick && name !== 'level5')) return undefined;
  if (name.startsWith('level')) return gallery.q1Convection(Number(name.slice(5)));
  const A = await publicMatrix(context, name);
  return A && { A, b: A.multiply(ones(A.rows)) };
}

export const run: Suite = async (context) => {
  const methods = [...counts, ...quasiGmres];
  const rows = methods.map(([method]): Row => ({ method }));
  for (const [k, name] of problemNames.entries()) {
    const problem = await problemNamed(context, name);
    if (!problem) continue;
    for (const [i, [, options, paper]] of methods.entries()) {
      const limits = { tolerance: 1e-6, maxIterations: 2000 };
      const { converged, iterations } = checkedSolve(context, problem, { ...options, ...limits });
      rows[i][name] = `${paper.at(k) ?? '–'} / ${converged ? iterations : 'fails'}`;
    }
  }
  context.table('Huang, Dai, Orban and Saunders: the paper\'s "Iter" / our steps', rows);
};
