// The incomplete factorizations: speed against PETSc, threads, and how set-up grows.
import {
  gallery,
  ic0,
  ict,
  ildl,
  ilu0,
  ilut,
  jacobi,
  skewIldl,
  skewIldl0,
  solve,
  SparseMatrix,
  ssor,
} from 'skewsolve';
import { petscSolve } from '../support/contests.js';
import { fastest, secondsPerCall, trueResidual, withThreads } from '../support/measure.js';
import { runPeer } from '../support/peers.js';
import type { Context, Suite } from '../support/suite.js';

const tolerance = 1e-8;

function againstPetsc(context: Context): void {
  const m = context.quick ? 16 : 64;
  const cases = [
    ['convection-diffusion', gallery.convectionDiffusion(m), 'gmres', 'ilu0', 'ilu'],
    ['Poisson', gallery.poisson(m), 'cg', 'ic0', 'icc'],
  ] as const;
  const rows = cases.map(([name, { A, b }, method, preconditioner, peerPreconditioner]) => {
    const [one, two] = [1, 2].map((threads) =>
      withThreads(threads, () =>
        fastest(3, () => solve(A, b, { method, preconditioner, tolerance })),
      ),
    );
    if (!(trueResidual(A, one.value.x, b) <= tolerance))
      context.fail(`${method} failed on ${name}.`);
    const peer = runPeer(context, A, b, petscSolve(method, peerPreconditioner, tolerance));
    return {
      work: `${method} with ${preconditioner}, ${name} ${m}³`,
      steps: one.value.iterations,
      seconds: one.seconds,
      'of which set-up': one.value.setupMs / 1000,
      'PETSc steps': peer?.iterations,
      'PETSc residual': peer?.residual,
      'speed against PETSc': peer && peer.seconds / one.seconds,
      'two threads against one': one.seconds / two.seconds,
    };
  });
  context.table('Solves with zero fill, set-up included', rows);
}

function substitution(context: Context): void {
  const cases = [
    ['ilu0, 64³', ilu0, 64, 3],
    ['ilu0, 128³', ilu0, 128, 3],
    ['ilu0, 1500²', ilu0, 1500, 2],
    ['ilut, 48³', ilut, 48, 3],
  ] as const;
  const rows = cases.map(([factors, build, m, dimensions]) => {
    const problem = gallery.convectionDiffusion(context.quick ? 12 : m, dimensions);
    using A = problem.A;
    using M = build(A);
    const out = new Float64Array(A.rows);
    const [one, two] = [1, 2].map((threads) =>
      withThreads(threads, () => secondsPerCall(5, () => M.apply(problem.b, out))),
    );
    return {
      factors,
      fill: M.fill,
      'ns an entry': (1e9 * one) / M.fill,
      'two threads against one': one / two,
    };
  });
  context.table('One application of M⁻¹', rows);
}

/** A with a dense first row and column: symmetric for sign 1 and skew for −1. */
function withDenseBorder(A: SparseMatrix, sign: number): SparseMatrix {
  const { rowPointers, columnIndices: columns, values: entries } = A.toCsr();
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  for (let i = 0; i < A.rows; i++) {
    for (let p = rowPointers[i]; p < rowPointers[i + 1]; p++) {
      rowIndices.push(i);
      columnIndices.push(columns[p]);
      values.push(entries[p]);
    }
    rowIndices.push(i, 0);
    columnIndices.push(0, i);
    values.push(...(i === 0 && sign > 0 ? [A.rows ** 2, 0] : [1, sign]));
  }
  return SparseMatrix.fromTriplets({
    rows: A.rows,
    cols: A.cols,
    rowIndices,
    columnIndices,
    values,
  });
}

function growth(context: Context): void {
  const sides = context.quick ? [10, 32] : [100, 316];
  const skewChain = (m: number): SparseMatrix => {
    const rowIndices = Array.from({ length: m * m - 1 }, (_, j) => j + 1);
    const values = rowIndices.map((i) => (i % 2 === 1 ? 2 : 1));
    const columnIndices = rowIndices.map((i) => i - 1);
    return SparseMatrix.fromTriplets({
      rows: m * m,
      cols: m * m,
      rowIndices,
      columnIndices,
      values,
      structure: 'skew',
    });
  };
  const families = [
    [
      '2-D Poisson',
      sides.map((m) => gallery.poisson(m, 2).A),
      1,
      [jacobi, ssor, ilu0, ic0, ilut, ict, ildl],
    ],
    ['skew chain', sides.map(skewChain), -1, [skewIldl0, skewIldl]],
  ] as const;
  const rows = families.flatMap(([matrix, matrices, sign, builders]) =>
    [false, true].flatMap((dense) => {
      const pair = dense ? matrices.map((A) => withDenseBorder(A, sign)) : matrices;
      return builders.map((build) => {
        const [small, large] = pair.map((A) =>
          withThreads(1, () =>
            fastest(3, () => {
              using M = build(A);
              return { id: M.id, fill: M.fill };
            }),
          ),
        );
        return {
          preconditioner: large.value.id,
          matrix,
          border: dense ? 'dense' : 'none',
          seconds: large.seconds,
          'growth of fill': large.value.fill / small.value.fill,
          'growth of time': large.seconds / small.seconds,
        };
      });
    }),
  );
  context.table('Set-up at ten times the size', rows);
}

export const run: Suite = (context) => {
  if (context.wants('petsc')) againstPetsc(context);
  if (context.wants('apply')) substitution(context);
  if (context.wants('growth')) growth(context);
};
