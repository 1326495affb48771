// cg and mrs on one and two ranks against PETSc on two, and the cost model of docs/mpi.md.
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { comparison, petscSolve } from '../support/contests.js';
import { environment, runPeer } from '../support/peers.js';
import type { RankReport, RankTask } from '../support/rank.js';
import { type Stencil, stencilRows } from '../support/stencil-rows.js';
import type { Context, Row, Suite } from '../support/suite.js';

const tolerance = 1e-8;

interface Case {
  method: RankTask['method'];
  stencil: Stencil;
  /** PETSc has no MRS, so the fastest of these counts. */
  peers: string[];
  /** All-reduces in a step. */
  reductions: number;
  /** Arrays of n numbers that a step reads or writes, the matrix's three diagonals included. */
  passes: number;
}

const cases: Case[] = [
  { method: 'cg', stencil: 'poisson', peers: ['cg'], reductions: 2, passes: 13 },
  {
    method: 'mrs',
    stencil: 'shifted-skew',
    peers: ['gmres', 'bcgs', 'lsqr'],
    reductions: 1,
    passes: 11,
  },
];

function launch(context: Context, ranks: number, task: RankTask): RankReport | undefined {
  return output(context, ranks, 'rank', task) as RankReport | undefined;
}

/** What a program of bench/support prints when it runs on these ranks. */
function output(context: Context, ranks: number, name: string, task: unknown): unknown {
  const program = fileURLToPath(new URL(`../support/${name}.js`, import.meta.url));
  const args = [
    ...(ranks > availableParallelism() ? ['--oversubscribe', '--bind-to', 'none'] : []),
    '-n',
    String(ranks),
    process.execPath,
    '--expose-gc',
    program,
    JSON.stringify(task),
  ];
  const options = { env: environment, encoding: 'utf8', timeout: 600_000 } as const;
  const { status, stdout, stderr, error } = spawnSync('mpirun', args, options);
  if (status === 0) return JSON.parse(stdout);
  const isMissing = error !== undefined || stderr.includes('build:mpi');
  if (isMissing) context.note('The MPI suite needs mpirun and `npm run build:mpi`.');
  else context.fail(`${JSON.stringify(task)} on ${ranks} ranks: ${stderr}`);
  return undefined;
}

function againstPetsc(
  context: Context,
  { method, stencil, peers }: Case,
  m: number,
  seconds: number,
): Row {
  const { own, b } = stencilRows(stencil, m, { begin: 0, end: m ** 3 });
  using A = own;
  const results = peers.flatMap((name) => {
    const task = petscSolve(name, 'none', tolerance, { ksp_max_it: 5000 });
    const result = runPeer(context, A, b, { ...task, ranks: 2, repeats: 2 });
    return result && result.residual <= 2 * tolerance ? [{ ...result, name }] : [];
  });
  const best = results.sort((p, q) => p.seconds - q.seconds).at(0);
  const peer = { 'PETSc method': best?.name, 'Peer steps': best?.iterations };
  return { Method: method, ...peer, ...comparison(seconds, best, 1) };
}

/** A step takes γ·rows + neighbours·(α + β·face bytes) + reductions·ρ·log₂(ranks). */
interface Model {
  gamma: number;
  alpha: number;
  beta: number;
  rho: number;
}

/** An assumed network, as slow as a modest InfiniBand one. */
const network = { alpha: 2e-6, beta: 1e-10, rho: 4e-6 };

function stepSeconds(model: Model, { reductions }: Case, m: number, ranks: number): number {
  // A slab has two faces of m² unknowns, or one if there are only two ranks.
  const halo = Math.min(ranks - 1, 2) * (model.alpha + model.beta * 8 * m * m);
  return (model.gamma * m ** 3) / ranks + halo + reductions * model.rho * Math.log2(ranks);
}

/** Steps are counted, not timed, so there may be more ranks than cores. */
function stepsAgainstRanks(context: Context): void {
  const m = context.quick ? 16 : 64;
  const rows = [1, 2, 4, 8].map((ranks) => ({
    Ranks: ranks,
    ...(output(context, ranks, 'rank-steps', m) as { auto?: number } | undefined),
  }));
  const growth = ({ auto = NaN }): number => auto / (rows[0].auto ?? NaN);
  context.table(
    `Steps on Poisson's equation with ${m}³ unknowns`,
    rows.map((row) => ({ ...row, 'Growth of auto': growth(row), Met: growth(row) <= 1.5 })),
  );
}

export const run: Suite = (context) => {
  if (context.wants('steps')) stepsAgainstRanks(context);
  const m = context.quick ? 20 : 100;
  const [scaling, rivals, fits, projections]: Row[][] = [[], [], [], []];
  for (const example of cases.filter(({ method }) => context.wants(method))) {
    const { method, stencil } = example;
    const task = { method, stencil, m, tolerance };
    const one = launch(context, 1, task);
    const two = one && launch(context, 2, task);
    if (!one || !two) return;
    for (const [k, report] of [one, two].entries()) {
      if (!(report.residual <= tolerance)) context.fail(`${method} did not converge.`);
      const speedUp = one.seconds / report.seconds;
      scaling.push({
        Method: method,
        Ranks: k + 1,
        Steps: report.iterations,
        ms: 1000 * report.seconds,
        'Speed-up': speedUp,
        Target: k === 0 ? undefined : 1.6,
        Met: k === 0 ? undefined : speedUp >= 1.6,
        'Held by a rank, MiB': report.heldBytes / 2 ** 20,
        'Peak over start, MiB': report.addedBytes / 2 ** 20,
      });
    }
    rivals.push(againstPetsc(context, example, m, two.seconds));

    const step = ({ seconds, iterations }: RankReport): number => seconds / iterations;
    const local = { ...two.costs, gamma: step(one) / m ** 3 };
    // With every core busy, the ranks share the memory's bandwidth.
    const busy = (step(two) - stepSeconds({ ...local, gamma: 0 }, example, m, 2)) / (m ** 3 / 2);
    fits.push({
      Method: method,
      'γ alone, ns': 1e9 * local.gamma,
      'γ busy, ns': 1e9 * busy,
      'GB/s a rank': (8e-9 * example.passes) / busy,
      'α, µs': 1e6 * local.alpha,
      'β, ns': 1e9 * local.beta,
      'ρ, µs': 1e6 * local.rho,
      'Step on 2 ranks from γ alone, ms': 1000 * stepSeconds(local, example, m, 2),
      'Measured, ms': 1000 * step(two),
    });
    for (const ranks of [125, 500, 1000]) {
      const seconds = stepSeconds({ ...network, gamma: busy }, example, 1000, ranks);
      projections.push({
        Method: method,
        Ranks: ranks,
        'Step, ms': 1000 * seconds,
        'Communication, %': 100 * (1 - (busy * 1e9) / ranks / seconds),
        'Held by a rank, MiB': ((two.heldBytes / (m ** 3 / 2)) * 1e9) / ranks / 2 ** 20,
      });
    }
  }
  context.table(`One and two ranks, ${m}³ unknowns, tolerance ${tolerance}`, scaling);
  context.table('Two ranks against PETSc on two ranks', rivals);
  context.table('The fit of the cost model', fits);
  context.table(
    'A projection, not a measurement: 1000³ unknowns on an assumed network',
    projections,
  );
};
