// Stoll (2008), chapters 3, 4 and 6: saddle-point solvers. The thesis gives plots only, so
// `expected` comes from an independent implementation in NumPy. See docs/papers/saddle-point.md.
import {
  factorize,
  gallery,
  ic0,
  modifiedLdlt,
  type Preconditioner,
  type SolveOptions,
  type SolveResult,
  SparseMatrix,
} from 'skewsolve';
import { solve } from '../support/as-published.js';
import type { Cell, Suite } from '../support/suite.js';

export function denseMatrix(n: number, entry: (i: number, j: number) => number): SparseMatrix {
  const indices = Array.from({ length: n }, (_, i) => i);
  return SparseMatrix.fromDense(indices.map((i) => indices.map((j) => entry(i, j))));
}

/** Each pair on gallery.tinySaddle, with ‖b − Kx₃‖₂. */
export function tinyCases(): { name: string; options: SolveOptions; expected: number }[] {
  const A0 = factorize(denseMatrix(12, (i, j) => (i === j ? 2 + i / 11 : 0)));
  const S0 = factorize(denseMatrix(5, (i, j) => [0.3, 0.05][Math.abs(i - j)] ?? 0));
  const identity = factorize(denseMatrix(17, (i, j) => Number(i === j)));
  const primal = { primalPreconditioner: A0, primalScale: 1 };
  const both = { ...primal, schurPreconditioner: S0, schurScale: 1 };
  const cg = { outerMethod: 'h-cg' } as const;
  // prettier-ignore
  const cases: [string, SolveOptions, number][] = [
    ['', { method: 'block-diagonal', ...both }, 2.2496581],
    ['', { method: 'bramble-pasciak', ...both }, 0.66978884],
    [', sqmr', { method: 'bramble-pasciak', ...both, outerMethod: 'sqmr' }, 0.79672512],
    ['', { method: 'bramble-pasciak-plus', ...both }, 3.5435921],
    [', α = 2/3', { method: 'bp-combination', ...both, ...cg, alpha: 2 / 3 }, 1.0282851],
    [', 5·A0, 0.2·S0', { method: 'schoberl-zulehner', ...both, primalScale: 5, schurScale: 0.2 }, 3.2452114],
    [', α = 1.1, β = 0.1', { method: 'bp-sz-combination', ...both, alpha: 1.1, beta: 0.1 }, 1.0475957],
    [', γ = 2.4', { method: 'liesen-parlett', ...cg, gamma: 2.4 }, 1.3234751],
    [', α = β = 1, γ = 2.4', { method: 'bp-bs-combination', ...primal, ...cg, alpha: 1, beta: 1, gamma: 2.4 }, 1.6885214],
    [', C0 = I', { method: 'dohrmann-lehoucq', ...both, schurPreconditioner: 'none' }, 0.39826436],
    ['', { method: 'bp-like-minus', ...both }, 0.84573749],
    ['', { method: 'bp-like-plus', ...both }, 1.1050159],
    ['', { method: 'forsgren-gill-griffin', ...primal }, 0.46634179],
    [', σ = 0, M = L = I', { method: 'saddle-reformulation', preconditioner: identity }, 1.489985],
  ];
  return cases.map(([detail, options, expected]) => {
    return { name: `${options.method ?? ''}${detail}`, options, expected };
  });
}

export interface StokesCase {
  /** The number of the thesis's example, or what else it shows. */
  example: string;
  name: string;
  /** A0 is IC(0) or A itself, times the method's primalScale. */
  primal: 'ic0' | 'exact' | 'penalty';
  options: SolveOptions;
  /** The steps to 1e-6 on the step and in the channel. */
  expected: [number, number];
}

const unscaled = { primalScale: 1, schurScale: 1 } as const;
const unguarded = { ...unscaled, outerMethod: 'h-cg', onIndefinite: 'continue' } as const;
const qmr = { ...unscaled, outerMethod: 'sqmr' } as const;

