// Each case goes wrong on rank 1 alone, or stops there. Reports what this rank saw of it.
import { writeFileSync } from 'node:fs';
import { Cg, createSolver, ilu0, runtimeInfo, setMemoryBudget } from 'skewsolve';
import { solve, solveAsync, SparseMatrix } from 'skewsolve';
import { DistributedMatrix, rank, schwarz, together } from 'skewsolve/mpi';
import { line } from './line.mjs';

const { A, b } = line();
const odd = rank === 1;
const method = 'cg';
/** @template T @param {T} value */
const onlyHere = (value) => (odd ? value : undefined);

/** @type {Record<string, () => unknown>} */
const cases = {
  length: () => solve(A, odd ? [1] : b, { method }),
  nan: () => new Cg(A).solve(odd ? b.with(7, NaN) : b),
  tolerance: () => solve(A, b, { method, tolerance: odd ? 1e-3 : 1e-8 }),
  guess: () => solve(A, b, { method, x0: onlyHere(b) }),
  columns: () => DistributedMatrix.fromRows(SparseMatrix.fromDense([odd ? [1, 2] : [1, 2, 3]])),
  fromOne() {
    const entry = { rowIndices: [odd ? 1 : 0], columnIndices: [odd ? 2 : rank], values: [1] };
    const own = () => SparseMatrix.fromTriplets({ rows: 1, cols: 3, ...entry });
    return together(() => DistributedMatrix.fromRows(own()));
  },
  triangle() {
    const row = [0, 1, 2].map((j) => (j === rank ? 2 : Number(odd && j === 2)));
    return solve(DistributedMatrix.fromRows(SparseMatrix.fromDense([row])), [1], { method });
  },
  pivot: () => solve(line(3000, 1000).A, b, { method: 'gmres', preconditioner: 'ilu0' }),
  unfit: () => solve(A, b, { method, preconditioner: schwarz(A) }),
  whole: () => ilu0(A),
  asynchronous: () => solveAsync(A, b, { method }),
  own: () =>
    together(() => {
      if (odd) throw new Error('No mesh.');
      return A.multiply(b);
    }),
  preconditioner() {
    let calls = 0;
    const preconditioner = (/** @type {Float64Array} */ r) => {
      if (odd && ++calls === 5) throw new Error('Out of luck.');
      return r;
    };
    return solve(A, b, { method, preconditioner });
  },
  memory() {
    const { memoryBudget } = runtimeInfo();
    if (odd) setMemoryBudget(0);
    try {
      return solve(A, b, { method: 'gmres', restart: 1000 });
    } finally {
      setMemoryBudget(memoryBudget);
    }
  },
  callback: () =>
    solve(A, b, { method, onIteration: odd ? (step) => step.iteration < 7 : undefined }),
  noTime: () => solve(A, b, { method, timeLimitMs: onlyHere(0) }),
  noTimeForSetUp: () => solve(A, b, { method, preconditioner: 'amg', timeLimitMs: onlyHere(0) }),
  noTimeForEigenvalues: () => solve(A, b, { method: 'hss', timeLimitMs: onlyHere(0) }),
  littleTime() {
    const dawdle = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    return solve(A, b, { method, timeLimitMs: onlyHere(50), onIteration: onlyHere(dawdle) });
  },
  abort() {
    const controller = new AbortController();
    return solve(A, b, {
      method,
      signal: onlyHere(controller.signal),
      onIteration: ({ iteration }) => iteration < 9 || controller.abort(),
    });
  },
  abortedSetUp: () =>
    createSolver(A, { preconditioner: 'ic0', signal: onlyHere(AbortSignal.abort()) }),
  afterwards: () => solve(A, b, { method, preconditioner: 'ic0' }),
};

/** @param {unknown} outcome */
function summary(outcome) {
  const { code, message, status, iterations, result } = Object(outcome);
  return { code, message, status, iterations: iterations ?? result?.iterations };
}

/** @type {Record<string, unknown>} */
const report = { threads: runtimeInfo().threads };
for (const [name, run] of Object.entries(cases)) {
  report[name] = await Promise.resolve().then(run).then(summary, summary);
}
writeFileSync(`report-${rank}.json`, JSON.stringify(report));
