// Meurant (2017): the optimal Q-OR method. Its accuracy experiment takes a fixed number of steps in
// one cycle. `solve` would restart once the estimate left the true residual, so the cycles run by
// themselves here. See docs/papers/qor.md.
import { BoundOperator } from '#internal/core/bound-operator.js';
import { asOperator } from '#internal/core/operator.js';
import { Run, type Steps } from '#internal/core/run.js';
import { add, neg, type Scalar } from '#internal/core/scalar.js';
import { Workspace } from '#internal/core/workspace.js';
import { HessenbergQr } from '#internal/processes/hessenberg-qr.js';
import { qorCycle, type QorSettings } from '#internal/solvers/general/qor-cycle.js';
import { gallery, type Operator, type Problem, type SparseMatrix } from 'skewsolve';
import { solve } from '../support/as-published.js';
import { cpuSeconds, lowerTriangle, mapEntries, ones } from '../support/krylov.js';
import { trueResidual } from '../support/measure.js';
import { publicMatrix } from '../support/public-matrix.js';
import type { Context, Row, Suite } from '../support/suite.js';

export type Cycle = (run: Run) => Steps;

/** x after this many steps from zero. */
export function afterSteps(
  given: Operator,
  b: Float64Array,
  stepsLeft: number,
  cycle: Cycle,
  workspace = new Workspace(),
): Float64Array {
  const operator = asOperator(given);
  const space = operator.space(operator.field);
  const x = space.allocate();
  const A = new BoundOperator(operator, space);
  const limits = { target: 0, tolerance: 0, stepsLeft, iterations: 0 };
  const start = { A, M: undefined, b, x, r: b.slice(), residualNorm: space.norm(b) };
  const run = new Run({ ...start, ...limits }, workspace);
  Array.from(cycle(run));
  run.formIterate?.(x);
  run.end();
  return x;
}

export const qor =
  (variant: QorSettings['variant']): Cycle =>
  (run) =>
    qorCycle(run, { restart: Infinity, variant, skipThreshold: 0.1 });

/** Textbook GMRES, by classical or modified Gram-Schmidt. */
export const textbookGmres = (kind: 'classical' | 'modified', passes = 1): Cycle =>
  function* (run) {
    const { A, space, r, residualNorm } = run;
    const V = [space.combine(r, 1 / residualNorm, r)];
    const qr = new HessenbergQr(space.field, residualNorm);
    run.formIterate = (x) => {
      space.accumulate([x], V.slice(0, qr.columns), [qr.solve()]);
    };
    while (qr.columns < run.stepsLeft) {
      const w = A.apply(run.vector(), V[qr.columns]);
      let h = V.map((): Scalar => 0);
      for (let pass = 0; pass < passes; pass++) {
        const parts = (kind === 'classical' ? [V] : V.map((v) => [v])).flatMap((group) => {
          const [products] = space.innerProducts(group, [w]);
          space.accumulate([w], group, [products.map(neg)]);
          return products;
        });
        h = h.map((sum, i) => add(sum, parts[i]));
      }
      const below = space.norm(w);
      V.push(space.combine(w, 1 / below, w));
      yield qr.push([...h, below]);
    }
    return undefined;
  };

const cycles: Record<string, Cycle> = {
  CGS: textbookGmres('classical'),
  'CGS twice': textbookGmres('classical', 2),
  MGS: textbookGmres('modified'),
  "Q-OR, 'paper'": qor('paper'),
  "Q-OR, 'safe'": qor('safe'),
};

/** The steps taken, and the paper's ‖b − Ax‖ for the first four cycles. */
const tables: Record<string, [steps: number, ...residuals: (number | undefined)[]]> = {
  fs_680_1: [150, 6.8e-11, 2.8e-14, 2.4e-13, 2.6e-14],
  trefethen: [300, 9.3e-12, 3.4e-13, 5.8e-13, 4.9e-14],
  supg: [200, 1.5e-13, 7.1e-15, 1.3e-14, 5.5e-15],
  bcsstk14: [600, 2.8e-2, 1.1e-11, 1.2e-6, 1.0e-11],
  e05r0500: [250, undefined, undefined, 2.2e-11, 1.0e-8],
};

function rowsScaled(F: SparseMatrix): Problem {
  const diagonal = ones(F.rows);
  mapEntries(F, (value, i, j) => (i === j ? (diagonal[i] = value) : value)).dispose();
  const A = mapEntries(F, (value, i) => value / diagonal[i]);
  return { A, b: A.multiply(ones(A.rows)) };
}

async function problemNamed(context: Context, name: string): Promise<Problem | undefined> {
  if (name === 'trefethen' || name === 'supg')
    return context.wants(name) ? gallery[name]() : undefined;
  const A = context.quick ? undefined : await publicMatrix(context, name);
  return A && (name === 'fs_680_1' ? rowsScaled(A) : { A, b: ones(A.rows) });
}

function accuracyRows(name: string, { A, b }: Problem): Row[] {
  const [steps, ...figures] = tables[name];
  using M = name === 'bcsstk14' ? lowerTriangle(A) : undefined;
  const { rows, cols } = A;
  const K: Operator = M ? { rows, cols, multiply: (v) => M.apply(A.multiply(v)) } : A;
  const paper: Row = { '--only': name, steps, source: 'paper' };
  const ours: Row = { '--only': '', steps: '', source: 'ours' };
  for (const [k, [heading, cycle]] of Object.entries(cycles).entries()) {
    const x = afterSteps(K, M?.apply(b) ?? b, steps, cycle);
    paper[heading] = figures[k]?.toExponential(1);
    ours[heading] = (trueResidual(A, x, b) * Math.hypot(...b)).toExponential(1);
  }
  return [paper, ours];
}

function stagnationRows(): Row[] {
  const { A, b } = gallery.prescribedStagnation();
  return (['gmres', 'paper', 'safe'] as const).map((name) => {
    const method =
      name === 'gmres' ? { method: name } : ({ method: 'qor', variant: name } as const);
    const residuals = Array.from({ length: 10 }, (_, k) => {
      const { relativeResidual } = solve(A, b, { ...method, maxIterations: k + 1 });
      return [`step ${k + 1}`, relativeResidual.toExponential(0)] as const;
    });
    return { method: name, ...Object.fromEntries(residuals) };
  });
}

function tridiagonalRows(context: Context): Row[] {
  return (context.quick ? [40] : [100, 316, 1000]).map((m) => {
    const { A, b } = gallery.convectionDiffusion(m, 2);
    const workspace = new Workspace();
    const repeats = Math.min(100, Math.ceil(3e6 / A.rows));
    const [full, tridiagonal] = (['paper', 'tridiagonal'] as const).map((variant) =>
      cpuSeconds(repeats, () => afterSteps(A, b, 30, qor(variant), workspace)),
    );
    return { unknowns: A.rows, 'tridiagonal / full': tridiagonal / full };
  });
}

export const run: Suite = async (context) => {
  const rows: Row[] = [];
  for (const name of Object.keys(tables)) {
    const problem = await problemNamed(context, name);
    if (problem) rows.push(...accuracyRows(name, problem));
  }
  context.table('Meurant, §6: ‖b − Ax‖ after a fixed number of steps', rows);
  if (context.wants('stagnation')) context.table('Figure 7.1: stagnation', stagnationRows());
  if (context.wants('tridiagonal')) {
    context.table('CPU time of a cycle of 30 steps', tridiagonalRows(context));
  }
};
