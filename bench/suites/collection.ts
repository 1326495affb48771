// `auto` on every matrix in a folder, beside SciPy's SuperLU. Any failure makes the run fail.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { readMatrix, solve, type SparseMatrix } from 'skewsolve';
import { fastest, geometricMean, trueResidual } from '../support/measure.js';
import { type PeerResult, runPeer } from '../support/peers.js';
import { rightSide } from '../support/public-matrix.js';
import type { Context, Row, Suite } from '../support/suite.js';

const tolerance = 1e-8;

/** SuperLU's best time with its defaults and with its settings for a symmetric pattern. */
function superLu(context: Context, A: SparseMatrix, b: Float64Array): PeerResult | undefined {
  const symmetricMode = {
    permc_spec: 'MMD_AT_PLUS_A',
    diag_pivot_thresh: 0.001,
    options: { SymmetricMode: true },
  };
  const timed = (options: Record<string, unknown>, repeats: number): PeerResult[] => {
    const result = runPeer(context, A, b, { peer: 'scipy', task: 'splu', options, repeats });
    return result && result.residual <= tolerance ? [result] : [];
  };
  // A poor setting can take a minute, so large matrices get fewer repeats.
  const repeats = A.rows > 20_000 ? 1 : 5;
  const results = [...timed({}, repeats), ...timed(symmetricMode, repeats)];
  return results.sort((one, other) => one.seconds - other.seconds).at(0);
}

function contest(context: Context, name: string, A: SparseMatrix): Row {
  const b = rightSide(A);
  const repeats = context.quick ? 1 : 5;
  const { value: result, seconds } = fastest(repeats, () => solve(A, b, { tolerance }));
  const residual = trueResidual(A, result.x, b);
  if (!(residual <= tolerance)) context.fail(`${name}: ${result.message} ${result.reason ?? ''}`);
  const peer = !context.quick && A.rows === A.cols ? superLu(context, A, b) : undefined;
  return {
    Matrix: name,
    n: A.rows,
    Nonzeros: A.nnz,
    Structure: `${A.field} ${A.structure}`,
    Method: result.method,
    Preconditioner: result.preconditioner,
    Steps: result.iterations,
    Fill: result.fill,
    Residual: residual,
    'Ours, ms': 1000 * seconds,
    'SuperLU, ms': peer && 1000 * peer.seconds,
    Ratio: peer && peer.seconds / seconds,
  };
}

export const run: Suite = async (context) => {
  const folder = context.matrices;
  if (folder === undefined) {
    context.note('The collection needs a folder of Matrix Market files: pass --matrices.');
    return;
  }
  const files = readdirSync(folder).filter(
    (file) => /\.mtx(\.gz)?$/.test(file) && context.wants(file),
  );
  if (files.length === 0) context.fail(`There is no Matrix Market file to solve in ${folder}.`);
  const rows: Row[] = [];
  for (const file of files.sort()) {
    try {
      using A = await readMatrix(join(folder, file));
      rows.push(contest(context, file.replace(/\.mtx(\.gz)?$/, ''), A));
    } catch (error) {
      context.fail(`${file}: ${String(error)}`);
    }
  }
  context.table('auto over the collection', rows);

  const ratios = rows.map(({ Ratio }) => Ratio).filter((ratio) => typeof ratio === 'number');
  const mean = ratios.length > 0 ? geometricMean(ratios) : undefined;
  context.table('Summary', [
    {
      Matrices: files.length,
      Solved: rows.filter(({ Residual }) => Number(Residual) <= tolerance).length,
      'Geometric mean of the ratio to SuperLU': mean,
      Target: 1,
      Met: mean === undefined ? undefined : mean >= 1,
    },
  ]);
};
