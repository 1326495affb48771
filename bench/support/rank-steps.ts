// What each rank runs to count steps for suites/mpi.ts. Rank 0 prints them.
import { solve, type SolveOptions } from 'skewsolve';
import { blockJacobi, DistributedMatrix, evenShare, rank } from 'skewsolve/mpi';
import { stencilRows } from './stencil-rows.js';

const m = Number(process.argv[2]);
const { own, b } = stencilRows('poisson', m, evenShare(m ** 3));
const A = DistributedMatrix.fromRows(own);

function stepsWith(options: SolveOptions): number {
  const { converged, iterations, message } = solve(A, b, options);
  if (!converged) throw new Error(message);
  return iterations;
}

const steps = {
  auto: stepsWith({}),
  ic0: stepsWith({ method: 'cg', preconditioner: 'ic0' }),
  amg: stepsWith({ method: 'cg', preconditioner: 'amg' }),
  'amg, coarse': stepsWith({
    method: 'cg',
    preconditioner: blockJacobi(A, { local: 'amg', coarse: true }),
  }),
};
if (rank === 0) console.log(JSON.stringify(steps));
