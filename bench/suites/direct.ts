// Complete factorizations against UMFPACK, CHOLMOD and SuperLU, with analysis and one solve included;
// and what threads and single precision bring them.
import { runtime } from '#internal/native/runtime.js';
import {
  type DirectMethod,
  factorize,
  gallery,
  type Problem,
  solve,
  type SolveResult,
} from 'skewsolve';
import {
  fastest,
  inFreshProcess,
  type Timed,
  trueResidual,
  withThreads,
} from '../support/measure.js';
import { type PeerTask, runPeer } from '../support/peers.js';
import type { Row, Suite } from '../support/suite.js';

const tolerance = 1e-10;

const throughPetsc = (kind: string, library: string, own: object = {}): PeerTask => ({
  peer: 'petsc',
  task: 'solve',
  options: { ksp_type: 'preonly', pc_type: kind, pc_factor_mat_solver_type: library, ...own },
});

/** Each peer runs with each of its usual settings, and the fastest counts. */
const peers = {
  UMFPACK: [
    throughPetsc('lu', 'umfpack'),
    throughPetsc('lu', 'umfpack', { mat_umfpack_ordering: 'METIS' }),
  ],
  CHOLMOD: [throughPetsc('cholesky', 'cholmod')],
  SuperLU: [
    { peer: 'scipy', task: 'splu' },
    {
      peer: 'scipy',
      task: 'splu',
      options: { permc_spec: 'MMD_AT_PLUS_A', options: { SymmetricMode: true } },
    },
  ],
} satisfies Record<string, PeerTask[]>;

interface Case {
  method: DirectMethod;
  problem: 'iso' | 'convectionDiffusion' | 'poisson';
  sizes: number[];
  peer: keyof typeof peers;
  target: number;
}

const cases: Case[] = [
  { method: 'skew-ldl', problem: 'iso', sizes: [24, 32, 48], peer: 'UMFPACK', target: 1.5 },
  { method: 'lu', problem: 'convectionDiffusion', sizes: [24, 32], peer: 'SuperLU', target: 2 },
  { method: 'cholesky', problem: 'poisson', sizes: [40], peer: 'CHOLMOD', target: 0.7 },
];

interface Ours {
  seconds: number;
  twoThreadSeconds: number;
  fill: number | undefined;
  residual: number;
  addedBytes: number;
}

/** Runs in a process of its own, so that the peak memory is this problem's. */
export function measure({ method, problem }: Case, size: number): Ours {
  const { A, b }: Problem = gallery[problem](size);
  const timed = (threads: number): Timed<SolveResult> =>
    withThreads(threads, () => fastest(3, () => solve(A, b, { method, tolerance })));
  const loaded = process.memoryUsage.rss();
  const { value, seconds } = timed(1);
  const addedBytes = process.resourceUsage().maxRSS * 1024 - loaded;
  const residual = trueResidual(A, value.x, b);
  return { seconds, twoThreadSeconds: timed(2).seconds, fill: value.fill, residual, addedBytes };
}

interface Mesh {
  method: 'cholesky' | 'lu' | 'skew-ldl';
  problem: Case['problem'];
  size: number;
  dimensions: 2 | 3;
}

const meshes: Mesh[] = [
  { method: 'cholesky', problem: 'poisson', size: 56, dimensions: 3 },
  { method: 'lu', problem: 'convectionDiffusion', size: 48, dimensions: 3 },
  { method: 'skew-ldl', problem: 'iso', size: 56, dimensions: 3 },
  { method: 'cholesky', problem: 'poisson', size: 700, dimensions: 2 },
  { method: 'lu', problem: 'convectionDiffusion', size: 600, dimensions: 2 },
];

/** The work is cut up for this many threads when its critical path is measured. */
const manyThreads = 16;

function scalingOf({ method, problem, dimensions }: Mesh, size: number): Row {
  using A = (problem === 'iso' ? gallery.iso(size) : gallery[problem](size, dimensions)).A;
  const factor = (precision: 'double' | 'single'): number => {
    using F = factorize(A, { method, precision });
    return F.bytes;
  };
  const timed = (threads: number, precision: 'double' | 'single'): Timed<number> =>
    withThreads(threads, () => fastest(2, () => factor(precision)));
  const criticalPath = (work: () => void): number =>
    100 * withThreads(manyThreads, () => runtime.criticalPathShare(work));
  const [plain, shared, single] = [timed(1, 'double'), timed(2, 'double'), timed(1, 'single')];
  const whole = criticalPath(() => factor('double'));
  using kept = factorize(A, { method });
  return {
    'One thread, s': plain.seconds,
    'Two threads': plain.seconds / shared.seconds,
    Target: dimensions === 3 ? 1.7 : 1.5,
    'Critical path, %': whole,
    'Of refactor, %': criticalPath(() => {
      kept.refactor(A).dispose();
    }),
    'Single, speed': plain.seconds / single.seconds,
    'Single, memory': single.value / plain.value,
  };
}

const scaling: Suite = (context) => {
  const rows: Row[] = [];
  for (const mesh of meshes) {
    const size = context.quick ? 8 : mesh.size;
    const name = `scaling of ${mesh.method}, ${mesh.dimensions}-D ${mesh.problem}(${size})`;
    if (context.wants(name)) rows.push({ Work: name, ...scalingOf(mesh, size) });
  }
  context.table('Threads and single precision, analysis included', rows);
  context.note(
    `The critical path is the share of the time that no number of cores removes, with the work cut up for ${manyThreads}.`,
  );
};

const againstPeers: Suite = (context) => {
  const rows: Row[] = [];
  for (const entry of cases) {
    for (const size of context.quick ? [8] : entry.sizes) {
      const name = `${entry.method}, ${entry.problem}(${size})`;
      if (!context.wants(name)) continue;
      const ours = inFreshProcess<Ours>(import.meta.url, 'measure', entry, size).value;
      if (!(ours.residual <= tolerance)) context.fail(`${name}: residual ${ours.residual}`);

      const { A, b } = gallery[entry.problem](size);
      const repeats = ours.seconds < 0.2 ? 3 : 1;
      const best = peers[entry.peer]
        .flatMap((task) => runPeer(context, A, b, { ...task, repeats }) ?? [])
        .filter(({ residual }) => residual <= tolerance)
        .sort((first, second) => first.seconds - second.seconds)
        .at(0);
      A.dispose();
      rows.push({
        Work: name,
        Fill: ours.fill,
        'Ours, s': ours.seconds,
        Peer: entry.peer,
        'Peer, s': best?.seconds,
        Ratio: best && best.seconds / ours.seconds,
        Target: entry.target,
        'Ours, MB': ours.addedBytes / 1e6,
        'Peer, MB': best && best.addedBytes / 1e6,
        'Two threads': ours.seconds / ours.twoThreadSeconds,
      });
    }
  }
  context.table('Complete factorizations, one thread', rows);
  context.note('Memory is the rise of the peak resident size over that with only A and b loaded.');
};

export const run: Suite = async (context) => {
  await againstPeers(context);
  await scaling(context);
};
