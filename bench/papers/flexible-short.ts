// Diab, Frommer and Kahl (2022): flexible short recurrences. See docs/papers/flexible-short.md.
import {
  factorize,
  Fgal,
  type FlexibleShortOptions,
  Fmr,
  gallery,
  type Problem,
  type SparseMatrix,
  symmetricPart,
} from 'skewsolve';
import {
  type Experiment,
  type Figure,
  near,
  printExperiments,
  stepsToEstimate,
} from '../support/experiment.js';
import type { Suite } from '../support/suite.js';
import { withImaginaryShift } from './dissipative.js';

type Inner = 'cholesky' | 'jacobi' | 'ic0' | 'amg' | number;
type Count = number | 'fails' | undefined;
/** The inner solver; then the steps of FMR, FGAL, inner CG, modified FMR and frozen FMR. */
type Case = [Inner, Count?, Count?, Count?, Count?, Count?];

function optionsFor(A: SparseMatrix, inner: Inner): FlexibleShortOptions {
  if (typeof inner === 'number') return { innerTolerance: inner };
  return { preconditioner: inner === 'cholesky' ? factorize(symmetricPart(A)) : inner };
}

function table(
  label: string,
  { A, b }: Problem,
  limit: number,
  cases: Case[],
  paper = new Map<string, string>(),
): Figure[] {
  return cases.flatMap(([inner, fmr, fgal, cg, modified, frozen]) => {
    const figures: Figure[] = [];
    const add = (name: string, ours: number | string, reference: Count): void => {
      const what = `${label}, ${typeof inner === 'number' ? `CG to ${inner}` : inner}: ${name}`;
      // Disturbing b in its last bit moves the longest runs by up to a fifth.
      const steps = typeof reference === 'number' ? reference : 0;
      const slack = steps < 50 ? 1 : steps / (steps > 3000 && name !== 'CG steps' ? 5 : 10);
      const printed = paper.get(`${inner} ${name}`);
      figures.push(reference ? near(what, ours, reference, slack, printed) : { what, ours });
    };
    const measure = (name: string, reference: Count, solver: Fmr | Fgal): number => {
      add(name, stepsToEstimate(solver, b, 1e-12, limit), reference);
      solver.dispose();
      return solver.innerIterations;
    };
    const options = optionsFor(A, inner);
    const innerSteps = measure('fmr', fmr, new Fmr(A, options));
    if (cg) add('CG steps', innerSteps, cg);
    if (fgal) measure('fgal', fgal, new Fgal(A, options));
    if (modified) measure('modified', modified, new Fmr(A, { ...options, recurrence: 'modified' }));
    if (frozen) measure('frozen γ', frozen, new Fmr(A, { ...options, recurrence: 'frozen' }));
    return figures;
  });
}

const exampleThree = new Map([
  ['0.1 fmr', 'under twice the exact count'],
  ['0.01 fmr', 'one more than exact'],
  ['0.1 CG steps', '4 to 6 a solve'],
  ['1e-12 CG steps', '43 to 49 a solve'],
  ['0.1 frozen γ', 'much slower'],
]);

/** Example 1 at full size, by the true residual in the norm of H⁻¹. */
function exampleOne(): Figure[] {
  const { A, b } = gallery.windConvection(127, 1e4);
  using H = symmetricPart(A);
  using inverse = factorize(H);
  const dualNorm = (r: Float64Array): number =>
    Math.sqrt(inverse.apply(r).reduce((sum, z, i) => sum + z * r[i], 0));
  using exact = new Fmr(A, { preconditioner: inverse });
  using loose = new Fmr(A, { innerTolerance: 0.1 });
  const after = (solver: Fmr): number => {
    const image = A.multiply(solver.solve(b, { maxIterations: 2000 }).x);
    return dualNorm(b.map((value, i) => value - image[i])) / dualNorm(b);
  };
  const perSolve = (innerTolerance: number): number => {
    using solver = new Fmr(A, { innerTolerance });
    solver.solve(b, { maxIterations: 20 });
    return Math.round(solver.innerIterations / 21);
  };
  return [
    near('Example 1, cholesky: fmr', stepsToEstimate(exact, b, 1e-12), 10031, 1003),
    near('Example 1: CG steps a solve at 1e-12', perSolve(1e-12), 498, 50, 'about 470'),
    {
      what: 'Example 1: CG steps a solve at 0.1',
      paper: 'about 50',
      reference: 107,
      ours: perSolve(0.1),
    },
    {
      what: 'Example 1, cholesky: residual after 2000 steps',
      reference: 1.7e-3,
      ours: after(exact),
    },
    {
      what: 'Example 1, CG to 0.1: the same',
      paper: 'twice the exact count',
      reference: 0.2,
      ours: after(loose),
    },
  ];
}

// prettier-ignore
export const experiments: Experiment[] = [
  { name: 'mass-spring', run: () => table('mass-spring', gallery.massSpring(5000, 0.1), 500, [
    ['cholesky', 7, 7, undefined, 7, 7], [1e-12, 7, 7, 374, 7, 7], [1e-2, 8, 8, 68, 8, 10],
    [1e-1, 12, 12, 62, 12, 132], ['jacobi', 30, 30, undefined, 30, 'fails'],
  ], exampleThree) },
  { name: 'mild', run: () => [
    ...table('speed 10', gallery.windConvection(31, 10), 2500, [
      ['cholesky', 24, 24, undefined, 24, 24], [1e-12, 24, 24, 3096, 24, 24],
      [1e-2, 29, 30, 1207, 29, 30], [1e-1, 37, 37, 798, 34, 56],
      ['jacobi', 783, 790, undefined, 783, 'fails'], ['ic0'], ['amg'],
    ]),
    ...table('speed 10, plus 0.05i', withImaginaryShift(gallery.windConvection(31, 10)), 500, [
      [1e-1, 41, 42, 987, 38],
    ]),
  ] },
  { name: 'strong', run: () => table('speed 100', gallery.windConvection(31, 100), 2500, [
    ['cholesky', 124, 129, undefined, 124, 124], [1e-12, 132, 134, 16354, 132, 132],
    [1e-2, 263, 269, 10826, 243, 243], [1e-1, 355, 369, 9253, 328, 531], ['ic0'], ['amg'],
  ]) },
  { name: 'dominant', slow: true, run: () => table('speed 1000', gallery.windConvection(31, 1000), 5000, [
    ['cholesky', 931, 969, undefined, 929, 933], [1e-1, 3877, 4210, 102009, 4185, 'fails'],
  ]) },
  { name: 'example-1', slow: true, run: exampleOne },
];

export const run: Suite = (context) =>
  printExperiments(context, 'Diab, Frommer and Kahl (2022)', experiments);
