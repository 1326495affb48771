// Singular systems: large ones of known rank, and the square matrices of a folder against NumPy's
// dense pseudo-inverse. Any wrong answer makes the run fail.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { factorize, readMatrix, solve, SparseMatrix } from 'skewsolve';
import { fastest, trueResidual } from '../support/measure.js';
import { runPeer } from '../support/peers.js';
import type { Context, Row, Suite } from '../support/suite.js';

/** Singular values that are this many times apart leave no doubt about the rank. */
const clearGap = 1e6;
/** Above this order a dense decomposition takes minutes. */
const largestDense = 3100;

type Add = (i: number, j: number, value: number) => void;

function assembled(n: number, fill: (add: Add) => void): SparseMatrix {
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  fill((i, j, value) => {
    rowIndices.push(i);
    columnIndices.push(j);
    values.push(value);
  });
  return SparseMatrix.fromTriplets({ rows: n, cols: n, rowIndices, columnIndices, values });
}

let state = 1;
const random = (): number => (state = (state * 48271) % 2147483647) / 2147483647;

/** Each adds its entries, and returns its rank. */
const families: Record<string, (n: number, add: Add) => number> = {
  star(n, add) {
    for (let i = 1; i < n; i++) {
      add(0, i, 1);
      add(i, 0, 1);
    }
    return 2;
  },
  // Pairing each leaf with its parent finds a largest matching, which covers as many as the rank.
  'random tree'(n, add) {
    const matched = new Set<number>();
    for (let i = n - 1; i > 0; i--) {
      const [parent, weight] = [Math.floor(i * random()), 0.5 + random()];
      add(i, parent, weight);
      add(parent, i, -weight);
      if (!matched.has(i) && !matched.has(parent)) matched.add(i).add(parent);
    }
    return matched.size;
  },
  'empty rows'(n, add) {
    for (let i = 0; i < n; i += 2) {
      for (let j = i; j < Math.min(i + 3, n); j++) add(i, j, 0.5 + random());
    }
    return n / 2;
  },
};

const norm = (x: Float64Array): number => Math.sqrt(x.reduce((sum, v) => sum + v * v, 0));
const distance = (x: Float64Array, y: Float64Array): number =>
  norm(x.map((value, i) => value - y[i])) / norm(y);

function largeNullity(context: Context, name: string): Row {
  const n = context.quick ? 2000 : 200_000;
  let rank = 0;
  using A = assembled(n, (add) => (rank = families[name](n, add)));
  const factored = fastest(3, () => factorize(A));
  using F = factored.value;
  // A solution in the range of A* is the shortest.
  const x = A.multiplyAdjoint(Float64Array.from({ length: n }, random));
  const b = A.multiply(x);
  const solved = fastest(2, () => F.solve(b));
  const error = distance(solved.value.x, x);
  if (F.rank !== rank) context.fail(`${name}: the rank is ${rank}, not ${F.rank}.`);
  if (!(error < 1e-8)) context.fail(`${name}: x is not the shortest solution.`);
  return {
    Matrix: name,
    n,
    Method: F.method,
    Rank: F.rank,
    'Factor, s': factored.seconds,
    'Shortest solution, s': solved.seconds,
    Error: error,
  };
}

function againstDense(context: Context, name: string, A: SparseMatrix): Row {
  const length = A.cols * (A.field === 'complex' ? 2 : 1);
  const b = A.multiply(Float64Array.from({ length }, random));
  const result = solve(A, b);
  const residual = trueResidual(A, result.x, b);
  if (!result.converged) context.fail(`${name}: ${result.message}`);
  const dense =
    A.rows <= largestDense && !context.quick
      ? runPeer(context, A, b, { peer: 'scipy', task: 'pinv' })
      : undefined;
  const difference = dense && distance(result.x, dense.x);
  // At full rank there is one solution, and the tolerance and the condition number set the error.
  const isClearlySingular = Number(dense?.rank) < A.rows && Number(dense?.gap) > clearGap;
  if (isClearlySingular && !(Number(difference) < 1e-6)) {
    context.fail(`${name}: x is not that of the pseudo-inverse.`);
  }
  return {
    Matrix: name,
    n: A.rows,
    Method: result.method,
    Converged: result.converged,
    Residual: residual,
    Rank: result.rank,
    'Dense rank': dense?.rank,
    Gap: dense?.gap?.toExponential(0),
    'Difference in x': difference,
  };
}

export const run: Suite = async (context) => {
  const names = Object.keys(families).filter((name) => context.wants(`nullity: ${name}`));
  const timed = names.map((name) => largeNullity(context, name));
  if (timed.length > 0) context.table('A large null space', timed);

  const { matrices } = context;
  if (matrices === undefined) {
    context.note('The comparison with a dense pseudo-inverse needs --matrices.');
    return;
  }
  const rows: Row[] = [];
  for (const file of readdirSync(matrices).sort()) {
    if (!/\.(mtx|rb)(\.gz)?$/.test(file) || !context.wants(file)) continue;
    using A = await readMatrix(join(matrices, file));
    if (A.rows === A.cols) rows.push(againstDense(context, file.replace(/\..*/, ''), A));
  }
  if (rows.length > 0) context.table('auto on the square matrices, with b = A·x', rows);
};
