// The standard iterative methods against PETSc, on one core and on two.
import { gallery, type Problem, solve } from 'skewsolve';
import { streamingGain } from '../support/bandwidth.js';
import {
  petscSolve,
  productContest,
  type SolveContest,
  solveContest,
} from '../support/contests.js';
import { fastest, withThreads } from '../support/measure.js';
import { runPeer } from '../support/peers.js';
import { unstructured } from '../support/problems.js';
import type { Context, Row } from '../support/suite.js';

const tolerance = 1e-8;

interface Case {
  name: string;
  side: number;
  problem: (side: number) => Problem;
  options: SolveContest['options'];
  petsc: ReturnType<typeof petscSolve>;
  target: number;
}

const convection = { side: 64, problem: gallery.convectionDiffusion, target: 1.2 };
const cases: Case[] = [
  {
    name: 'cg, Poisson 100³',
    side: 100,
    problem: gallery.poisson,
    options: { method: 'cg', tolerance },
    petsc: petscSolve('cg', 'none', tolerance),
    target: 1.5,
  },
  {
    name: 'gmres + ilu0, convection-diffusion 64³',
    options: { method: 'gmres', preconditioner: 'ilu0', tolerance },
    // On one rank, block Jacobi is plain ILU(0).
    petsc: petscSolve('gmres', 'bjacobi', tolerance),
    ...convection,
  },
  {
    name: 'bicgstab + ilu0, convection-diffusion 64³',
    options: { method: 'bicgstab', preconditioner: 'ilu0', tolerance },
    petsc: petscSolve('bcgs', 'bjacobi', tolerance),
    ...convection,
  },
  {
    name: 'bicgstab, convection-diffusion 64³',
    options: { method: 'bicgstab', tolerance },
    petsc: petscSolve('bcgs', 'none', tolerance),
    ...convection,
  },
];

function againstPetsc(context: Context): void {
  const [single, double]: Row[][] = [[], []];
  for (const { name, side, problem, options, petsc, target } of cases) {
    if (!context.wants(name)) continue;
    const { A, b } = problem(context.quick ? 8 : side);
    const row = solveContest(context, { name, A, b, options, target, peers: { PETSc: petsc } });
    single.push(row);
    const ours = 1000 * withThreads(2, () => fastest(3, () => solve(A, b, options))).seconds;
    const peer = runPeer(context, A, b, { ...petsc, ranks: 2 });
    double.push({
      Work: name,
      'Two threads, ms': ours,
      'Over one thread': Number(row['Ours, ms']) / ours,
      Target: 1.6,
      'A plain stream': streamingGain(8 * A.rows),
      'Two PETSc ranks, ms': peer && 1000 * peer.seconds,
      'Over PETSc': peer && (1000 * peer.seconds) / ours,
    });
    A.dispose();
  }
  const name = 'product, unstructured general, 200,000 × 12';
  if (context.wants(name)) {
    using A = unstructured(context.quick ? 2000 : 200_000, 12, 'general');
    single.push(productContest(context, name, A, 1));
  }
  context.table('One thread against one rank, to 1e-8', single);
  context.table('Two threads', double);
}

function smallProblems(context: Context): void {
  const rows = [3, 10, 20, 25, 30, 40].map((side): Row => {
    const { A, b } = gallery.poisson(side);
    const repeats = context.quick ? 1 : Math.ceil(4e4 / side ** 2);
    const [one, two] = [1, 2].map(
      (threads) =>
        withThreads(threads, () => fastest(repeats, () => solve(A, b, { method: 'cg' }))).seconds,
    );
    return {
      Unknowns: A.rows,
      'One thread, ms': 1000 * one,
      'Two, ms': 1000 * two,
      Ratio: one / two,
    };
  });
  context.table('cg on small Poisson problems', rows);
}

function stepTimes(context: Context): void {
  const rows = (context.quick ? [8, 10] : [100, 144, 216]).map((side): Row => {
    const problem = gallery.poisson(side);
    using A = problem.A;
    const seconds = (maxIterations: number): number =>
      fastest(3, () => solve(A, problem.b, { method: 'cg', tolerance: 0, maxIterations })).seconds;
    const step = (seconds(50) - seconds(10)) / 40;
    return {
      Unknowns: A.rows,
      'One step, ms': 1000 * step,
      'For each unknown, ns': (1e9 * step) / A.rows,
    };
  });
  context.table('Growth of the time for a cg step', rows);
}

export function run(context: Context): void {
  againstPetsc(context);
  if (context.wants('small')) smallProblems(context);
  if (context.wants('growth')) stepTimes(context);
}
