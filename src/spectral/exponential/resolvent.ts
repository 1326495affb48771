import { hasCode } from '../../core/errors.js';
import type { LinearOperator } from '../../core/operator.js';
import type { Builder } from '../../core/solver.js';
import { analyze, directMethodFor } from '../../factorizations/analysis.js';
import { addMatrices, shiftMatrix } from '../../matrix/algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { runtime } from '../../native/runtime.js';
import { Inverse, pencilAt } from '../inverse.js';
import type { ExpProblem } from './problem.js';

/** Spans from the least to the most of these multiples of γ converge about equally fast. */
const multiples = { least: 2, chosen: 8, most: 100 } as const;

// Costs are counted in entries read from memory.
const solvesOfStretch = 50;
const flopsOfEntry = 12;
const orderingOfEntry = 150;

/** (M − γ·A)⁻¹, kept for as long as γ suits the spans of time. */
export class Resolvent implements Disposable {
  gamma = 0;
  private matrix: LinearOperator | undefined;
  private inverse: Inverse | undefined;

  constructor(
    private readonly problem: ExpProblem,
    private readonly builder: Builder,
  ) {}

  /** The longest span that the present γ suits. */
  get reach(): number {
    return multiples.most * Math.abs(this.gamma);
  }

  /** The inverse for a γ that suits this span, and has its sign. */
  prepare(span: number): Inverse {
    const multiple = span / this.gamma;
    if (this.inverse && multiple >= multiples.least && multiple <= multiples.most)
      return this.inverse;
    for (this.gamma = span / multiples.chosen; ; this.gamma *= 0.9) {
      this[Symbol.dispose]();
      const { A, M } = this.problem;
      this.matrix = pencilAt(-this.gamma, A, 1, M);
      this.inverse = new Inverse(this.matrix, this.builder);
      if (this.inverse.nullity === 0) return this.inverse;
    }
  }

  /** Whether so many stretches of solves cost less than the products, each with an `extra` cost. */
  pays(products: number, extra: number, stretches: number): boolean {
    const { A, M } = this.problem;
    if (!(A instanceof SparseMatrix) || (M && !(M instanceof SparseMatrix))) return false;
    const budget = products * (A.nnz + extra);
    const least = (orderingOfEntry + 4 * solvesOfStretch) * (A.nnz + A.rows);
    if (budget < stretches * least) return false;
    using B = M ? addMatrices(-1, A, 1, M) : shiftMatrix(A, -1);
    try {
      using analysis = analyze(B, directMethodFor(B), { flopLimit: flopsOfEntry * budget });
      runtime.requireMemory(analysis.peakBytes, 'The factorization');
      const solves = 2 * analysis.fill * solvesOfStretch;
      return stretches * (least + analysis.flops / flopsOfEntry + solves) < budget;
    } catch (error) {
      if (hasCode(error, 'ERR_MEMORY_BUDGET')) return false;
      throw error;
    }
  }

  [Symbol.dispose](): void {
    this.inverse?.[Symbol.dispose]();
    this.matrix?.dispose();
    this.inverse = this.matrix = undefined;
  }
}
