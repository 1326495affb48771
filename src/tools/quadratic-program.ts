// min ½x*Hx − c*x subject to Bx = d, through its optimality conditions [H B*; B 0]·(x, λ) = (c, d).
import { SkewsolveError } from '../core/errors.js';
import { checkedVector, type VectorInput } from '../core/input.js';
import { checkNotOneTriangle } from '../core/method.js';
import { checkOption, checkOptions } from '../core/options.js';
import type { SolveResult } from '../core/result.js';
import type { AnyFloat64Array } from '../core/returned.js';
import { commonField, widthOf } from '../core/scalar.js';
import { saddlePointMatrix } from '../matrix/saddle-point.js';
import { requireEntries, type SparseMatrix } from '../matrix/sparse-matrix.js';
import { solverClasses } from '../registry/catalogue.js';
import { solve, type SolveOptions } from '../registry/solve.js';

export interface QuadraticProgram {
  /** H: symmetric, and positive definite on the null space of B. */
  hessian: SparseMatrix;
  /** c, the linear term of the objective. */
  linear: VectorInput;
  /** B, with a row for each constraint. */
  constraints: SparseMatrix;
  /** d, the right-hand side of the constraints. */
  values: VectorInput;
}

export interface QuadraticProgramResult extends SolveResult {
  /** λ in Hx + B*λ = c. The residual is that of x and λ together. */
  multipliers: AnyFloat64Array;
}

/** The optimality conditions as a system for `solve` or `solveAsync`. The caller disposes of A. */
export function optimalitySystem(program: QuadraticProgram): {
  A: SparseMatrix;
  b: AnyFloat64Array;
  split: number;
} {
  const rule = { type: 'object', about: '' } as const;
  const schema = { hessian: rule, linear: rule, constraints: rule, values: rule };
  checkOptions(program, 'quadratic program', schema);
  const [H, B] = (['hessian', 'constraints'] as const).map((name) => {
    checkOption(name, program[name], { type: 'operator' });
    const matrix = requireEntries(program[name], 'A quadratic program');
    matrix.assertLive();
    return matrix;
  });
  checkNotOneTriangle('hessian', H, ['hermitian']);
  if (!H.has('hermitian')) {
    throw new SkewsolveError('ERR_STRUCTURE', `hessian is ${H.structure}; expected symmetric.`);
  }
  if (B.cols !== H.cols) {
    const message = `constraints has ${B.cols} columns; expected ${H.cols}.`;
    throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
  }
  const width = widthOf(commonField(H.field, B.field));
  const b = new Float64Array((H.rows + B.rows) * width);
  b.set(checkedVector(program.linear, 'linear', H.rows * width));
  b.set(checkedVector(program.values, 'values', B.rows * width), H.rows * width);
  return { A: saddlePointMatrix(H, B), b, split: H.rows };
}

/** Solves the program by any method; by default 'auto'. `x0` and `out` hold x and then λ. */
export function equalityConstrainedQp(
  program: QuadraticProgram,
  options: SolveOptions = {},
): QuadraticProgramResult {
  checkOption('options', options, { type: 'object' });
  const { A, b, split } = optimalitySystem(program);
  using K = A;
  const takesSplit = 'split' in (solverClasses.get(options.method ?? '')?.definition.options ?? {});
  const result = solve(K, b, { ...options, ...(takesSplit && { split }) });
  const cut = split * widthOf(K.field);
  return { ...result, x: result.x.slice(0, cut), multipliers: result.x.slice(cut) };
}
