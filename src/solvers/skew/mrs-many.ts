// Independent MRS recurrences, advanced in turn so that they share each pass over the matrix.
import { BoundOperator, type UpdateOptions } from '../../core/bound-operator.js';
import { countProducts } from '../../core/counters.js';
import { drive, type Session, type Verdict } from '../../core/driver.js';
import type { LinearOperator } from '../../core/operator.js';
import type { Request } from '../../core/request.js';
import type { Run, Steps } from '../../core/run.js';
import type { Scalar } from '../../core/scalar.js';
import type { Vector, VectorSpace } from '../../core/vector-space.js';
import type { Workspace } from '../../core/workspace.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { mrsSteps } from './mrs-steps.js';

/** More columns at once would only push the vectors out of the cache. */
const groupSize = 4;

/**
 * Whether columns should share their products with A. They then lose the fused kernel, which is
 * worth it only if the matrix is far larger than the vectors.
 */
export function sharingPays(A: LinearOperator): boolean {
  if (!(A instanceof SparseMatrix)) return true;
  return A.layout === 'rows' && A.nnz > Math.max(16 * A.rows, 4e6);
}

/**
 * A as one column's recurrence sees it. Each column announces the vector that it will multiply
 * next, and the first to ask for its product computes those of all the columns in one pass.
 */
class Lane extends BoundOperator {
  private announced: Vector | undefined;
  private ready = false;

  constructor(
    A: LinearOperator,
    space: VectorSpace,
    readonly image: Vector,
    private readonly group: readonly Lane[],
  ) {
    super(A, space);
  }

  *steps(run: Run, sigma: number): Steps {
    try {
      return yield* mrsSteps(run, sigma, (next) => {
        [this.announced, this.ready] = [next, false];
      });
    } finally {
      this.announced = undefined;
    }
  }

  override updateDot(
    w: Vector | undefined,
    y: Vector,
    alpha: number,
    x: Vector,
    beta: number,
    z: Vector,
    options?: UpdateOptions,
  ): Scalar {
    if (x !== this.announced) return super.updateDot(w, y, alpha, x, beta, z, options);
    if (!this.ready) {
      const waiting = this.group.filter((lane) => lane.announced && !lane.ready);
      const [inputs, images] = [waiting.map((l) => l.announced ?? x), waiting.map((l) => l.image)];
      this.operator.applyManyInto(inputs, images, false);
      for (const lane of waiting) lane.ready = true;
    }
    this.announced = undefined;
    countProducts(this.countsAs);
    const shift = alpha * (options?.shift ?? 0);
    return this.space.combineDot(w ?? y, y, alpha, this.image, shift, x, beta, z);
  }
}

/** Solves with A = σI + S for each request. */
export function* mrsTogether(
  A: LinearOperator,
  sigmaOf: (run: Run) => number,
  requests: readonly Request[],
  workspace: Workspace,
): Session<Verdict[]> {
  const verdicts: Verdict[] = [];
  for (let first = 0; first < requests.length; first += groupSize) {
    const lanes: Lane[] = [];
    const running = new Map<number, Session<Verdict>>();
    try {
      for (const [k, request] of requests.slice(first, first + groupSize).entries()) {
        const space = A.space(request.field).asReal();
        const lane = new Lane(A, space, workspace.borrow(space.length), lanes);
        const steps = (run: Run): Steps => lane.steps(run, sigmaOf(run));
        const method = { A: lane, M: undefined, workspace, patience: 3, steps };
        lanes.push(lane);
        running.set(first + k, drive(method, request));
      }
      while (running.size > 0) {
        for (const [column, session] of running) {
          const next = session.next();
          if (!next.done) continue;
          verdicts[column] = next.value;
          running.delete(column);
        }
        yield;
      }
    } finally {
      for (const session of running.values()) session.return(undefined as never);
      for (const lane of lanes) workspace.giveBack(lane.image);
    }
  }
  return verdicts;
}
