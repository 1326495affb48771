// Times us and the peers on the systems that bench/workloads/make.py writes.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  readMatrix,
  readVector,
  setThreads,
  solve,
  type SolveOptions,
  type SparseMatrix,
} from 'skewsolve';
import { fastest, inFreshProcess } from './measure.js';
import { python } from './peers.js';
import type { Context } from './suite.js';

/** The same allowance that the peers get. */
const worstResidual = 2e-8;

export interface Timing {
  /** The method, and its preconditioner if it has one. */
  label: string;
  seconds: number;
}

interface OurRun extends Timing {
  rows: number;
  steps: number;
  residual: number;
}

/** The wanted systems in the folder of --matrices. */
export function workloadNames(context: Context): string[] {
  if (context.matrices === undefined) {
    context.note('This needs --matrices, with a folder that bench/workloads/make.py has filled.');
    return [];
  }
  const names = readdirSync(context.matrices).flatMap(
    (file) => /^(.*)\.b\.mtx$/.exec(file)?.[1] ?? [],
  );
  return names.filter((name) => context.wants(name));
}

/** ‖b − Ax‖/‖b‖, or for a least-squares problem that of the normal equations. */
function residualOf(A: SparseMatrix, x: Float64Array, b: Float64Array): number {
  const size = (v: Float64Array): number => {
    const seen: Float64Array = A.rows === A.cols ? v : A.multiplyAdjoint(v);
    return Math.sqrt(seen.reduce((sum, entry) => sum + entry * entry, 0));
  };
  const image: Float64Array = A.multiply(x);
  return size(image.map((entry, i) => entry - b[i])) / size(b);
}

/** Runs in a process of its own, so that nothing is warm. Reading is not timed. */
export async function solveFile(
  path: string,
  threads: number,
  options: SolveOptions,
): Promise<OurRun> {
  setThreads(threads);
  using A = await readMatrix(`${path}.mtx`);
  const b = await readVector(`${path}.b.mtx`);
  const { value, seconds } = fastest(1, () => solve(A, b, options));
  const { method, preconditioner, iterations: steps, x } = value;
  const label = preconditioner === 'none' ? method : `${method} + ${preconditioner}`;
  return { label, seconds, steps, rows: A.rows, residual: residualOf(A, x, b) };
}

/** The better of two runs. */
export function ourBest(context: Context, name: string, threads: number, options = {}): OurRun {
  const path = join(context.matrices ?? '', name);
  const once = (): OurRun =>
    inFreshProcess<OurRun>(import.meta.url, 'solveFile', path, threads, options).value;
  const runs = context.quick ? [once()] : [once(), once()];
  if (!runs.every(({ residual }) => residual <= worstResidual))
    context.fail(`${name} is unsolved.`);
  return runs.sort((one, other) => one.seconds - other.seconds)[0];
}

/** The fastest peer that solves the system. Our own time sets only the first limit on theirs. */
export function fastestPeer(
  context: Context,
  name: string,
  race: { threads: number; ours: Timing; direct?: boolean },
): Timing | undefined {
  const script = fileURLToPath(new URL('../../../bench/workloads/peers.py', import.meta.url));
  const words = [script, context.matrices ?? '', name, '--threads', String(race.threads)];
  words.push('--patience', String(4 * race.ours.seconds), ...(race.direct ? ['--direct'] : []));
  const printed = execFileSync(python, words, { encoding: 'utf8' }).trim().split('\n').at(-1);
  const { peer, seconds } = JSON.parse(printed ?? '{}') as { peer?: string; seconds: number };
  return peer === undefined ? undefined : { label: peer, seconds };
}