// prettier-ignore
export const stokesCases: StokesCase[] = ([
  ['6.1', 'MINRES', 'ic0', { method: 'block-diagonal' }, [147, 185]],
  ['6.1', 'BP+', 'ic0', { method: 'bramble-pasciak-plus' }, [148, 186]],
  ['6.1', 'BP, unguarded CG', 'ic0', { method: 'bramble-pasciak', ...unguarded }, [123, 147]],
  ['6.2', 'MINRES, A0 = A', 'exact', { method: 'block-diagonal' }, [41, 30]],
  ['6.2', 'BP+, A0 = A', 'exact', { method: 'bramble-pasciak-plus' }, [43, 32]],
  ['6.2', 'BP, sqmr, A0 = A', 'exact', { method: 'bramble-pasciak', ...qmr }, [26, 20]],
  ['6.3', 'α = 2/3, sqmr', 'ic0', { method: 'bp-combination', alpha: 2 / 3 }, [104, 107]],
  ['6.3', 'α = 1, sqmr', 'ic0', { method: 'bp-combination', alpha: 1 }, [122, 139]],
  ['6.5', 'BP-SZ (−0.3, 0.5), unguarded CG', 'ic0', { method: 'bp-sz-combination', alpha: -0.3, beta: 0.5, ...unguarded }, [83, 101]],
  ['6.5', 'SZ, unguarded CG', 'ic0', { method: 'schoberl-zulehner', ...unguarded }, [89, 107]],
  ['6.7', 'like-minus, sqmr', 'ic0', { method: 'bp-like-minus' }, [115, 129]],
  ['6.7', 'like-plus', 'ic0', { method: 'bp-like-plus' }, [151, 186]],
  ['6.8', 'BP, A0 = 0.9A', 'exact', { method: 'bramble-pasciak', primalScale: 0.9 }, [24, 17]],
  ['6.8', 'like-minus, A0 = 0.9A', 'exact', { method: 'bp-like-minus', primalScale: 0.9 }, [23, 16]],
  ['6.8', 'like-plus, A0 = 0.9A', 'exact', { method: 'bp-like-plus', primalScale: 0.9 }, [32, 21]],
  ['6.8', 'MINRES, A0 = 0.9A', 'exact', { method: 'block-diagonal', primalScale: 0.9 }, [41, 30]],
  ['scaled', 'BP', 'ic0', { method: 'bramble-pasciak' }, [138, 148]],
  ['scaled', 'BP-SZ', 'ic0', { method: 'bp-sz-combination' }, [162, 221]],
  ['scaled', 'SZ', 'ic0', { method: 'schoberl-zulehner' }, [266, 368]],
  ['penalty', 'Dohrmann-Lehoucq, C0 = 0.01·diag(Q)', 'penalty', { method: 'dohrmann-lehoucq', schurScale: 0.01 }, [9, 7]],
] satisfies [string, string, StokesCase['primal'], SolveOptions, [number, number]][]).map(
  ([example, name, primal, options, expected]) => ({ example, name, primal, options, expected }),
);

/** Runs cases on one Stokes problem, with S0 the pressure mass matrix. */
export function stokesRunner({
  A: K,
  b,
  split,
  pressureMass,
}: gallery.StokesProblem): (which: Pick<StokesCase, 'primal' | 'options'>) => SolveResult {
  const A = blockOf(K, [0, split], [0, split]);
  const mass = factorize(pressureMass);
  const inner = {
    ic0: { primalPreconditioner: ic0(A), schurPreconditioner: mass },
    exact: { primalPreconditioner: factorize(A), schurPreconditioner: mass },
    penalty: { primalPreconditioner: 'modified-ldlt', schurMatrix: pressureMass },
  };
  return ({ primal, options }) =>
    solve(K, b, { split, tolerance: 1e-6, ...inner[primal], ...options } as SolveOptions);
}

type Range = readonly [number, number];

export function blockOf(K: SparseMatrix, [top, bottom]: Range, [left, right]: Range): SparseMatrix {
  const csr = K.toCsr();
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  for (let i = top; i < bottom; i++) {
    for (let p = csr.rowPointers[i]; p < csr.rowPointers[i + 1]; p++) {
      if (csr.columnIndices[p] < left || csr.columnIndices[p] >= right) continue;
      rowIndices.push(i - top);
      columnIndices.push(csr.columnIndices[p] - left);
      values.push(csr.values[p]);
    }
  }
  const [rows, cols] = [bottom - top, right - left];
  return SparseMatrix.fromTriplets({ rows, cols, rowIndices, columnIndices, values });
}

