// Runs PETSc and SciPy on the same system, each in a process of its own; see peers/run.py.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { SparseMatrix } from 'skewsolve';
import { trueResidual } from './measure.js';
import type { Context } from './suite.js';

export type PeerTask = { repeats?: number } & (
  | { peer: 'petsc'; task: 'product'; calls: number; ranks?: number }
  /** `options` are PETSc's own, such as { ksp_type: 'cg', pc_type: 'icc' }. Real systems only. */
  | { peer: 'petsc'; task: 'solve'; options: Record<string, string | number>; ranks?: number }
  | { peer: 'scipy'; task: 'splu'; options?: Record<string, unknown> }
  /** A matrix made from its arrays, factored and solved with. */
  | { peer: 'scipy'; task: 'spsolve'; calls: number }
  /** Solves with CHOLMOD's factor, which is not timed, for several copies of a real b. */
  | { peer: 'scipy'; task: 'cholmod'; columns: number; calls: number }
  /** The dense pseudo-inverse, by NumPy's singular value decomposition. */
  | { peer: 'scipy'; task: 'pinv' }
  /** b holds an order of the rows, and x gets each result's product with cos(0), cos(1), …. */
  | { peer: 'scipy'; task: 'algebra'; operations: string[] }
  /** SuiteSparse's QR, for real systems. */
  | { peer: 'scipy'; task: 'spqr' }
  /** A function of scipy.sparse.linalg, with its keyword arguments. */
  | { peer: 'scipy'; task: 'krylov'; method: string; tolerance: number; options?: object }
  | { peer: 'scipy'; task: 'spectral'; method: 'eigs' | 'svds' | 'expm_multiply'; options: object }
);

export interface PeerResult {
  /** The fastest repeat, with set-up; for a product, one call. */
  seconds: number;
  iterations: number;
  /** The peak resident memory of one process, and its rise over that with only A and b loaded. */
  peakBytes: number;
  addedBytes: number;
  /** Recomputed here. For a product, the relative difference from ours. */
  residual: number;
  x: Float64Array;
  /** From 'pinv': the rank, and the last singular value kept over the first one dropped. */
  rank?: number;
  gap?: number;
  /** From 'algebra': the seconds of each operation. */
  times?: Record<string, number>;
}

export const python =
  process.env.PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');

const debianPetsc = '/usr/lib/petscdir/petsc-real';
export const environment = {
  ...(existsSync(debianPetsc) && {
    PETSC_DIR: debianPetsc,
    PYTHONPATH: `${debianPetsc}/lib/python3/dist-packages`,
  }),
  ...process.env,
  OMP_NUM_THREADS: '1',
  OMP_THREAD_LIMIT: '1',
  OPENBLAS_NUM_THREADS: '1',
  OMPI_ALLOW_RUN_AS_ROOT: '1',
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
  OMPI_MCA_btl: 'self,vader',
};

const peers = {
  petsc: { module: 'petsc4py.PETSc', packages: 'python3-petsc4py-real libpetsc-real-dev' },
  scipy: { module: 'scipy', packages: 'python3-scipy' },
};
const installed = new Map<string, boolean>();

/** Says once how to install a peer that is missing. */
export function hasPeer(context: Context, peer: keyof typeof peers): boolean {
  const { module, packages } = peers[peer];
  if (!installed.has(peer)) {
    const found = spawnSync(python, ['-c', `import ${module}`], { env: environment }).status === 0;
    installed.set(peer, found);
    if (!found) context.note(`${peer} is missing: apt-get install ${packages} libopenblas0-serial`);
  }
  return installed.get(peer) === true;
}

/** Undefined if the peer is missing or fails, which is noted. */
export function runPeer(
  context: Context,
  A: SparseMatrix,
  b: Float64Array,
  task: PeerTask,
): PeerResult | undefined {
  if (!hasPeer(context, task.peer)) return undefined;
  const folder = mkdtempSync(join(tmpdir(), 'skewsolve-bench-'));
  try {
    const { rows, cols, field, ...arrays } = A.toCsr();
    for (const [name, array] of Object.entries({ ...arrays, b })) {
      writeFileSync(join(folder, name), array);
    }
    writeFileSync(join(folder, 'task.json'), JSON.stringify({ rows, cols, field, ...task }));
    const script = fileURLToPath(new URL('../../../bench/peers/run.py', import.meta.url));
    const ranks = 'ranks' in task ? (task.ranks ?? 1) : 1;
    const launcher = ranks > 1 ? ['mpirun', '-n', String(ranks)] : [];
    const [command, ...args] = [...launcher, python, script, folder];
    const { status, stderr } = spawnSync(command, args, { env: environment, encoding: 'utf8' });
    if (status !== 0) {
      context.note(`${task.peer} failed: ${stderr.trim().split('\n').at(-1) ?? ''}`);
      return undefined;
    }
    const result = JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8')) as PeerResult;
    const x = new Float64Array(new Uint8Array(readFileSync(join(folder, 'x'))).buffer);
    if (task.task === 'spectral' || task.task === 'algebra') return { ...result, residual: NaN, x };
    const residual = task.task === 'product' ? trueResidual(A, b, x) : trueResidual(A, x, b);
    return { ...result, residual, x };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
