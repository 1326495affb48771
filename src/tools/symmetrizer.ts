import { type BuildOptions, withinLimits } from '../core/define-preconditioner.js';
import { SkewsolveError } from '../core/errors.js';
import { requireEntries, SparseMatrix } from '../matrix/sparse-matrix.js';
import {
  type FittedSymmetrizer,
  fitSymmetrizer,
  matchAndScale,
  symmetrizerSchema,
  type SymmetrizerSettings,
} from '../preconditioners/splitting/skew-symmetrizer.js';
import { builder } from '../registry/builder.js';
import { squareOperator } from './arguments.js';

/** Ā = left·A·right, and Ā·S is near I + skew. Disposing of this disposes of its matrices. */
export interface SkewSymmetrizer extends FittedSymmetrizer, Disposable {
  /** P·D_r and D_c, from the matching that has the largest product. */
  left: SparseMatrix;
  right: SparseMatrix;
  /** Ā·S. */
  product: SparseMatrix;
  dispose(): void;
}

export type SkewSymmetrizerOptions = SymmetrizerSettings & BuildOptions;

/** A sparse approximate skew-symmetrizer of a real A (Manguoglu and Mehrmann 2021, §2). */
export function skewSymmetrizer(
  A: SparseMatrix,
  options: SkewSymmetrizerOptions = {},
): SkewSymmetrizer {
  squareOperator('skewSymmetrizer', requireEntries(A, 'skewSymmetrizer'));
  if (A.field !== 'real') {
    throw new SkewsolveError('ERR_STRUCTURE', 'skewSymmetrizer needs a real matrix.');
  }
  return withinLimits('skewSymmetrizer', options, symmetrizerSchema, (settings) => {
    using matched = matchAndScale(A);
    const fitted = fitSymmetrizer(builder, matched.matrix, settings);
    const product = matched.matrix.times(fitted.S);
    const [left, right] = [matched.left, matched.right].map((factor) => SparseMatrix.from(factor));
    const dispose = (): void => {
      for (const matrix of [fitted.S, product, left, right]) matrix.dispose();
    };
    return { ...fitted, left, right, product, dispose, [Symbol.dispose]: dispose };
  });
}
