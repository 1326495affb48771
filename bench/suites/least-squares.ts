// Every rectangular matrix in a folder: `auto` against a dense pseudo-inverse, and times beside SPQR.
// NAME.b.mtx is the right-hand side if it exists, and otherwise b is random.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { leastSquares, readMatrix, readVector, solve, type SparseMatrix } from 'skewsolve';
import { fastest } from '../support/measure.js';
import { runPeer } from '../support/peers.js';
import type { Context, Row, Suite } from '../support/suite.js';

const mostDenseEntries = 1e7;
const mostDifference = 1e-6;
/** Below this ratio of the last singular value kept to the first one dropped, the rank is unclear. */
const leastGap = 1e4;

const norm = (v: Float64Array): number =>
  Math.sqrt(v.reduce((sum, entry) => sum + entry * entry, 0));

function randomVector(length: number): Float64Array {
  let state = 1;
  return new Float64Array(length).map(
    () => (state = (state * 48271) % 2147483647) / 2147483647 - 0.5,
  );
}

function contest(context: Context, name: string, A: SparseMatrix, b: Float64Array): Row {
  const isSmall = A.rows * A.cols <= mostDenseEntries;
  const repeats = context.quick ? 1 : isSmall ? 10 : 3;
  const ms = (work: () => unknown): number => 1000 * fastest(repeats, work).seconds;
  const { x, status, rank, method } = solve(A, b);
  const fit = leastSquares(A, b);
  const pinv = isSmall ? runPeer(context, A, b, { peer: 'scipy', task: 'pinv' }) : undefined;
  const dense = (pinv?.gap ?? Infinity) < leastGap ? undefined : pinv?.x;
  const differenceOf = (found: Float64Array): number =>
    dense ? norm(found.map((entry, j) => entry - dense[j])) / norm(dense) : NaN;
  const difference = Math.max(differenceOf(x), differenceOf(fit.x));
  const isSolved = fit.converged && (status === 'converged' || status === 'least-squares');
  if (!isSolved || difference > mostDifference)
    context.fail(`${name}: ${status}, ${fit.status}, ${difference}`);
  const peer =
    A.field === 'real'
      ? runPeer(context, A, b, { peer: 'scipy', task: 'spqr', repeats })
      : undefined;
  return {
    Matrix: name,
    Size: `${A.rows}×${A.cols}`,
    Rank: rank,
    Methods: `${method}, ${fit.method}`,
    'From pinv': Number.isNaN(difference) ? undefined : difference,
    qr: ms(() => solve(A, b, { method: 'qr' })),
    solve: ms(() => solve(A, b)),
    leastSquares: ms(() => leastSquares(A, b)),
    SPQR: peer && 1000 * peer.seconds,
    'SPQR from pinv': peer && dense && differenceOf(peer.x),
  };
}

export const run: Suite = async (context) => {
  const folder = context.matrices;
  if (folder === undefined) {
    context.note('The suite least-squares needs --matrices <folder>.');
    return;
  }
  const rows: Row[] = [];
  for (const file of readdirSync(folder).sort()) {
    const name = /^([^.]*)\.(mtx|rra|rb)(\.gz)?$/.exec(file)?.[1];
    if (name === undefined || !context.wants(name)) continue;
    using A = await readMatrix(join(folder, file));
    if (A.rows === A.cols) continue;
    const given = join(folder, `${name}.b.mtx`);
    const b = existsSync(given)
      ? await readVector(given)
      : randomVector(A.rows * (A.field === 'complex' ? 2 : 1));
    rows.push(contest(context, name, A, b));
  }
  context.table('Least squares: milliseconds with set-up, on one thread', rows);
  const timed = rows.filter((row) => row.SPQR !== undefined);
  for (const call of timed.length > 0 ? ['qr', 'solve', 'leastSquares'] : []) {
    const logs = timed.map((row) => Math.log(Number(row.SPQR) / Number(row[call])));
    const mean = Math.exp(logs.reduce((sum, value) => sum + value) / logs.length);
    context.note(`${call} is ${mean.toFixed(2)} times as fast as SPQR, in geometric mean.`);
  }
};
