// Manguoglu and Mehrmann (2021): a two-level solver from skew-symmetrizers. See
// docs/papers/two-level.md.
import {
  gallery,
  type MpsRcmOptions,
  skewPart,
  type SparseMatrix,
  SplitMrs,
  SqdMrs,
  TwoLevel,
  type TwoLevelOptions,
} from 'skewsolve';
import { skewSymmetrizer } from 'skewsolve/tools';
import { asPublished, solve } from '../support/as-published.js';
import {
  atMost,
  type Experiment,
  type Figure,
  near,
  printExperiments,
  stepsOf,
  stepsToEstimate,
} from '../support/experiment.js';
import type { Suite } from '../support/suite.js';

function shortRecurrences(): Figure[] {
  const band = gallery.skewBand();
  const result = solve(band.A, band.b, { method: 'mrs', history: true });
  const convection = gallery.skewConvection(32, -5, 1);
  const grid = gallery.quasiDefiniteGrid();
  using split = new SplitMrs(convection.A);
  using sqd = new SqdMrs(grid.A);
  return [
    near('skew band: mrs', stepsOf(result), 343, 3),
    // prettier-ignore
    ...[[1, 0.408248], [2, 0.405816], [10, 0.178606]].map(([k, residual]) =>
      near(`skew band: residual at step ${k}`, result.history?.[k] ?? NaN, residual, 1e-6)),
    near('convection: split-mrs', stepsToEstimate(split, convection.b, 1e-8), 101, 3),
    near('quasi-definite: sqd-mrs', stepsToEstimate(sqd, grid.b, 1e-5), 7819, 235),
    {
      what: 'quasi-definite: mps-rcm',
      reference: 7,
      ours: stepsOf(solve(grid.A, grid.b, { method: 'mps-rcm', tolerance: 1e-5 })),
    },
  ];
}

/** Table 4.3: the skew part's share of the off-diagonal in per cent, and ‖diagonal − I‖. */
function shapeOf(X: SparseMatrix): string {
  using S = skewPart(X);
  const { rowPointers, columnIndices, values } = X.toCsr();
  let [off, on] = [0, X.rows];
  for (let i = 0; i < X.rows; i++) {
    for (let p = rowPointers[i]; p < rowPointers[i + 1]; p++) {
      if (columnIndices[p] === i) on += (values[p] - 1) ** 2 - 1;
      else off += values[p] ** 2;
    }
  }
  const skew = S.toCsr().values.reduce((sum, value) => sum + value * value, 0);
  return `${(100 * Math.sqrt(skew / off)).toFixed(1)} / ${Math.sqrt(on).toFixed(1)}`;
}

interface Published {
  logProduct: number;
  /** The paper's, then NumPy's. */
  shape: [string, string?];
  rank: [number, number];
  tfqmr: [string, string];
  /** NumPy's FGMRES steps at drop tolerances 1e-2 and 1e-1. */
  fgmres: [number, number];
  /** NumPy's steps for mps-rcm with ILU(0) and drop tolerances 1e-1 and 1e-2. */
  baseline: string;
}

function matrixFigures(name: string, A: SparseMatrix, known: Published): Figure[] {
  const b = A.multiply(new Float64Array(A.rows).fill(1));
  const run = (
    options: TwoLevelOptions,
  ): { steps: number | string; mean: number; rank: number } => {
    using solver = new TwoLevel(A, {
      ...asPublished,
      tolerance: 1e-5,
      innerTolerance: 1e-5,
      maxIterations: 200,
      ...options,
    });
    const before = solver.statistics;
    const steps = stepsOf(solver.solve(b));
    const { innerIterations, innerSolves, negativePivots: rank } = solver.statistics;
    return {
      steps,
      mean: (innerIterations - before.innerIterations) / (innerSolves - before.innerSolves),
      rank,
    };
  };
  const baseline = (options: MpsRcmOptions): number | string =>
    stepsOf(solve(A, b, { method: 'mps-rcm', tolerance: 1e-5, maxIterations: 500, ...options }));
  using symmetrizer = skewSymmetrizer(A);
  // Each matched entry has modulus 1 once it is scaled.
  const logs = [symmetrizer.left, symmetrizer.right].flatMap((scale) => [
    ...scale.toCsr().values.map(Math.log),
  ]);
  const [fine, coarse, undeflated] = [run({}), run({ dropTolerance: 0.1 }), run({ deflation: 0 })];
  const tfqmr = run({ outerMethod: 'tfqmr', maxIterations: 60 });
  const shape = shapeOf(symmetrizer.product);
  const [found, printed] = [shape, known.shape[0]].map((text) => text.split(' / ').map(Number));
  const sameShape = found.every((value, k) => Math.abs(value - printed[k]) < 0.35);
  const byDefault = solve(A, b, { method: 'two-level' });
  const baselines = [{ factorization: 'ilu0' } as const, { dropTolerance: 0.1 }, {}].map(baseline);
  return [
    near(
      `${name}: Σ log of matched moduli`,
      -logs.reduce((sum, log) => sum + log),
      known.logProduct,
      1e-6,
    ),
    {
      what: `${name}: shape`,
      paper: known.shape[0],
      reference: known.shape[1] ?? known.shape[0],
      ours: shape,
      agrees: sameShape,
    },
    { what: `${name}: r`, paper: known.rank[0], reference: known.rank[1], ours: fine.rank },
    {
      what: `${name}: TFQMR (mean MRS steps)`,
      paper: known.tfqmr[0],
      reference: known.tfqmr[1],
      ours: `${tfqmr.steps} (${tfqmr.mean.toFixed(1)})`,
    },
    atMost(`${name}: FGMRES`, fine.steps, 2 * known.fgmres[0], known.fgmres[0]),
    atMost(`${name}: FGMRES, drop 0.1`, coarse.steps, 2 * known.fgmres[1], known.fgmres[1]),
    {
      what: `${name}: MRS steps saved by deflation, %`,
      ours: Math.round(100 * (1 - fine.mean / undeflated.mean)),
    },
    atMost(`${name}: default options, to 1e-8`, stepsOf(byDefault), Infinity),
    {
      what: `${name}: mps-rcm with ILU(0), drop 0.1, 0.01`,
      reference: known.baseline,
      ours: baselines.join(', '),
    },
  ];
}