/** Example 6.9: the steps of like-minus and of Forsgren-Gill-Griffin, with their defaults. */
export const definiteCases = [
  { name: 'graded', problem: gallery.qpGraded, expected: [98, 81] },
  { name: 'tridiagonal', problem: gallery.qpTridiagonal, expected: [33, 32] },
  { name: 'indefinite', problem: gallery.qpIndefinite, expected: [134, 115] },
];

export function definiteSteps({ A, b, split }: gallery.BlockProblem): SolveResult[] {
  return (['bp-like-minus', 'forsgren-gill-griffin'] as const).map((method) =>
    solve(A, b, { method, split, tolerance: 1e-6 }),
  );
}

/** Example 6.10: like-plus and MINRES, with A0 from modified LDLᵀ and C0 = C + B·A0⁻¹·Bᵀ. */
export function semidefiniteSteps(shift: number): SolveResult[] {
  const { A: K, b, split } = gallery.qpSemidefinite(shift);
  const A0 = modifiedLdlt(blockOf(K, [0, split], [0, split]));
  const inner = { primalPreconditioner: A0, schurPreconditioner: exactSchur(K, split, A0) };
  return (['bp-like-plus', 'block-diagonal'] as const).map((method) =>
    solve(K, b, { method, split, tolerance: 1e-6, ...inner }),
  );
}

function exactSchur(K: SparseMatrix, split: number, A0: Preconditioner): Preconditioner {
  const columns = Array.from({ length: K.rows - split }, (_, j) => {
    const probe = new Float64Array(K.rows);
    probe[split + j] = 1;
    probe.set(A0.apply(K.multiply(probe).subarray(0, split)));
    probe[split + j] = -1;
    return K.multiply(probe).subarray(split);
  });
  return factorize(denseMatrix(columns.length, (i, j) => (columns[i][j] + columns[j][i]) / 2));
}

const claims: Record<string, string> = {
  '6.1': 'BP+ is close to MINRES; BP beats both',
  '6.2': 'the same, and SQMR works for BP',
  '6.3': 'α = 2/3 beats α = 1',
  '6.5': 'the blend narrowly beats SZ',
  '6.7': 'like-minus is close to BP; like-plus is slower',
  '6.8': 'BP and like-minus beat the other two',
};

export const run: Suite = (context) => {
  const steps = ({ converged, iterations, method, status }: SolveResult): Cell => {
    if (!converged) context.fail(`${method} ended with the status '${status}'.`);
    return iterations;
  };

  if (context.wants('tiny')) {
    const { A, b } = gallery.tinySaddle();
    const rows = tinyCases().map(({ name, options, expected }) => {
      const { relativeResidual } = solve(A, b, { ...options, maxIterations: 3 });
      const ours = (relativeResidual * Math.hypot(...b)).toPrecision(8);
      return { Method: name, NumPy: String(expected), Ours: ours, '--only': 'tiny' };
    });
    context.table('Stoll: the residual after three steps on 17 unknowns', rows);
  }

  if (context.wants('stokes')) {
    const [step, channel] = context.quick ? [4, 4] : [16, 32];
    const runners = [gallery.stokesStep(step), gallery.stokesChannel(channel)].map(stokesRunner);
    const rows = stokesCases.map((which) => ({
      Example: which.example,
      Paper: claims[which.example],
      Method: which.name,
      NumPy: which.expected.join(' / '),
      Ours: runners.map((runner) => steps(runner(which))).join(' / '),
      '--only': 'stokes',
    }));
    context.table('Stoll: steps to 1e-6 on the step / in the channel', rows);
  }

  if (context.wants('programs')) {
    const pair = (results: SolveResult[]): string => results.map(steps).join(' / ');
    const definite = definiteCases.map(({ name, problem, expected }) => ({
      Problem: name,
      Paper: '6.9: like-minus is comparable to FGG',
      NumPy: expected.join(' / '),
      Ours: pair(definiteSteps(problem())),
    }));
    const semidefinite = (context.quick ? [] : [1, -100]).map((shift) => ({
      Problem: `semidefinite(${shift})`,
      Paper: '6.10: like-plus beats MINRES',
      NumPy: shift === 1 ? '2 / 11' : '48 / 71',
      Ours: pair(semidefiniteSteps(shift)),
    }));
    const rows = [...definite, ...semidefinite].map((row) => ({
      ...row,
      '--only': 'programs',
    }));
    context.table('Stoll: steps to 1e-6 on CVXQP1_M', rows);
  }
};
