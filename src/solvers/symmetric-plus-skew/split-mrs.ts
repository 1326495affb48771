import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { type PartOptions, Parts, partSchema } from '../../matrix/parts.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { type DeflationOption, deflationRule } from '../skew/mrs-deflation.js';
import { CongruentMrs } from './congruent-mrs.js';

export interface SplitMrsOptions extends SolverOptions, PartOptions, DeflationOption {}

/** MRS for a real A whose symmetric part is positive definite (Manguoglu and Mehrmann 2021, §3). */
export class SplitMrs extends CongruentMrs {
  static {
    portable(this, 'SplitMrs');
  }

  static readonly definition = {
    id: 'split-mrs',
    summary: 'mrs between the two halves of a factored, definite symmetric part',
    assumes: 'definite-symmetric-part',
    complex: false,
    needsEntries: true,
    preconditioner: 'none',
    options: { ...partSchema, deflation: deflationRule(0) },
  } as const satisfies MethodDefinition<SplitMrsOptions>;

  constructor(A: Operator, options: SplitMrsOptions = {}) {
    // Only the symmetric part needs entries, and the caller may give it.
    super({ ...SplitMrs.definition, needsEntries: false }, A, options);
    this.prepare('indefinite', () => {
      using parts = new Parts(this.A, options);
      const H = requireEntries(parts.hermitian(), "Without a sparse hermitianPart, 'split-mrs'");
      return this.transform(H, parts.skew(), options);
    });
  }
}
