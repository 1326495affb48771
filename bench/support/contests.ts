// One row of a table: the same work done by us and by a peer, judged by the recomputed residual.
import { solve, type SolveOptions, type SparseMatrix } from 'skewsolve';
import { fastest, secondsPerCall, trueResidual } from './measure.js';
import { type PeerResult, type PeerTask, runPeer } from './peers.js';
import { randomVector } from './problems.js';
import type { Context, Row } from './suite.js';

/** Enough calls for a batch to take some tens of milliseconds. */
export const callsFor = (A: SparseMatrix): number => Math.ceil(1e8 / A.nnz);

export function productSeconds(A: SparseMatrix): number {
  const [x, y] = [randomVector(A.cols), new Float64Array(A.rows)];
  return secondsPerCall(callsFor(A), () => A.multiply(x, y));
}

export function productContest(
  context: Context,
  name: string,
  A: SparseMatrix,
  target: number,
): Row {
  const task: PeerTask = { peer: 'petsc', task: 'product', calls: callsFor(A), repeats: 5 };
  const peer = runPeer(context, A, randomVector(A.cols), task);
  const seconds = productSeconds(A);
  if (peer && !(peer.residual < 1e-14)) context.fail(`${name}: the products differ.`);
  return { Work: name, Peer: 'PETSc', ...comparison(seconds, peer, target) };
}

/** A PETSc solve that, like ours, stops on the unpreconditioned residual. */
export function petscSolve(
  method: string,
  preconditioner: string,
  tolerance: number,
  more: Record<string, string | number> = {},
): PeerTask & { peer: 'petsc'; task: 'solve' } {
  const options = {
    ksp_type: method,
    pc_type: preconditioner,
    ksp_rtol: tolerance,
    ksp_norm_type: 'unpreconditioned',
    ksp_max_it: 100000,
    ...more,
  };
  return { peer: 'petsc', task: 'solve', options, repeats: 3 };
}

export interface SolveContest {
  name: string;
  A: SparseMatrix;
  b: Float64Array;
  options: SolveOptions & { tolerance: number };
  /** The fastest of these that reaches the tolerance counts. */
  peers: Record<string, PeerTask>;
  target?: number;
}

export function solveContest(context: Context, contest: SolveContest): Row {
  const { name, A, b, options, target } = contest;
  const { value: ours, seconds } = fastest(3, () => solve(A, b, options));
  const residual = trueResidual(A, ours.x, b);
  if (!(residual <= options.tolerance)) context.fail(`${name}: ${ours.message}`);

  let best: (PeerResult & { label: string }) | undefined;
  for (const [label, task] of Object.entries(contest.peers)) {
    const result = runPeer(context, A, b, task);
    // A peer's own estimate may leave it just short, which should not disqualify it.
    if (!result || !(result.residual <= 2 * options.tolerance)) continue;
    if (!best || result.seconds < best.seconds) best = { ...result, label };
  }
  return {
    Work: name,
    Peer: best?.label,
    ...comparison(seconds, best, target),
    Steps: ours.iterations,
    'Peer steps': best?.iterations,
    Residual: residual,
    'Peer residual': best?.residual,
  };
}

export function comparison(
  seconds: number,
  peer: { seconds: number } | undefined,
  target?: number,
): Row {
  const ratio = peer && peer.seconds / seconds;
  return {
    'Ours, ms': 1000 * seconds,
    'Peer, ms': peer && 1000 * peer.seconds,
    Ratio: ratio,
    Target: target,
    Met: ratio === undefined || target === undefined ? undefined : ratio >= target,
  };
}
