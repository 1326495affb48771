// Šípek and Zítko (2004): alternating symmetric and skew iteration. See docs/papers/hss.md.
import {
  gallery,
  Hss,
  type HssOptions,
  type Problem,
  SparseMatrix,
  spectralPreconditioner,
  Widlund,
} from 'skewsolve';
import { filteredLanczos, lanczosExtremes } from 'skewsolve/tools';
import { asPublished, solve } from '../support/as-published.js';
import {
  atMost,
  type Experiment,
  type Figure,
  mostSteps,
  near,
  printExperiments,
  stepsOf,
} from '../support/experiment.js';
import type { Suite } from '../support/suite.js';

/** The velocity block of the cavity. */
export function velocityBlock(N: number): SparseMatrix {
  const { A, split } = gallery.crouzeixRaviartCavity(N);
  const { rowPointers, columnIndices, values } = A.toCsr();
  A.dispose();
  const rowIndices = new Int32Array(values.length);
  for (let i = 0; i < A.rows; i++) rowIndices.fill(i, rowPointers[i], rowPointers[i + 1]);
  const inside = (_: number, p: number): boolean =>
    rowIndices[p] < split && columnIndices[p] < split;
  return SparseMatrix.fromTriplets({
    rows: split,
    cols: split,
    rowIndices: rowIndices.filter(inside),
    columnIndices: columnIndices.filter(inside),
    values: values.filter(inside),
  });
}

/** The paper's form [A Bᵀ; −B 0], on which GMRES takes other steps than on the symmetric one. */
export function negatedCavity(N: number): Problem {
  const { A, b, split } = gallery.crouzeixRaviartCavity(N);
  const csr = A.toCsr();
  const values = csr.values.map((value, p) => (p < csr.rowPointers[split] ? value : -value));
  A.dispose();
  return { A: SparseMatrix.fromCsr({ ...csr, values }), b, split };
}

function sizes(): Figure[] {
  // prettier-ignore
  return [[10, 759], [20, 3119], [30, 7079], [100, 79599]].map(([N, unknowns]) => {
    using A = gallery.crouzeixRaviartCavity(N).A;
    return near(`cavity(${N}): unknowns`, A.rows, unknowns, 0, unknowns);
  });
}

/** The figures are those of the paper's stopping tests. */
const variant = 'paper';

function eigenvalues(): Figure[] {
  // prettier-ignore
  const lanczos = [[10, 40, 60], [20, 70, 65], [30, 110, 68], [40, 130, 74]].map(([N, steps, printed]) => {
    using G = velocityBlock(N);
    return near(`cavity(${N}): Lanczos steps`, lanczosExtremes(G, { variant }).steps, steps, 0, printed);
  });
  // prettier-ignore
  const filter = [[10, 5, 299], [20, 5, 1047], [10, 20, 88], [20, 20, 207]].map(([N, basisSize, reference]) => {
    using G = velocityBlock(N);
    const found = filteredLanczos(G, { basisSize, tolerance: 1e-4 / 1.2, variant });
    // One product for each pair only checks the result.
    const products = found.products - found.values.length;
    const what = `cavity(${N}): products of the filter, m = ${basisSize}`;
    return near(what, products, reference, 0.03 * reference, basisSize === 5 ? 'beats Lanczos' : undefined);
  });
  return [...lanczos, ...filter];
}

function outliers(): Figure[] {
  const { A, b } = gallery.outliers();
  const cg = { method: 'cg', tolerance: 1e-5 } as const;
  const cases = [
    ['exact', 24, 7e-15],
    ['chebyshev', 28, 2e-15],
  ] as const;
  const figures = cases.flatMap(([shifts, cycles, error]) => {
    const eigenpairs = filteredLanczos(A, {
      basisSize: 8,
      shifts,
      tolerance: 1e-7 / 100.7,
      variant,
    });
    const errors = [0.009887, 0.01803, 0.03207].map((value, k) =>
      Math.abs(eigenpairs.values[k] - value),
    );
    using preconditioner = spectralPreconditioner(A, { eigenpairs });
    return [
      near(`outliers, ${shifts}: cycles`, eigenpairs.cycles, cycles, 1, 29),
      atMost(`outliers, ${shifts}: eigenvalue error`, Math.max(...errors), 3e-14, error, 1e-14),
      near(
        `outliers, ${shifts}: preconditioned CG`,
        stepsOf(solve(A, b, { ...cg, preconditioner })),
        31,
        1,
        140,
      ),
    ];
  });
  return [...figures, near('outliers: plain CG', stepsOf(solve(A, b, cg)), 68, 2, 'stagnates')];
}

