// Güdücü, Liesen, Mehrmann and Szyld (2022): dissipative Hamiltonian systems. See
// docs/papers/dissipative.md.
import {
  createSolver,
  factorize,
  gallery,
  type Problem,
  shifted,
  skewPart,
  type SolveOptions,
  SparseMatrix,
  sumOf,
  symmetricPart,
} from 'skewsolve';
import { dhIndex, lanczosExtremes, staircaseForm } from 'skewsolve/tools';
import { solve } from '../support/as-published.js';
import {
  atMost,
  type Experiment,
  type Figure,
  near,
  printExperiments,
  stepsOf,
} from '../support/experiment.js';
import type { Suite } from '../support/suite.js';

const pair = ['widlund', 'rapoport'] as const;
const slackFor = (steps: number): number => Math.max(2, 0.03 * steps);

/** The spectral radius of H⁻¹S, from that of H⁻¹SᵀH⁻¹S. */
export function skewRadius(A: SparseMatrix): number {
  using H = symmetricPart(A);
  using S = skewPart(A);
  using inverse = factorize(H);
  const multiply = (x: Float64Array): Float64Array =>
    S.multiplyAdjoint(inverse.apply(S.multiply(x)));
  const normal = { rows: A.rows, cols: A.cols, structure: 'symmetric', multiply } as const;
  return Math.sqrt(
    lanczosExtremes(normal, { preconditioner: inverse, maxIterations: 80, tolerance: 0 }).largest,
  );
}

/** The same system with 0.05i added to the diagonal. */
export function withImaginaryShift({ A, b }: Problem): Problem {
  const widened = new Float64Array(2 * b.length).map((_, k) => (k % 2 === 0 ? b[k / 2] : 0));
  return { A: shifted(A, { re: 0, im: 0.05 }), b: widened };
}

function counts(
  label: string,
  { A, b }: Problem,
  tolerance: number,
  reference: number[],
  paper: number[] = [],
  slack = slackFor,
): Figure[] {
  return pair.map((method, k) => {
    const steps = stepsOf(solve(A, b, { method, tolerance }));
    return near(`${label}: ${method}`, steps, reference[k], slack(reference[k]), paper.at(k));
  });
}

function massSpring(): Figure[] {
  // prettier-ignore
  const cases = [
    [1e-4, 3.1622e-5, 3.16224e-5, 3, 39, 35], [1e-3, 3.1619e-4, 3.16188e-4, 4, 41, 37],
    [1e-2, 3.1583e-3, 3.15833e-3, 5, 43, 39], [1e-1, 3.1235e-2, 3.12348e-2, 7, 49, 44],
  ];
  return cases.flatMap(([c, printed, radius, steps, plain, printedPlain]) => {
    const problem = gallery.massSpring(5000, c);
    using A = problem.A;
    const label = `mass-spring, c = ${c}`;
    const gmres: SolveOptions = { method: 'gmres', restart: 100, tolerance: 1e-12 };
    const left = { side: 'left', preconditioner: 'hermitian-part-preconditioner' } as const;
    return [
      near(`${label}: λ`, skewRadius(A), radius, 1e-4 * radius, printed),
      ...counts(label, problem, 1e-12, [steps, steps], [steps, steps - 1], () => 0),
      near(
        `${label}: L-GMRES`,
        stepsOf(solve(A, problem.b, { ...gmres, ...left })),
        steps,
        0,
        steps,
      ),
      near(`${label}: GMRES`, stepsOf(solve(A, problem.b, gmres)), plain, 1, printedPlain),
    ];
  });
}

/** The paper has Rapoport's method reach 1e-12 here in two steps. */
function secondStep(): Figure[] {
  const { A, b } = gallery.massSpring(5000, 1e-4);
  const options = { method: 'rapoport', tolerance: 1e-12, maxIterations: 2 } as const;
  const what = 'mass-spring, c = 0.0001: residual of rapoport after two steps';
  return [near(what, solve(A, b, options).relativeResidual, 3.2e-10, 1e-11, 'below 1e-12')];
}

