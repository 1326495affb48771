import { breakdown, type Outcome } from '../core/result.js';
import { abs, type Scalar } from '../core/scalar.js';

/** Whether an inner product of vectors with these norms is only rounding, or is not a number. */
export function vanishes(product: Scalar, leftNorm: number, rightNorm: number): boolean {
  return !(abs(product) / leftNorm > Number.EPSILON * rightNorm);
}

/**
 * What a method on the two-sided Lanczos process does when it would divide by zero: it starts again
 * with a new shadow vector if it has moved, and otherwise gives up.
 */
export function afterLanczosBreakdown(stepsTaken: number): Outcome | undefined {
  if (stepsTaken > 0) return undefined;
  return breakdown(
    'The Lanczos process broke down, as it always does on a skew-symmetric matrix. ' +
      "Use 'skew-minres' or 'skew-ldl' for such a matrix, and otherwise 'gmres'. " +
      'A product that is zero or not finite has the same effect.',
  );
}
