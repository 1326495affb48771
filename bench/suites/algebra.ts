// Transposes, slices and products beside SciPy's, on generated matrices or on those of a folder.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gallery, readMatrix, SparseMatrix } from 'skewsolve';
import { fastest, trueResidual } from '../support/measure.js';
import { runPeer } from '../support/peers.js';
import type { Context, Row, Suite } from '../support/suite.js';

/** Products that would take more multiplications are left out. */
const mostMultiplications = 6e7;

function randomStream(seed: number): () => number {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

function scattered(rows: number, cols: number, perRow: number): SparseMatrix {
  const random = randomStream(7);
  const slots = new Int32Array(rows * perRow);
  return SparseMatrix.fromTriplets({
    rows,
    cols,
    rowIndices: slots.map((_, k) => k / perRow),
    columnIndices: slots.map(() => random() * cols),
    values: Float64Array.from(slots, random),
  });
}

function shuffled(n: number): Float64Array {
  const random = randomStream(11);
  const order = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    const j = Math.floor(random() * (i + 1));
    [order[i], order[j]] = [order[j], i];
  }
  return order;
}

/** In A*·A, and about as many in A·A. */
function multiplications(A: SparseMatrix): number {
  const { rowPointers } = A.toCsr();
  return rowPointers.subarray(1).reduce((sum, end, i) => sum + (end - rowPointers[i]) ** 2, 0);
}

/** The same operations as in peers/run.py, which takes its indices from the same order. */
function operationsOn(A: SparseMatrix, order: Float64Array): Record<string, () => SparseMatrix> {
  const slice = (rows: Int32Array): (() => SparseMatrix) => {
    const columns = rows.filter((j) => j < A.cols);
    return () => A.submatrix(rows, columns);
  };
  const first = (share: number): Int32Array => Int32Array.from(order.subarray(0, share * A.rows));
  const gram = (): SparseMatrix => {
    using adjoint = A.adjoint();
    return adjoint.times(A);
  };
  const isAffordable = multiplications(A) <= mostMultiplications;
  return {
    transpose: () => A.transpose(),
    'sorted slice': slice(first(0.9).sort()),
    'shuffled slice': slice(first(0.5)),
    ...(isAffordable && A.rows === A.cols && { square: () => A.times(A) }),
    ...(isAffordable && { gram }),
  };
}

function contest(context: Context, name: string, A: SparseMatrix): Row {
  const repeats = context.quick ? 1 : 3;
  const order = shuffled(A.rows);
  const operations = operationsOn(A, order);
  const task = { operations: Object.keys(operations), repeats };
  const peer = runPeer(context, A, order, { peer: 'scipy', task: 'algebra', ...task });
  const row: Row = { Matrix: name, Nonzeros: A.nnz };
  let checked = 0;
  for (const [title, operation] of Object.entries(operations)) {
    const { seconds } = fastest(repeats, () => {
      operation().dispose();
    });
    const theirs = peer?.times?.[title];
    const ratio = theirs === undefined ? '' : ` (${(theirs / seconds).toFixed(1)}×)`;
    row[title] = `${Number((1000 * seconds).toPrecision(3))}${ratio}`;
    if (!peer) continue;
    using made = operation();
    const width = A.field === 'complex' ? 2 : 1;
    const probe = new Float64Array(made.cols * width).map((_, k) => Math.cos(k));
    const image = peer.x.subarray(checked, (checked += made.rows * width));
    if (trueResidual(made, probe, image) > 1e-10) context.fail(`${name}: ${title} differs`);
  }
  return row;
}

export const run: Suite = async (context) => {
  const { matrices: folder, quick } = context;
  const n = quick ? 2000 : 200_000;
  const cases: Record<string, () => SparseMatrix | Promise<SparseMatrix>> = folder
    ? {}
    : {
        grid: () => gallery.convectionDiffusion(Math.round(Math.cbrt(n))).A,
        scattered: () => scattered(n, n, 5),
        tall: () => scattered(n, n / 100, 10),
      };
  for (const file of folder ? readdirSync(folder).sort() : []) {
    const name = /^([^.]*)\.mtx(\.gz)?$/.exec(file)?.[1];
    if (folder && name) cases[name] = () => readMatrix(join(folder, file));
  }
  const rows: Row[] = [];
  for (const [name, make] of Object.entries(cases)) {
    if (!context.wants(name)) continue;
    using A = await make();
    rows.push(contest(context, name, A));
  }
  context.table("Sparse algebra: milliseconds on one thread, and the speed beside SciPy's", rows);
};
