import { asOperator, type Operator } from '../core/operator.js';
import { ladderFor } from './auto-ladder.js';
import { affordableAnalysis, type Choice, choiceOf, nameOf, reasonFor } from './auto-stage.js';

export interface Plan extends Choice {
  reason: string;
  /** For a complete factorization, what its analysis predicts. */
  prediction?: { fill: number; flops: number; bytes: number };
  /** What would be tried next, in order. */
  fallbacks: Choice[];
}

/** What `solve(A, b)` would try first, and why. It may analyse A, but factors and solves nothing. */
export function planSolve(A: Operator): Plan {
  const operator = asOperator(A);
  const ladder = ladderFor(operator);
  using disguise = ladder.disguise;
  const notes = disguise ? [disguise.description] : [];
  let { rungs } = ladder;
  for (;;) {
    const [rung, ...later] = rungs;
    const outcome =
      rung.kind === 'direct'
        ? affordableAnalysis(rung.disguise?.matrix ?? operator, rung)
        : undefined;
    if (!outcome) rungs = later;
    else if (!('why' in outcome)) rungs = later.filter(({ kind }) => kind === 'least-squares');
    else rungs = later.filter(({ kind }) => !outcome.singular || kind !== 'iterative');
    if (outcome && 'why' in outcome) {
      notes.push(outcome.why);
      continue;
    }
    using analysis = outcome;
    const distinct = new Map(rungs.map(choiceOf).map((choice) => [nameOf(choice), choice]));
    return {
      ...choiceOf(rung),
      reason: [...notes, reasonFor(rung, analysis)].join(' '),
      ...(analysis && {
        prediction: { fill: analysis.fill, flops: analysis.flops, bytes: analysis.peakBytes },
      }),
      fallbacks: [...distinct.values()],
    };
  }
}
