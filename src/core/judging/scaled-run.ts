// Runs a cycle of a method on diag(left)·A·diag(right), where rows of any size count alike.
import { BoundOperator } from '../bound-operator.js';
import { LinearOperator } from '../operator.js';
import { Preconditioner } from '../preconditioner.js';
import type { Run, Steps } from '../run.js';
import type { Field } from '../scalar.js';
import type { Vector, VectorSpace } from '../vector-space.js';
import type { RowScales, Scaling } from './row-scales.js';
import { unweigh, weigh } from './weights.js';

/**
 * How the system may be scaled for a method that sees it only through run.A and run.M: on both
 * sides, alike on both sides, or on the left alone, which leaves the shortest solution the same.
 */
export type Scalable = 'both' | 'symmetric' | 'rows';

export function scalingFor(scalable: Scalable, rows: RowScales): Scaling {
  if (scalable === 'rows') return { left: rows.weights, right: undefined };
  return scalable === 'symmetric' ? rows.equilibration(true) : rows.equilibration();
}

/** The run as a method on the scaled system sees it. Its residual has norm 1, and x starts at 0. */
export function scaledRun(run: Run, scaling: Scaling): { inner: Run; size: number } {
  const { space, domain } = run.A;
  const { rows, cols } = run.A.operator;
  const b = run.vector();
  const size = space.norm(weigh(b, scaling.left, run.r));
  const inner = run.nested({
    A: new BoundOperator(new ScaledOperator(run.A, scaling), space, domain),
    M: run.M && rows === cols ? new ScaledPreconditioner(run.M, scaling) : undefined,
    b: space.combine(b, 1 / size, b),
    x: run.zeros(domain),
    r: run.copyOf(b),
    residualNorm: 1,
    target: run.target / run.residualNorm,
  });
  return { inner, size };
}

export function* scaledSteps(run: Run, scaling: Scaling, method: (inner: Run) => Steps): Steps {
  const { domain } = run.A;
  const { inner, size } = scaledRun(run, scaling);
  const change = run.vector(domain);
  run.formIterate = (into) => {
    domain.copy(change, inner.x);
    inner.formIterate?.(change);
    domain.combine(into, 1, into, size, weigh(change, scaling.right, change));
  };
  const steps = method(inner);
  try {
    for (let next = steps.next(); ; next = steps.next()) {
      if (next.done) return next.value;
      yield next.value * run.residualNorm;
    }
  } finally {
    steps.return(undefined);
  }
}

class ScaledOperator extends LinearOperator {
  constructor(
    private readonly A: BoundOperator,
    private readonly scaling: Scaling,
  ) {
    const { rows, cols, field, structures } = A.operator;
    super(rows, cols, field, scaling.left === scaling.right ? structures : undefined);
  }

  override space(field: Field, side: 'rows' | 'cols' = 'rows'): VectorSpace {
    return this.A.operator.space(field, side);
  }

  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    const { A, scaling } = this;
    const [first, last] = adjoint ? [scaling.left, scaling.right] : [scaling.right, scaling.left];
    const apply = (input: Vector): Vector =>
      adjoint ? A.applyAdjoint(y, input) : A.apply(y, input);
    if (first) A.operator.workspace.lend(x.length, (scaled) => apply(weigh(scaled, first, x)));
    else apply(x);
    weigh(y, last, y);
  }
}

/** (left·M·right)⁻¹. */
class ScaledPreconditioner extends Preconditioner {
  constructor(
    private readonly M: Preconditioner,
    private readonly scaling: Scaling,
  ) {
    const { id, rows: size, field, fixed, symmetric, definite } = M;
    super({ id, size, field, fixed, symmetric, definite });
  }

  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    const { M, scaling } = this;
    const [first, last] = adjoint ? [scaling.right, scaling.left] : [scaling.left, scaling.right];
    M.workspace.lend(r.length, (scaled) => {
      M.applyInto(unweigh(scaled, first, r), z, adjoint);
    });
    unweigh(z, last, z);
  }
}
