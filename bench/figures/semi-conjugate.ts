// The step counts of Huang, Dai, Orban and Saunders (2022), for the benchmark and the tests.
import type { SolveOptions } from 'skewsolve';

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
