// `auto` and multigrid: a million unknowns, step counts, and times against PETSc and mathjs.
import { gallery, type Problem, solve, toMathjs, type SolveResult } from 'skewsolve';
import { comparison, petscSolve, solveContest } from '../support/contests.js';
import { fastest, inFreshProcess, trueResidual, withThreads } from '../support/measure.js';
import type { Context, Row, Suite } from '../support/suite.js';

const tolerance = 1e-8;

const largeProblems: Record<string, (m: number) => Problem> = {
  Poisson: (m) => gallery.poisson(m, 3),
  'convection-diffusion, cell Péclet 2': (m) => gallery.convectionDiffusion(m, 3, 2),
  'convection-diffusion, cell Péclet 10': (m) => gallery.convectionDiffusion(m, 3, 10),
  'convection-diffusion, cell Péclet 100': (m) => gallery.convectionDiffusion(m, 3, 100),
  'ISO + 0.1·I': (m) => gallery.iso(m, 0.1),
};

/** Runs in a process of its own, so that its peak memory can be read. */
export function solveLarge(name: string, m: number): Row {
  const { A, b } = largeProblems[name](m);
  const { value: result, seconds } = withThreads(1, () => fastest(1, () => solve(A, b)));
  return {
    n: A.rows,
    Method: result.method,
    Preconditioner: result.preconditioner,
    Steps: result.iterations,
    Residual: trueResidual(A, result.x, b),
    Seconds: seconds,
  };
}

function large(context: Context, name: string): Row {
  const m = context.quick ? 16 : 100;
  const { value, peakBytes } = inFreshProcess<Row>(import.meta.url, 'solveLarge', name, m);
  if (!(Number(value.Residual) <= tolerance)) context.fail(`auto did not solve ${name}.`);
  return { Problem: name, ...value, 'Peak, MB': peakBytes / 1e6, 'Under 2 GB': peakBytes < 2e9 };
}

function multigridSteps(context: Context, m: number): Row {
  const problem = gallery.poisson(m, 3);
  using A = problem.A;
  const timed = (threads: number): SolveResult =>
    withThreads(threads, () => solve(A, problem.b, { method: 'cg', preconditioner: 'amg' }));
  const [one, two] = [timed(1), timed(2)];
  if (!(trueResidual(A, one.x, problem.b) <= tolerance)) context.fail(`amg: ${one.message}`);
  return {
    Grid: `${m}³`,
    Steps: one.iterations,
    'At most 25': one.iterations <= 25,
    'Set-up, ms': one.setupMs,
    'Solve, ms': one.solveMs,
    'Set-up gain, two threads': one.setupMs / two.setupMs,
    'Solve gain, two threads': one.solveMs / two.solveMs,
  };
}

function againstPetsc(context: Context): Row {
  const m = context.quick ? 20 : 100;
  const problem = gallery.poisson(m, 3);
  using A = problem.A;
  const cg = (preconditioner: string, more = {}): ReturnType<typeof petscSolve> => ({
    ...petscSolve('cg', preconditioner, tolerance, more),
    repeats: 2,
  });
  const peers = {
    'PETSc CG, ICC': cg('icc'),
    'PETSc CG, GAMG': cg('gamg'),
    // The settings that hypre's manual advises for three dimensions.
    'PETSc CG, hypre': cg('hypre', {
      pc_hypre_boomeramg_strong_threshold: 0.5,
      pc_hypre_boomeramg_coarsen_type: 'HMIS',
      pc_hypre_boomeramg_interp_type: 'ext+i',
      pc_hypre_boomeramg_P_max: 4,
      pc_hypre_boomeramg_agg_nl: 1,
    }),
  };
  const name = `auto, Poisson ${m}³`;
  return solveContest(context, {
    name,
    A,
    b: problem.b,
    options: { tolerance },
    peers,
    target: 1.2,
  });
}

async function againstMathjs(context: Context): Promise<Row> {
  const math = await import('mathjs');
  const { A, b } = gallery.poisson(context.quick ? 30 : 200, 2);
  const theirs = toMathjs(A, math);
  // Ordering 1 is minimum degree on A + Aᵀ, and the threshold lets it keep diagonal pivots.
  const peer = fastest(1, () => math.lusolve(math.slu(theirs, 1, 0.001), Array.from(b)));
  const ours = fastest(5, () => solve(A, b));
  const peerX = Float64Array.from((peer.value.valueOf() as number[][]).flat());
  const residual = trueResidual(A, ours.value.x, b);
  if (!(residual <= tolerance)) context.fail(`auto, 2-D Poisson: ${ours.value.message}`);
  return {
    Work: `auto, 2-D Poisson, n = ${A.rows}`,
    Peer: 'mathjs slu, lusolve',
    ...comparison(ours.seconds, peer, 20),
    Residual: residual,
    'Peer residual': trueResidual(A, peerX, b),
  };
}

export const run: Suite = async (context) => {
  const names = Object.keys(largeProblems).filter((name) => context.wants(`large ${name}`));
  context.table(
    'auto on large problems, one thread',
    names.map((name) => large(context, name)),
  );
  const grids = context.wants('amg steps') ? (context.quick ? [16] : [32, 64, 96, 128]) : [];
  context.table(
    'cg with amg on 3-D Poisson',
    grids.map((m) => multigridSteps(context, m)),
  );
  context.table('auto against its peers', [
    ...(context.wants('PETSc') ? [againstPetsc(context)] : []),
    ...(context.wants('mathjs') ? [await againstMathjs(context)] : []),
  ]);
};