/** `reference` holds the steps of exact hss, inexact hss, GMRES and preconditioned GMRES. */
function contest(
  label: string,
  { A, b }: Problem,
  tolerance: number,
  shift: number,
  reference: number[],
  claimAboutGmres?: string,
): Figure[] {
  const hss = (options: HssOptions): number | string =>
    stepsOf(solve(A, b, { method: 'hss', shift, tolerance, maxIterations: 20000, ...options }));
  const gmres = { method: 'gmres', restart: Infinity, tolerance } as const;
  const preconditioner = { kind: 'hss-preconditioner', shift } as const;
  const within = (what: string, ours: number | string, k: number, share = 0.03): Figure =>
    near(`${label}: ${what}`, ours, reference[k], share * reference[k]);
  using automatic = new Hss(A);
  return [
    near(`${label}: automatic α`, automatic.shift ?? NaN, shift, 0.002 * shift),
    within('hss, exact', hss({ innerTolerance: 0 }), 0),
    within('hss, inner 1e-2', hss({}), 1, 0.1),
    {
      ...within('GMRES', stepsOf(solve(A, b, gmres)), 2),
      paper: claimAboutGmres,
    },
    within('GMRES with hss-preconditioner', stepsOf(solve(A, b, { ...gmres, preconditioner })), 3),
  ];
}

function otherShifts(): Figure[] {
  const { A, b } = negatedCavity(10);
  // prettier-ignore
  return [[0.5, 3880], [2, 2297]].map(([factor, steps]) => {
    const result = solve(A, b, { method: 'hss', shift: factor * 0.0884927, innerTolerance: 0, tolerance: 1e-6 });
    return near(`cavity(10): hss, exact, ${factor}·α`, stepsOf(result), steps, 0.03 * steps);
  });
}

/** The factor by which a step shrinks the residual, once only the slowest part of it is left. */
function lateRate(): Figure {
  const { A, b } = negatedCavity(10);
  const exact = { method: 'hss', shift: 0.0884927, innerTolerance: 0, tolerance: 0 } as const;
  const after = (maxIterations: number): number =>
    solve(A, b, { ...exact, maxIterations }).relativeResidual;
  const rate = (after(3000) / after(2000)) ** (1 / 1000);
  return near('cavity(10): rate of hss', rate, 0.9956, 3e-4);
}

function convection(): Figure[] {
  const tolerance = 1e-8;
  const shift = 4 * Math.sin(Math.PI / 33);
  // prettier-ignore
  const rows = [[0.1, 15, 110, 118, 97, 36], [0.5, 40, 131, 134, 75, 66], [2, 120, 150, 150, 79, 107]];
  return rows.flatMap(([q, widlundSteps, ...reference]) => {
    const label = `convection, q = ${q}`;
    const problem = gallery.skewConvection(32, q);
    using widlund = new Widlund(problem.A, { ...asPublished, tolerance });
    return [
      ...contest(label, problem, tolerance, shift, reference),
      near(`${label}: widlund`, mostSteps(widlund, problem.b), widlundSteps, 0.03 * widlundSteps),
    ];
  });
}

const slower = 'slower than hss';

export const experiments: Experiment[] = [
  { name: 'sizes', run: sizes },
  { name: 'eigenvalues', run: eigenvalues },
  { name: 'outliers', run: outliers },
  {
    name: 'cavity-10',
    run: () => [
      ...contest('cavity(10)', negatedCavity(10), 1e-6, 0.0884927, [1211, 1216, 207, 54], slower),
      ...otherShifts(),
      lateRate(),
    ],
  },
  {
    name: 'cavity-20',
    slow: true,
    run: () =>
      contest('cavity(20)', negatedCavity(20), 1e-6, 0.0443832, [5211, 5285, 404, 87], slower),
  },
  { name: 'convection', run: convection },
];

export const run: Suite = (context) =>
  printExperiments(context, 'Šípek and Zítko (2004)', experiments);
