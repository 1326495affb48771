// The ids of the preconditioners are known to a program that never imports the main entry point.
import { type DistributedMatrix, schwarz } from 'skewsolve/mpi';

export const build = (A: DistributedMatrix) => [
  schwarz(A, { local: { kind: 'ilut', dropTolerance: 0.1 } }),
  schwarz(A, { local: 'hss-preconditioner' }),
];
