// What each rank of suites/mpi.ts runs. Rank 0 prints the report.
import { createSolver, runtimeInfo, solve } from 'skewsolve';
import { DistributedMatrix, evenShare, rank, size, together } from 'skewsolve/mpi';
import { allReduce, mpi } from '#internal/mpi/world.js';
import { fastest, secondsPerCall } from './measure.js';
import { peakBytes } from './peak-memory.js';
import { type Stencil, stencilRows } from './stencil-rows.js';

export interface RankTask {
  method: 'cg' | 'mrs';
  stencil: Stencil;
  m: number;
  tolerance: number;
}

export interface RankReport {
  /** The fastest one-shot solve. */
  seconds: number;
  iterations: number;
  residual: number;
  /** The most on any rank: the matrix, b, x and the workspace; and the rise of the resident peak. */
  heldBytes: number;
  addedBytes: number;
  /** Seconds for a message, for each of its bytes, and for an all-reduce. */
  costs: { alpha: number; beta: number; rho: number };
}

function exchangeSeconds(count: number): number {
  const data = new Float64Array(count);
  const messages = Int32Array.of(size - 1 - rank, count);
  return secondsPerCall(200, () => {
    mpi.startExchange(data, 1, messages, messages);
    mpi.finishExchange(data);
  });
}

function measureCosts(face: number): RankReport['costs'] {
  const sums = new Float64Array(3);
  const rho = secondsPerCall(1000, () => allReduce('sum', sums));
  const alpha = exchangeSeconds(1);
  return { alpha, beta: (exchangeSeconds(face) - alpha) / (8 * face), rho };
}

function build({ stencil, m }: RankTask): { A: DistributedMatrix; b: Float64Array } {
  const { own, b } = stencilRows(stencil, m, evenShare(m ** 3));
  using rows = own;
  return { A: DistributedMatrix.fromRows(rows), b };
}

function measure(task: RankTask): RankReport {
  const { method, m, tolerance } = task;
  const atStart = process.memoryUsage.rss();
  const { A, b } = build(task);
  globalThis.gc?.();
  using solver = createSolver(A, { method, tolerance });
  const { x } = solver.solve(b);
  const [heldBytes, addedBytes] = allReduce(
    'max',
    Float64Array.of(
      runtimeInfo().memoryInUse +
        solver.workspace.bytes +
        A.workspace.bytes +
        b.byteLength +
        x.byteLength,
      peakBytes() - atStart,
    ),
  );
  const { value, seconds } = fastest(5, () => solve(A, b, { method, tolerance }));
  const { iterations, relativeResidual: residual } = value;
  return { seconds, iterations, residual, heldBytes, addedBytes, costs: measureCosts(m * m) };
}

const report = together(() => measure(JSON.parse(process.argv[2]) as RankTask));
if (rank === 0) console.log(JSON.stringify(report));
