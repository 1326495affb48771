// A long mix of asynchronous calls, in which every ending is checked.
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  AbortError,
  createSolver,
  gallery,
  runtimeInfo,
  SkewsolveError,
  type SolveResult,
  SolverPool,
  SparseMatrix,
} from 'skewsolve';
import { trueResidual } from './measure.js';

export interface Soak {
  started: number;
  /** How many calls ended with each status or error code. */
  outcomes: Record<string, number>;
  /** Endings that the call should not have had, and results that belong to another b. */
  wrong: number;
  /** After each tenth of the calls. */
  residentMiB: number[];
  nativeMiB: number[];
}

type Scenario = [endings: string[], call: (b: Float64Array) => Promise<SolveResult>];

function scenariosOn(pool: SolverPool, A: SparseMatrix): Scenario[] {
  const csr = A.toCsr();
  const direct = createSolver(A, { method: 'lu' });
  const iterative = createSolver(A, { method: 'bicgstab', preconditioner: 'ilu0' });
  const endless = createSolver(A, {
    method: 'richardson',
    relaxation: 1e-9,
    maxIterations: Infinity,
  });
  const multiply = (x: Float64Array, out: Float64Array): unknown => A.multiply(x, out);
  const operator = { rows: A.rows, cols: A.cols, multiply };
  const abortedSoon = (): AbortSignal => {
    const controller = new AbortController();
    void nextTurn().then(() => {
      controller.abort();
    });
    return controller.signal;
  };
  const solved = ['converged'];
  return [
    [solved, (b) => pool.solve(direct, b)],
    [solved, (b) => pool.solve(iterative, b)],
    [solved, (b) => pool.solve(A, b)],
    [solved, (b) => pool.solve(operator, b, { method: 'bicgstab' })],
    [solved, async (b) => (await pool.solveMany(direct, [b, b]))[1]],
    [['stopped'], (b) => pool.solve(endless, b, { onIteration: ({ iteration }) => iteration < 2 })],
    [['time-limit'], (b) => pool.solve(endless, b, { timeLimitMs: 0.5 })],
    [['ABORT_ERR'], (b) => pool.solve(endless, b, { signal: abortedSoon() })],
    [[...solved, 'ABORT_ERR'], (b) => pool.solve(A, b, { method: 'lu', signal: abortedSoon() })],
    [['ERR_STRUCTURE'], (b) => pool.solve(A, b, { method: 'cg' })],
    [['ERR_NOT_FINITE'], (b) => pool.solve(direct, b.fill(NaN))],
    // Disposed of while the job waits or runs.
    [
      solved,
      (b) => {
        using own = SparseMatrix.fromCsr(csr);
        using solver = createSolver(own, { method: 'gmres', preconditioner: 'ilu0' });
        return pool.solve(solver, b);
      },
    ],
    // Built on one worker, used on any, and left to the garbage collector.
    [solved, async (b) => pool.solve(await pool.factorize(await pool.createMatrix(csr)), b)],
  ];
}

export async function soak(count: number): Promise<Soak> {
  await using pool = new SolverPool({ size: 2 });
  const { A, b } = gallery.convectionDiffusion(12, 2);
  const scenarios = scenariosOn(pool, A);
  const report: Soak = { started: 0, outcomes: {}, wrong: 0, residentMiB: [], nativeMiB: [] };

  const callAndCheck = async (k: number): Promise<void> => {
    const [endings, call] = scenarios[k % scenarios.length];
    const own = b.map((value, i) => value + ((k + i * i) % 101));
    const { ending, result } = await call(own).then(
      (value) => ({ ending: value.status, result: value }),
      (error: unknown) => ({
        ending:
          error instanceof SkewsolveError || error instanceof AbortError ? error.code : 'other',
        result: error instanceof AbortError ? (error.result as SolveResult) : undefined,
      }),
    );
    const residual = result && trueResidual(A, result.x, own);
    const isHonest = !result || Math.abs((residual ?? NaN) - result.relativeResidual) < 1e-12;
    if (!isHonest || !endings.includes(ending)) report.wrong++;
    report.outcomes[ending] = (report.outcomes[ending] ?? 0) + 1;
  };

  for (let tenth = 1; tenth <= 10; tenth++) {
    const client = async (): Promise<void> => {
      while (report.started < (count * tenth) / 10) await callAndCheck(report.started++);
    };
    await Promise.all(Array.from({ length: 8 }, client));
    report.residentMiB.push(process.memoryUsage.rss() / 2 ** 20);
    report.nativeMiB.push(runtimeInfo().memoryInUse / 2 ** 20);
  }
  return report;
}
