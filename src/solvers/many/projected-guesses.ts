// Several right-hand sides through any solver, each started from the solutions before it.
import { BoundOperator } from '../../core/bound-operator.js';
import { Counters } from '../../core/counters.js';
import type { Session } from '../../core/driver.js';
import type { LinearOperator } from '../../core/operator.js';
import type { Request } from '../../core/request.js';
import type { SolveResult } from '../../core/result.js';
import { neg } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { Loan, type Workspace } from '../../core/workspace.js';
import { OrthonormalBasis } from '../../processes/orthonormal-basis.js';
import { pivotColumns } from '../../processes/pivoted-columns.js';

/** Columns are taken in groups of this many, which bounds the memory and the quadratic work. */
const groupSize = 64;
/** If no column is nearer than this to the span of the others, projection saves too little. */
const nearness = 0.1;

/**
 * Solves column by column, the most independent first. Each starts from the combination of the
 * earlier solutions with the least residual (Fischer 1998), so that it pays only for the digits that
 * are new in it. Columns that have little in common are solved as they are.
 */
export function* solveWithProjectedGuesses(
  operator: LinearOperator,
  workspace: Workspace,
  requests: readonly Request[],
  solve: (request: Request) => Session<SolveResult>,
): Session<SolveResult[]> {
  const results: SolveResult[] = [];
  for (let from = 0; from < requests.length; from += groupSize) {
    const group = requests.slice(from, from + groupSize);
    const { field } = group[0];
    const A = BoundOperator.over(operator, field);
    results.push(...(yield* solveGroup(A, workspace, group, solve)));
  }
  return results;
}

function* solveGroup(
  A: BoundOperator,
  workspace: Workspace,
  requests: readonly Request[],
  solve: (request: Request) => Session<SolveResult>,
): Session<SolveResult[]> {
  const results = new Array<SolveResult>(requests.length);
  const pivots = pivotColumns(
    A.space,
    requests.map(({ b }) => b),
    1e-7,
  );
  if (pivots.filter(({ distance }) => distance > nearness).length === requests.length) {
    for (const [k, request] of requests.entries()) results[k] = yield* solve(request);
    return results;
  }

  const leading = pivots.map(({ index }) => index);
  using solutions = new KeptSolutions(A, workspace);
  for (const k of [...leading, ...[...requests.keys()].filter((j) => !leading.includes(j))]) {
    const counters = new Counters(A.operator);
    const x0 = counters.during(() => solutions.guess(requests[k]));
    const result = yield* solve({ ...requests[k], x0 });
    counters.during(() => {
      if (result.converged && result.iterations > 0) solutions.learn(result.x);
    });
    results[k] = counters.add(result).stamp(result);
  }
  return results;
}

/** Directions D whose images A·D are orthonormal. */
class KeptSolutions implements Disposable {
  private readonly images: OrthonormalBasis;
  private readonly directions: Vector[] = [];
  private readonly loan: Loan;
  /** The newest guess. */
  private readonly start: Vector;
  private readonly residual: Vector;

  constructor(
    private readonly A: BoundOperator,
    workspace: Workspace,
  ) {
    this.loan = new Loan(workspace);
    this.images = new OrthonormalBasis(A.space);
    this.start = this.loan.borrow(A.domain.length);
    this.residual = this.loan.borrow(A.space.length);
  }

  /** x0 + D·c with the least residual. It is valid until the next call. */
  guess({ b, x0 }: Request): Vector | undefined {
    const { A, start, residual, directions } = this;
    if (x0) A.domain.copy(start, x0);
    else A.domain.zero(start);
    if (directions.length === 0) return x0;
    if (x0) {
      A.residual(residual, x0, b);
    } else {
      A.space.copy(residual, b);
    }
    A.domain.accumulate([start], directions, [this.images.orthogonalize(residual).coefficients]);
    return start;
  }

  /** Keeps the step from the newest guess to the solution x. */
  learn(x: Vector): void {
    const { A, images, directions } = this;
    const d = A.domain.combine(this.loan.borrow(x.length), 1, x, -1, this.start);
    const image = this.loan.borrow(A.space.length);
    let norm = A.applyNorm(image, d);
    if (directions.length > 0) {
      const { coefficients, remainder } = images.orthogonalize(image);
      A.domain.accumulate([d], directions, [coefficients.map(neg)]);
      norm = remainder;
    }
    if (!(Number.isFinite(norm) && Number.isFinite(A.domain.combineNorm(d, 1 / norm, d)))) return;
    images.append(image, norm);
    directions.push(d);
  }

  [Symbol.dispose](): void {
    this.loan.end();
  }
}