// prettier-ignore
const matrices: Record<string, Published> = {
  bp_200: { logProduct: 137.73298, shape: ['86.2 / 11.6'], rank: [32, 33], tfqmr: ['3 (55.8)', '3.5 (56.6)'], fgmres: [7, 26], baseline: 'fails, fails, 3' },
  bp_600: { logProduct: 276.810666, shape: ['74.8 / 12.7'], rank: [45, 48], tfqmr: ['4 (67)', '6.5 (71.8)'], fgmres: [9, 28], baseline: 'fails, fails, 4' },
  west0989: { logProduct: 857.201654, shape: ['100 / 12.6'], rank: [35, 35], tfqmr: ['3 (105.5)', '10 (98.2)'], fgmres: [13, 30], baseline: '31, 8, 4' },
  rajat19: { logProduct: -2692.559103, shape: ['83.4 / 9.8'], rank: [38, 38], tfqmr: ['17 (35.2)', 'fails (35.0)'], fgmres: [24, 89], baseline: 'fails, fails, 10' },
  rdb1250l: { logProduct: 3184.258062, shape: ['97.9 / 9.8'], rank: [26, 34], tfqmr: ['49 (71.8)', '36.5 (69.8)'], fgmres: [18, 17], baseline: 'fails, fails, 21' },
  west1505: { logProduct: 1282.438689, shape: ['100 / 15.7'], rank: [56, 56], tfqmr: ['1 (163)', 'fails (179.1)'], fgmres: [20, 41], baseline: 'fails, 10, 5' },
  Chebyshev2: { logProduct: -14916.976544, shape: ['37.4 / 21.9', '93.8 / 21.9'], rank: [7, 6], tfqmr: ['14 (15.6)', '8.5 (65.7)'], fgmres: [7, 12], baseline: '4, 4, 2' },
  orani678: { logProduct: -157.075821, shape: ['100 / 15.1'], rank: [28, 28], tfqmr: ['12 (249)', '7.5 (232.1)'], fgmres: [9, 18], baseline: '18, 9, 6' },
  rdb3200l: { logProduct: 11468.740452, shape: ['99.7 / 12'], rank: [1, 0], tfqmr: ['3 (69.1)', '4.5 (60.6)'], fgmres: [8, 16], baseline: 'fails, fails, 49' },
  rdb5000: { logProduct: 20209.914002, shape: ['99.9 / 14.1', '99.9 / 14.0'], rank: [0, 0], tfqmr: ['6 (100.9)', '5 (97.7)'], fgmres: [8, 16], baseline: 'fails, fails, 97' },
};

/** These three need no file. */
export const brusselatorSizes = new Map([
  ['rdb1250l', 25],
  ['rdb3200l', 40],
  ['rdb5000', 50],
]);
export const matrixNames = Object.keys(matrices);

export const experiments: Experiment[] = [
  { name: 'recurrences', run: shortRecurrences },
  ...Object.entries(matrices).map(([name, known]): Experiment => {
    const m = brusselatorSizes.get(name);
    if (m === undefined)
      return { name, file: name, run: (A: SparseMatrix) => matrixFigures(name, A, known) };
    return {
      name,
      slow: m === 50,
      run: () => matrixFigures(name, gallery.brusselator(m).A, known),
    };
  }),
];

export const run: Suite = (context) =>
  printExperiments(context, 'Manguoglu and Mehrmann (2021)', experiments);
