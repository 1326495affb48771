// How construction, orderings and set-up grow at ten times the size, beside their output.
import * as skewsolve from 'skewsolve';
import { orderingKernels } from '#internal/native/ordering.js';
import { awkwardMatrix, awkwardPatterns } from '../support/awkward-patterns.js';
import { fastest } from '../support/measure.js';
import type { Row, Suite } from '../support/suite.js';

const { gallery, SparseMatrix } = skewsolve;
type Matrix = skewsolve.SparseMatrix;
type Kind = 'definite' | 'general' | 'skew';

/** Time may grow this much faster than output, which covers n·log n and leaving the cache. */
const allowance = 2.5;

/** A plane grid problem, if `bordered` with the last row and column full. */
function triplets(kind: Kind, m: number, bordered: boolean): skewsolve.TripletInput {
  const problem =
    kind === 'skew'
      ? gallery.plane(m)
      : gallery.convectionDiffusion(m, 2, kind === 'general' ? 0.5 : 0);
  using A = problem.A;
  const { rows, rowPointers, ...csr } = A.toCsr();
  const [columnIndices, values] = [Array.from(csr.columnIndices), Array.from(csr.values)];
  const rowIndices: number[] = [];
  for (let i = 0; i < rows; i++) {
    for (let p = rowPointers[i]; p < rowPointers[i + 1]; p++) rowIndices.push(i);
  }
  // An incomplete skew factor stays sparse only where one direction dominates.
  for (const [p, i] of kind === 'skew' ? rowIndices.entries() : []) {
    if (Math.abs(i - columnIndices[p]) === 1) values[p] *= 20;
  }
  // Small enough to keep a definite matrix definite.
  const coupling = 0.1 / rows;
  for (let i = 0; bordered && i < rows - 1; i++) {
    rowIndices.push(i, rows - 1);
    columnIndices.push(rows - 1, i);
    values.push(coupling, kind === 'skew' ? -coupling : coupling);
  }
  return {
    rows,
    cols: rows,
    rowIndices: Int32Array.from(rowIndices),
    columnIndices: Int32Array.from(columnIndices),
    values: Float64Array.from(values),
  };
}

/** Does the work, and returns the size of what it made. */
type Work = (A: Matrix, input: skewsolve.TripletInput) => number;

const sizeOf = (made: { bytes: number } & Disposable): number => {
  using held = made;
  return held.bytes;
};
const ordering =
  (method: 'amd' | 'dissection' | 'rcm'): Work =>
  (A) =>
    orderingKernels.ordering(A.handle, method).length;

const cases: [name: string, kind: Kind, work: Work][] = [
  ['construction', 'general', (_, input) => sizeOf(SparseMatrix.fromTriplets(input))],
  ['construction, symmetric', 'definite', (_, input) => sizeOf(SparseMatrix.fromTriplets(input))],
  ['minimum degree', 'definite', ordering('amd')],
  ['nested dissection', 'definite', ordering('dissection')],
  ['reverse Cuthill–McKee', 'definite', ordering('rcm')],
  ['matching', 'general', (A) => orderingKernels.matching(A.handle).matched],
  ['pivot pairs', 'skew', (A) => orderingKernels.pivotPairs(A.handle, 'paired').matched],
  ['jacobi', 'general', (A) => sizeOf(skewsolve.jacobi(A))],
  ['ssor', 'general', (A) => sizeOf(skewsolve.ssor(A))],
  ['ilu0', 'general', (A) => sizeOf(skewsolve.ilu0(A))],
  ['ilut', 'general', (A) => sizeOf(skewsolve.ilut(A))],
  ['ic0', 'definite', (A) => sizeOf(skewsolve.ic0(A))],
  ['ict', 'definite', (A) => sizeOf(skewsolve.ict(A))],
  ['ildl', 'definite', (A) => sizeOf(skewsolve.ildl(A))],
  ['skew-ildl0', 'skew', (A) => sizeOf(skewsolve.skewIldl0(A))],
  ['skew-ildl', 'skew', (A) => sizeOf(skewsolve.skewIldl(A))],
  ['amg', 'definite', (A) => sizeOf(skewsolve.amg(A))],
  ['amg, nonsymmetric', 'general', (A) => sizeOf(skewsolve.amg(A))],
];

function growth(kind: Kind, work: Work, grids: number[], bordered: boolean): Row {
  const [small, large] = grids.map((m) => {
    const input = triplets(kind, m, bordered);
    using A = SparseMatrix.fromTriplets(input);
    return fastest(3, () => work(A, input));
  });
  const [time, output] = [large.seconds / small.seconds, large.value / small.value];
  return {
    'Small, ms': 1000 * small.seconds,
    'Large, ms': 1000 * large.seconds,
    'Time grows': time,
    'Output grows': output,
    Met: time <= allowance * output,
  };
}

/** At ten times the size, with ten times the fill. */
const mostTimeGrowth = 20;

const factoring =
  (method: 'cholesky' | 'ldl' | 'lu' | 'skew-ldl') =>
  (A: Matrix): Disposable =>
    skewsolve.factorize(A, { method });

const setUps: [name: string, kind: Kind, make: (A: Matrix) => Disposable][] = [
  ['cholesky', 'definite', factoring('cholesky')],
  ['ldl', 'definite', factoring('ldl')],
  ['lu', 'general', factoring('lu')],
  ['skew-ldl', 'skew', factoring('skew-ldl')],
  ['ilut', 'general', skewsolve.ilut],
  ['ildl', 'definite', skewsolve.ildl],
];

/** Each cell is how much longer the larger size takes. */
function awkwardRow(pattern: string, sizes: number[], wants: (name: string) => boolean): Row {
  const row: Row = { Pattern: pattern };
  let worst = 0;
  for (const [name, kind, make] of setUps) {
    const isTriangular = pattern === 'random triangular';
    if ((isTriangular && kind !== 'general') || !wants(`awkward ${pattern} ${name}`)) continue;
    const [small, large] = sizes.map((n) => {
      using A = awkwardMatrix(awkwardPatterns[pattern](n), n, isTriangular ? 'triangular' : kind);
      return fastest(4, () => {
        make(A)[Symbol.dispose]();
      }).seconds;
    });
    row[name] = large / small;
    worst = Math.max(worst, large / small);
  }
  return worst > 0 ? { ...row, Met: worst <= mostTimeGrowth } : row;
}

export const run: Suite = (context) => {
  const grids = context.quick ? [20, 64] : [150, 474];
  const wanted = cases.filter(([name]) => context.wants(name));
  for (const bordered of [false, true]) {
    const border = bordered ? ', with a dense row and column' : '';
    context.table(
      `Growth from n = ${grids[0] ** 2} to ${grids[1] ** 2}${border}`,
      wanted.map(([name, kind, work]) => ({ Work: name, ...growth(kind, work, grids, bordered) })),
    );
  }
  const sizes = context.quick ? [400, 4000] : [20_000, 200_000];
  context.table(
    `Growth of time on awkward patterns, from n = ${sizes[0]} to ${sizes[1]}`,
    Object.keys(awkwardPatterns)
      .map((pattern) => awkwardRow(pattern, sizes, (name) => context.wants(name)))
      .filter((row) => 'Met' in row),
  );
};
