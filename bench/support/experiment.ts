// A paper's experiments, for the benchmark that prints them and the tests that hold them.
import type { Solver, SolveResult, SparseMatrix } from 'skewsolve';
import { publicMatrix } from './public-matrix.js';
import type { Context, Row } from './suite.js';

type Value = number | string;

export interface Figure {
  what: string;
  paper?: Value | undefined;
  /** From an independent implementation in NumPy. */
  reference?: Value | undefined;
  ours: Value;
  /** Whether ours is as near the reference as it must be. Absent where nothing is required. */
  agrees?: boolean;
}

export type Experiment = { name: string; slow?: boolean } & (
  | { run: () => Figure[] }
  /** `file` names a matrix of the SuiteSparse collection. */
  | { file: string; run: (A: SparseMatrix) => Figure[] }
);

/** A figure that must lie within `slack` of the reference, or equal it if that is no number. */
export function near(
  what: string,
  ours: Value,
  reference: Value,
  slack = 0,
  paper?: Value,
): Figure {
  const numeric = typeof ours === 'number' && typeof reference === 'number';
  const agrees = numeric ? Math.abs(ours - reference) <= slack : ours === reference;
  return { what, paper, reference, ours, agrees };
}

export function atMost(
  what: string,
  ours: Value,
  bound: number,
  reference?: Value,
  paper?: Value,
): Figure {
  return { what, paper, reference, ours, agrees: typeof ours === 'number' && ours <= bound };
}

export const stepsOf = (result: SolveResult): Value =>
  result.converged ? result.iterations : 'fails';

/** Multiples of b. They pose one problem, and differ only as two processors' rounding does. */
export const roundings = (b: Float64Array, count: number): Float64Array[] =>
  Array.from({ length: count }, (_, k) => b.map((value) => value * (1 + k / count)));

/** The most steps over many roundings, for a count that rounding alone moves. */
export function mostSteps(solver: Solver, b: Float64Array): Value {
  const results = roundings(b, 32).map((multiple) => solver.solve(multiple));
  const solved = results.every(({ converged }) => converged);
  return solved ? Math.max(...results.map(({ iterations }) => iterations)) : 'fails';
}

/** The first step at which the method's own estimate is below the tolerance. */
export function stepsToEstimate(
  solver: Solver,
  b: Float64Array,
  tolerance: number,
  maxIterations = 20000,
): Value {
  const { status, iterations } = solver.solve(b, {
    tolerance: 0,
    maxIterations,
    onIteration: ({ relativeResidual }) => relativeResidual >= tolerance,
  });
  return status === 'stopped' ? iterations : 'fails';
}

/** Tables round numbers to three digits, which is too few for some of these. */
const shown = (value: Value | undefined): Value | undefined =>
  typeof value === 'number' && !Number.isInteger(value)
    ? String(Number(value.toPrecision(6)))
    : value;

export async function printExperiments(
  context: Context,
  title: string,
  experiments: Experiment[],
): Promise<void> {
  const rows: Row[] = [];
  for (const experiment of experiments) {
    const { name, slow = false } = experiment;
    if (!context.wants(name) || (slow && context.quick)) continue;
    let figures: Figure[] = [];
    if ('file' in experiment) {
      using A = await publicMatrix(context, experiment.file);
      if (A) figures = experiment.run(A);
    } else {
      figures = experiment.run();
    }
    for (const [k, { what, paper, reference, ours, agrees }] of figures.entries()) {
      if (agrees === false)
        context.fail(`${name}, ${what}: ${ours}, against ${reference ?? 'a bound'}.`);
      const values = { paper: shown(paper), NumPy: shown(reference), ours: shown(ours) };
      rows.push({ '--only': k === 0 ? name : '', figure: what, ...values });
    }
  }
  context.table(title, rows);
}
