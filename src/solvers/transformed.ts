// Runs a method on another system, whose solution gives that of A·x = b.
import type { LinearMap } from '../core/linear-map.js';
import type { LinearOperator } from '../core/operator.js';
import type { Preconditioner } from '../core/preconditioner.js';
import type { Run, Steps } from '../core/run.js';
import type { Vector } from '../core/vector-space.js';

export interface TransformedSystem {
  /** A product with it counts as one with A. */
  operator: LinearOperator;
  M?: Preconditioner | undefined;
  /** Writes its right-hand side, given the residual r. */
  reduce(r: Vector, rhs: Vector): void;
  /** Writes the change to x that its solution y stands for. */
  expand(y: Vector, change: Vector): void;
  /**
   * Its residual has the norm of A's ('equal'), or only falls along with it ('relative'), or says
   * so little that A's is recomputed at each step ('recomputed').
   */
  residual: 'equal' | 'relative' | 'recomputed';
}

/** The `reduce` and `expand` of the system left·A·right, where an absent factor is I. */
export function between(
  left: LinearMap | undefined,
  right: LinearMap | undefined,
): Pick<TransformedSystem, 'reduce' | 'expand'> {
  const applying = (map: LinearMap | undefined) => (x: Vector, y: Vector) => {
    if (map) map.applyInto(x, y, false);
    else y.set(x);
  };
  return { reduce: applying(left), expand: applying(right) };
}

export function* transformedSteps(
  run: Run,
  system: TransformedSystem,
  method: (inner: Run) => Steps,
): Steps {
  const { operator, M } = system;
  const space = operator.rows === run.A.operator.rows ? run.space : operator.space(run.space.field);
  const [b, y, scaled, change] = [
    run.vector(space),
    run.zeros(space),
    run.vector(space),
    run.vector(),
  ];
  system.reduce(run.r, b);
  const size = space.norm(b);
  if (size === 0) {
    system.expand(y, change);
    run.space.combine(run.x, 1, run.x, 1, change);
    yield 0;
    return undefined;
  }

  // The inner right-hand side has norm 1, whatever the transformation did to its scale.
  const unit = system.residual === 'equal' ? size : run.residualNorm;
  const A = run.A.standIn(operator, space);
  const r = run.copyOf(space.combine(b, 1 / size, b), space);
  const inner = run.nested({ A, M, b, x: y, r, residualNorm: 1, target: run.target / unit });
  const findChange = (): Vector => {
    inner.formIterate?.(space.copy(scaled, y));
    system.expand(space.combine(scaled, size, inner.formIterate ? scaled : y), change);
    return change;
  };
  run.formIterate = (into) => run.space.combine(into, 1, into, 1, findChange());
  const residual = system.residual === 'recomputed' ? run.vector() : undefined;

  const steps = method(inner);
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
    yield residual ? run.A.residual(residual, findChange(), run.r) : next.value * unit;
    if (residual && next.value < Number.EPSILON) return undefined;
  }
}