function stokes(): Figure[] {
  const cases = [
    { c: 1e-4, radius: [2.158, 2.1587], paper: [33, 33], full: [36, 36], zeroed: [29, 31] },
    { c: 1e-3, radius: [4.336, 4.3364], paper: [55, 53], full: [58, 60], zeroed: [49, 51] },
  ];
  return cases.flatMap(({ c, radius, paper, full, zeroed }) => {
    const problem = gallery.dissipativeStokes(64, c);
    using A = problem.A;
    const b = problem.b.slice().fill(0, problem.split);
    return [
      near(`Stokes, c = ${c}: λ`, skewRadius(A), radius[1], 1e-4, radius[0]),
      ...counts(`Stokes, c = ${c}`, problem, 1e-12, full, paper),
      ...counts(`Stokes, c = ${c}, no pressure load`, { A, b }, 1e-12, zeroed, paper),
    ];
  });
}

function convection(): Figure[] {
  // prettier-ignore
  const cases = [[10, 1.1204, 20, 20, 164], [100, 11.2043, 110, 110, 178], [1000, 112.0426, 821, 799, 200]];
  const hss = { method: 'hss', shift: 4 * Math.sin(Math.PI / 32), innerTolerance: 0 } as const;
  const real = cases.flatMap(([speed, radius, widlund, rapoport, sweeps]) => {
    const problem = gallery.windConvection(31, speed);
    const label = `convection, speed ${speed}`;
    const result = solve(problem.A, problem.b, { ...hss, tolerance: 1e-10 });
    return [
      near(`${label}: λ`, skewRadius(problem.A), radius, 1e-4),
      ...counts(label, problem, 1e-10, [widlund, rapoport]),
      near(`${label}: hss`, stepsOf(result), sweeps, slackFor(sweeps)),
    ];
  });
  const complex = withImaginaryShift(gallery.windConvection(31, 10));
  return [...real, ...counts('convection, speed 10, plus 0.05i', complex, 1e-10, [20, 20])];
}

/** A's entries in these rows and columns, times a factor. */
function submatrix(A: SparseMatrix, rows: number[], columns: number[], factor = 1): SparseMatrix {
  const { rowPointers, columnIndices, values } = A.toCsr();
  const dense = Array.from({ length: rows[1] - rows[0] }, (_, k) => {
    const row = new Float64Array(A.cols);
    const i = rows[0] + k;
    for (let p = rowPointers[i]; p < rowPointers[i + 1]; p++)
      row[columnIndices[p]] = factor * values[p];
    return row.subarray(...columns);
  });
  return SparseMatrix.fromDense(dense);
}

function oseen(): Figure[] {
  // prettier-ignore
  return [[1e-4, 4], [1e-3, 6], [1e-2, 11]].flatMap(([c, steps]) => {
    const { A, b, split = 0 } = gallery.oseen(16, c);
    const label = `Oseen, c = ${c}`;
    const first = { A: submatrix(A, [0, split], [0, split]), b: b.subarray(0, split) };
    // The Schur system has the right-hand side GᵀA₁₁⁻¹f, and is solved to 1e-12 of that.
    const reduced = submatrix(A, [split, A.rows], [0, split]).multiply(factorize(first.A).apply(first.b));
    const absoluteTolerance = 1e-12 * Math.hypot(...reduced);
    const second = pair.flatMap((schurMethod) => {
      using solver = createSolver(A, { method: 'dissipative-schur', outerMethod: schurMethod });
      const level = absoluteTolerance / Math.hypot(...b);
      const result = solver.solve(b, { tolerance: 0, onIteration: (info) => info.relativeResidual >= level });
      return [
        near(`${label}, Schur system: ${schurMethod}`, result.iterations, steps, 1),
        atMost(`${label}, whole residual: ${schurMethod}`, result.relativeResidual, 1e-12, 'below 6e-13'),
      ];
    });
    return [...counts(`${label}, A₁₁`, first, 1e-12, [steps, steps], [], () => 1), ...second];
  });
}

