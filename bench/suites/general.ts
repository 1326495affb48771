// The methods of docs/solvers/general.md against GMRES(30), on one convection-diffusion problem.
import { createSolver, gallery, type MethodOptions } from 'skewsolve';
import { cpuSeconds, stepsOrFailure } from '../support/krylov.js';
import type { Row, Suite } from '../support/suite.js';

const contenders: Record<string, MethodOptions> = {
  gmres: { method: 'gmres' },
  bicgstab: { method: 'bicgstab' },
  qmr: { method: 'qmr' },
  bicg: { method: 'bicg' },
  qor: { method: 'qor' },
  'gcr, restart 30': { method: 'gcr', restart: 30 },
  gcr: { method: 'gcr' },
  vpgcr: { method: 'vpgcr' },
  fqmr: { method: 'fqmr' },
  'fqmr, one-sided': { method: 'fqmr', variant: 'one-sided' },
  fom: { method: 'fom' },
  scg: { method: 'scg' },
  swi: { method: 'swi' },
  diom: { method: 'diom' },
  dqgmres: { method: 'dqgmres' },
};

export const run: Suite = (context) => {
  const m = context.quick ? 20 : 150;
  const rows = Object.keys(contenders).map((method): Row => ({ method }));
  for (const gamma of [1, 50]) {
    if (!context.wants(`gamma${gamma}`)) continue;
    const { A, b } = gallery.yunConvection(m, gamma);
    let reference: number | undefined;
    for (const [k, options] of Object.values(contenders).entries()) {
      using solver = createSolver(A, { maxIterations: 5000, ...options });
      const result = solver.solve(b);
      const seconds = cpuSeconds(2, () => solver.solve(b));
      reference ??= seconds;
      rows[k][`γ = ${gamma}: steps`] = stepsOrFailure(result);
      rows[k][`γ = ${gamma}: products`] = result.matvecs;
      rows[k][`γ = ${gamma}: CPU time`] = seconds / reference;
    }
  }
  context.table(`gallery.yunConvection(${m}, γ), with CPU time as a share of that of gmres`, rows);
};
