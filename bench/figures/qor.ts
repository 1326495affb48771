// The accuracy experiment of Meurant (2017): a fixed number of steps in one cycle. `solve` would
// restart once the estimate left the true residual, so these run the cycles by themselves.
import { BoundOperator } from '#internal/core/bound-operator.js';
import { asOperator } from '#internal/core/operator.js';
import { Run, type Steps } from '#internal/core/run.js';
import { add, neg, type Scalar } from '#internal/core/scalar.js';
import { Workspace } from '#internal/core/workspace.js';
import { HessenbergQr } from '#internal/processes/hessenberg-qr.js';
import { qorCycle, type QorSettings } from '#internal/solvers/general/qor-cycle.js';
import type { Operator } from 'skewsolve';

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