function square(n: number, entry: (i: number, j: number) => number): SparseMatrix {
  const indices = Array.from({ length: n }, (_, i) => i);
  return SparseMatrix.fromDense(indices.map((i) => indices.map((j) => entry(i, j))));
}

/** Three coupled blocks of 2, a rotation and a zero, hidden by a Householder reflector. */
export function hiddenLadder(): SparseMatrix {
  const plain = square(9, (i, j) => {
    if (Math.max(i, j) < 6)
      return i === j ? Number(i < 2) : Math.abs(i - j) === 2 ? (i - j) / 2 : 0;
    return Math.min(i, j) === 6 && Math.max(i, j) === 7 ? j - i : 0;
  });
  const u = gallery.windConvection(3).b;
  const Q = square(9, (i, j) => Number(i === j) - (2 * u[i] * u[j]) / Math.hypot(...u) ** 2);
  const unit = (j: number): Float64Array => new Float64Array(9).fill(1, j, j + 1);
  return square(9, (i, j) => Q.multiply(plain.multiply(Q.multiply(unit(j))))[i]);
}

/** E, J and R of a system whose midpoint matrix is A = E + c·(R − J). */
export function systemOf(
  A: SparseMatrix,
  E: SparseMatrix,
  c: number,
): [SparseMatrix, SparseMatrix, SparseMatrix] {
  using dynamics = sumOf(E, A, 1 / c, -1 / c);
  using minusR = symmetricPart(dynamics);
  return [E, skewPart(dynamics), sumOf(minusR, minusR, -1, 0)];
}

function structure(): Figure[] {
  const stairs = (A: SparseMatrix): string => {
    const { blockSizes, uncoupled } = staircaseForm(A);
    return `${blockSizes.join(', ')}; ${uncoupled}`;
  };
  const index = (...system: [SparseMatrix, SparseMatrix, SparseMatrix]): string => {
    const found = dhIndex(...system);
    return `${found.blockSizes.join(', ')}; index ${found.index ?? 'none'}`;
  };
  const flow = gallery.oseen(4, 0.1).A;
  const chain = systemOf(gallery.massSpring(5, 1).A, gallery.massSpring(5, 0).A, 1);
  const diagonal = (...entries: number[]): SparseMatrix =>
    square(5, (i, j) => (i === j ? entries[i] : 0));
  const wired = (i: number, j: number): number =>
    Number(['10', '02', '31', '42'].includes(`${i}${j}`));
  const circuit = square(5, (i, j) => wired(i, j) - wired(j, i));
  const velocities = square(39, (i, j) => Number(i === j && i < 24));
  return [
    near('staircase of Oseen(4): blocks; uncoupled', stairs(flow), '24, 15; 0'),
    near('staircase of a hidden ladder', stairs(hiddenLadder()), '2, 2, 2; 3'),
    near('mass-spring: n₁…n₅', index(...chain), '0, 10, 0, 0, 0; index 0', 0, 'index 0'),
    near(
      'circuit of Example 3.3',
      index(diagonal(1, 1, 1, 0, 0), circuit, diagonal(1, 0, 0, 1, 1)),
      '0, 3, 2, 0, 0; index 1',
      0,
      'index 1',
    ),
    near(
      'Oseen(4)',
      index(...systemOf(flow, velocities, 0.1)),
      '15, 9, 0, 15, 0; index 2',
      0,
      'index 2',
    ),
  ];
}

export const experiments: Experiment[] = [
  { name: 'mass-spring', run: () => [...massSpring(), ...secondStep()] },
  { name: 'stokes', run: stokes },
  { name: 'convection', run: convection },
  { name: 'oseen', run: oseen },
  { name: 'structure', run: structure },
];

export const run: Suite = (context) =>
  printExperiments(context, 'Güdücü, Liesen, Mehrmann and Szyld (2022)', experiments);
