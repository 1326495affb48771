// The adaptive incomplete factorizations: fill against complete factors, threads, and growth.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  factorize,
  gallery,
  ic0,
  ict,
  ildl,
  ilu0,
  ilut,
  readVector,
  skewIldl,
  solve,
  SparseMatrix,
} from 'skewsolve';
import { incompleteKernels } from '#internal/native/incomplete.js';
import { fastest, trueResidual, withThreads } from '../support/measure.js';
import { publicMatrix, rightSide } from '../support/public-matrix.js';
import type { Context, Row, Suite } from '../support/suite.js';

function againstComplete(context: Context, name: string, A: SparseMatrix, b: Float64Array): Row {
  const preconditioner = A.has('skew') ? 'skew-ildl' : 'ilut';
  const incomplete = fastest(1, () => solve(A, b, { method: 'gmres', preconditioner }));
  const { x, fill = NaN, iterations: steps, converged } = incomplete.value;
  if (!converged || !(trueResidual(A, x, b) <= 1e-8)) context.fail(`gmres failed on ${name}.`);
  const complete = fastest(1, () => {
    using F = factorize(A);
    F.solve(b);
    return F.fill;
  });
  return {
    problem: name,
    preconditioner,
    steps,
    fill,
    'share of the complete fill': fill / complete.value,
    seconds: incomplete.seconds,
    'seconds of the complete factors': complete.seconds,
  };
}

async function fill(context: Context): Promise<void> {
  const rows: Row[] = [];
  const add = (name: string, A: SparseMatrix, b: Float64Array): void => {
    rows.push(withThreads(1, () => againstComplete(context, name, A, b)));
    A.dispose();
  };
  for (const [name, m] of [
    ['iso', 32],
    ['aniso', 48],
  ] as const) {
    if (!context.wants(`fill-${name}`)) continue;
    const { A, b } = gallery[name](context.quick ? 8 : m);
    add(`${name}(${Math.round(Math.cbrt(A.rows))})`, A, b);
  }
  for (const name of context.quick ? [] : ['plskz362', 'mhd1280a', 'skew-2d', 'skew-3d']) {
    const A = await publicMatrix(context, name);
    const given = join(context.matrices ?? '', `${name}.b.mtx`);
    if (A) add(name, A, existsSync(given) ? await readVector(given) : rightSide(A));
  }
  if (rows.length > 0) context.table('GMRES(30) to 1e-8 with default factors, on one thread', rows);
}

function threads(context: Context): void {
  const cases = [
    [ic0, gallery.poisson, 100],
    [ilu0, gallery.convectionDiffusion, 100],
    [ict, gallery.poisson, 48],
    [ildl, gallery.poisson, 48],
    [ilut, gallery.convectionDiffusion, 48],
    [skewIldl, gallery.iso, 32],
    [skewIldl, gallery.aniso, 40],
  ] as const;
  const rows = cases.map(([build, problem, m]) => {
    using A = problem(context.quick ? 8 : m).A;
    const [one, two] = [1, 2].map((count) =>
      withThreads(count, () =>
        fastest(2, () => {
          using M = build(A);
          return { id: M.id, ...incompleteKernels.incompleteReport(M.handle) };
        }),
      ),
    );
    return {
      factors: two.value.id,
      problem: `${problem.name}(${m})`,
      seconds: one.seconds,
      'two threads against one': one.seconds / two.seconds,
      'critical path of the elimination': two.value.criticalPath,
    };
  });
  context.table('The whole set-up, on one thread and on two', rows);
}

/** Lower triangular, with four entries at random places in each row. */
function randomTriangle(n: number): SparseMatrix {
  let state = 1;
  const random = (): number => (state = (state * 48271) % 2147483647) / 2147483647;
  const rowIndices = Int32Array.from({ length: 5 * n }, (_, p) => Math.floor(p / 5));
  const columnIndices = rowIndices.map((i, p) => (p % 5 === 0 ? i : Math.floor(random() * i)));
  const values = Float64Array.from(rowIndices, (_, p) => (p % 5 === 0 ? 4 : random() - 0.5));
  return SparseMatrix.fromTriplets({ rows: n, cols: n, rowIndices, columnIndices, values });
}

function triangle(context: Context): void {
  const sizes = context.quick ? [200, 2000] : [20_000, 200_000];
  const matrices = sizes.map(randomTriangle);
  const builders = {
    ilut,
    'ilut, fixed': (A: SparseMatrix) => ilut(A, { strategy: 'fixed' }),
    ilu0,
  };
  const rows = Object.entries(builders).map(([factors, build]) => {
    const [small, large] = matrices.map((A) =>
      withThreads(1, () =>
        fastest(3, () => {
          build(A).dispose();
        }),
      ),
    );
    return { factors, seconds: large.seconds, 'growth of time': large.seconds / small.seconds };
  });
  context.table(`A random triangular matrix, from n = ${sizes[0]} to ${sizes[1]}`, rows);
}

export const run: Suite = async (context) => {
  await fill(context);
  if (context.wants('threads')) threads(context);
  if (context.wants('triangle')) triangle(context);
};
