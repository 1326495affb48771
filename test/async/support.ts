import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { createSolver, gallery, type SolveResult, type SparseMatrix } from 'skewsolve';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** ‖b − Ax‖/‖b‖ from the entries of a real A, without the library's kernels. */
export function residualOf(A: SparseMatrix, x: Float64Array, b: ArrayLike<number>) {
  const { rows, rowPointers, columnIndices, values } = A.toCsr();
  let [residual, size] = [0, 0];
  for (let i = 0; i < rows; i++) {
    let entry = b[i];
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) {
      entry -= values[k] * x[columnIndices[k]];
    }
    residual += entry ** 2;
    size += b[i] ** 2;
  }
  return Math.sqrt(residual / size);
}

/** A solve that gains a little at each step, and would need hours to finish. */
export function endless() {
  const { A, b } = gallery.poisson(100, 1);
  const options = { method: 'richardson', relaxation: 1e-9, maxIterations: Infinity } as const;
  return { A, b, options, solver: createSolver(A, options) };
}

/** What a promise rejects with. */
export async function failureOf(promise: Promise<unknown>) {
  const outcome = await promise.then(
    () => new Error('The promise was fulfilled.'),
    (error: unknown) => error,
  );
  return outcome as Error & { code?: string; result?: SolveResult };
}

/** Runs an ES module in a process of its own, which must end by itself, and parses what it prints. */
export async function runModule(source: string, flags: string[] = [], env: object = {}) {
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    [...flags, '--input-type=module', '--eval', source],
    { cwd: root, env: { ...process.env, ...env } },
  );
  return { printed: JSON.parse(stdout), stderr };
}
