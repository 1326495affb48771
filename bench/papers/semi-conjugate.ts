// Huang, Dai, Orban and Saunders (2022): semi-conjugate gradients. See
// docs/papers/semi-conjugate.md.
import { gallery, type Problem, type SolveOptions } from 'skewsolve';
import { checkedSolve } from '../support/as-published.js';
import { ones } from '../support/krylov.js';
import { publicMatrix } from '../support/public-matrix.js';
import type { Context, Row, Suite } from '../support/suite.js';

export const problemNames = ['level5', 'level6', 'level7', 'add32', 'pde2961'];

type Count = number | 'fails' | undefined;

/** The paper's "Iter" on each problem, which is one more than the updates of x. */
export const counts: [name: string, options: SolveOptions, paper: Count[]][] = [
  ['GMRES', { method: 'gmres', restart: Infinity }, [43, 75, 149, 57, 189]],
  ['FOM', { method: 'fom' }, [43, 75, 149, 59, 192]],
  ['SCG', { method: 'scg' }, [43, 75, 148, 59, 192]],
  ['SWI(2)', { method: 'swi', window: 2 }, [71, 121, 210, 59]],
  ['SWI(5)', { method: 'swi', window: 5 }, [52, 95, 181]],
  ['SWI(10)', { method: 'swi', window: 10 }, [63, 102, 178, undefined, 255]],
  ['DIOM(2)', { method: 'diom', window: 2 }, ['fails', 'fails', 'fails', 59]],
  ['DIOM(5)', { method: 'diom', window: 5 }, [49, 89, 179]],
  ['DIOM(10)', { method: 'diom', window: 10 }, [60, 99, 166, undefined, 384]],
];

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
