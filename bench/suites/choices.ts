// How much `auto` loses to the best of our own named choices, on every matrix in a folder.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readMatrix, SkewsolveError, solve, type SolveOptions, type SparseMatrix } from 'skewsolve';
import { fastest } from '../support/measure.js';
import { rightSide } from '../support/public-matrix.js';
import type { Row, Suite } from '../support/suite.js';

const worstLoss = 3;
/** Where `auto` is quicker than this, no choice matters. */
const negligibleSeconds = 0.01;

const direct = ['cholesky', 'ldl', 'skew-ldl', 'lu', 'qr'];
const plain = ['mrs', 'skew-minres', 'lsqr', 'lsmr'];
const krylov = ['cg', 'minres', 'bicgstab', 'gmres'];
const preconditioners = [
  'none',
  'jacobi',
  'ic0',
  'ilu0',
  'ict',
  'ilut',
  'ildl',
  'skew-ildl',
  'amg',
];
const choices = [
  ...[...direct, ...plain].map((method) => ({ method, preconditioner: 'none' })),
  ...krylov.flatMap((method) =>
    preconditioners.map((preconditioner) => ({ method, preconditioner })),
  ),
];

/** Infinity if the choice does not suit A, or has not converged within the limit. */
function secondsFor(A: SparseMatrix, b: Float64Array, choice: object, limit: number): number {
  const options = { ...choice, timeLimitMs: 1000 * limit, maxIterations: 1e6 } as SolveOptions;
  try {
    const { value, seconds } = fastest(1, () => solve(A, b, options));
    return value.converged
      ? Math.min(seconds, fastest(2, () => solve(A, b, options)).seconds)
      : Infinity;
  } catch (error) {
    if (error instanceof SkewsolveError) return Infinity;
    throw error;
  }
}

function contest(name: string, A: SparseMatrix): Row | undefined {
  const b = rightSide(A);
  const { value, seconds } = fastest(3, () => solve(A, b));
  if (seconds < negligibleSeconds) return undefined;
  let best = { label: 'none is faster', seconds };
  for (const choice of choices) {
    const taken = secondsFor(A, b, choice, 1.5 * best.seconds);
    if (taken < best.seconds) best = { label: Object.values(choice).join(' + '), seconds: taken };
  }
  return {
    Matrix: name,
    auto: `${value.method} + ${value.preconditioner}`,
    'auto, ms': 1000 * seconds,
    Best: best.label,
    'Best, ms': 1000 * best.seconds,
    Loss: seconds / best.seconds,
    [`At most ${worstLoss}`]: seconds <= worstLoss * best.seconds,
  };
}

export const run: Suite = async (context) => {
  const folder = context.matrices;
  if (folder === undefined) {
    context.note('This needs a folder of matrices: pass --matrices.');
    return;
  }
  const isMatrix = (file: string): boolean =>
    /(?<!\.b|\.mass)\.(mtx|rb|r[rsu]a)(\.gz)?$/.test(file);
  const files = readdirSync(folder).filter((file) => isMatrix(file) && context.wants(file));
  const rows: Row[] = [];
  for (const file of files.sort()) {
    using A = await readMatrix(join(folder, file));
    const row = contest(file, A);
    if (row) rows.push(row);
  }
  context.table('auto against the best named choice', rows);
  context.note(`auto took less than 10 ms on the other ${files.length - rows.length} matrices.`);
};
