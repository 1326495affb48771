import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { hermitianPartOf, skewPartOf } from '../../matrix/algebra.js';
import { leadingSplitRule, signMatrix, splitOf } from '../../matrix/dissipative-blocks.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { type DeflationOption, deflationRule } from '../skew/mrs-deflation.js';
import { CongruentMrs } from './congruent-mrs.js';

export interface SqdMrsOptions extends SolverOptions, DeflationOption {
  /** The order of D₁. Default: read off the diagonal. */
  split?: number;
}

const complaint =
  "A is not quasi-definite: both D₁ and D₂ must be positive definite. Check split, or use 'minres'.";

/**
 * MRS for a symmetric quasi-definite [D₁ B; Bᵀ −D₂], whose second block row is negated (Manguoglu and
 * Mehrmann 2021, §5). Blocks that are not diagonal are factored.
 */
export class SqdMrs extends CongruentMrs {
  static {
    portable(this, 'SqdMrs');
  }

  static readonly definition = {
    id: 'sqd-mrs',
    summary: 'mrs for symmetric quasi-definite matrices',
    structures: ['symmetric'],
    assumes: 'blocks',
    complex: false,
    needsEntries: true,
    preconditioner: 'none',
    options: { split: leadingSplitRule, deflation: deflationRule(0) },
  } as const satisfies MethodDefinition<SqdMrsOptions>;

  constructor(A: Operator, options: SqdMrsOptions = {}) {
    super(SqdMrs.definition, A, options);
    this.prepare('indefinite', () => {
      const signs = this.own(signMatrix(this.A.rows, splitOf(this.A, options.split)));
      using signed = signs.times(requireEntries(this.A, this.method));
      using H = hermitianPartOf(signed);
      using S = skewPartOf(signed);
      return { ...this.transform(H, S, options, complaint), signs };
    });
  }
}
