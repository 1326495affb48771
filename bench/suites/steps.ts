// Unpreconditioned step counts against PETSc's and SciPy's, on well-conditioned public matrices.
import { join } from 'node:path';
import { type MethodId, readMatrix, solve, type SolveOptions } from 'skewsolve';
import { petscSolve } from '../support/contests.js';
import { type PeerTask, runPeer } from '../support/peers.js';
import type { Context, Row } from '../support/suite.js';

const tolerance = 1e-8;
const petsc = (method: string, more = {}): PeerTask => ({
  ...petscSolve(method, 'none', tolerance, { ksp_convergence_test: 'default', ...more }),
  repeats: 1,
});
const scipy = (method: string): PeerTask => ({ peer: 'scipy', task: 'krylov', method, tolerance });

const forSymmetric = {
  cg: petsc('cg'),
  minres: petsc('minres', { ksp_norm_type: 'preconditioned' }),
};
const forAny = {
  gmres: petsc('gmres'),
  fgmres: petsc('fgmres'),
  bicg: petsc('bicg'),
  bicgstab: petsc('bcgs'),
  qmr: scipy('qmr'),
  tfqmr: petsc('tfqmr'),
  lsqr: scipy('lsqr'),
};
const matrices: Record<string, Partial<Record<MethodId, PeerTask>>> = {
  mesh3e1: { ...forSymmetric, ...forAny },
  gr_30_30: { ...forSymmetric, ...forAny },
  Trefethen_500: forSymmetric,
  jpwh_991: forAny,
  pde900: forAny,
  add32: forAny,
};

export async function run(context: Context): Promise<void> {
  if (context.matrices === undefined) {
    context.note(`This suite needs --matrices, with ${Object.keys(matrices).join(', ')}.`);
    return;
  }
  const rows: Row[] = [];
  for (const [name, peers] of Object.entries(matrices).filter(([name]) => context.wants(name))) {
    using A = await readMatrix(join(context.matrices, `${name}.mtx.gz`));
    const b = A.multiply(new Float64Array(A.cols).map((_, i) => 1 + (i % 7) / 7));
    for (const [method, task] of Object.entries(peers)) {
      const ours = solve(A, b, { method, tolerance } as SolveOptions);
      const peer = runPeer(context, A, b, task);
      if (!ours.converged) context.fail(`${method} on ${name}: ${ours.message}`);
      rows.push({
        Matrix: name,
        Method: method,
        Steps: ours.iterations,
        Peer: task.peer,
        'Peer steps': peer?.iterations,
        'Peer residual': peer?.residual,
        'Within 5%': peer && Math.abs(ours.iterations - peer.iterations) <= 0.05 * peer.iterations,
      });
    }
  }
  context.table('Steps to 1e-8', rows);
}
