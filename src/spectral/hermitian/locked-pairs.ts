import type { LinearOperator } from '../../core/operator.js';
import type { Outcome } from '../../core/result.js';
import { re } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { projectedEigenpairs } from '../../dense/hermitian-eigenpairs.js';
import { BlockSpace } from '../../processes/block-space.js';
import type { Watch } from '../call.js';
import type { EigenProblem } from '../eigen/problem.js';
import { isAccurate, ResidualGauge } from '../eigen/residuals.js';

export interface HermitianPair {
  value: number;
  /** Of unit length in the inner product of the search. */
  vector: Vector;
  /** How far rounding errors in A and M may move the value. */
  uncertainty: number;
  isAccurate: boolean;
}

/** The exactly Hermitian A and M of a problem, and the blend of them that gives the inner product. */
export interface HermitianForm {
  A: LinearOperator;
  M: LinearOperator | undefined;
  metric: LinearOperator | undefined;
}

/** The share of the gauge's generous allowance for rounding that a value is taken to suffer. */
const likelyRounding = 0.1;

export const countInaccurate = (pairs: readonly HermitianPair[]): number =>
  pairs.filter((pair) => !pair.isAccurate).length;

/** The state that the methods for a Hermitian problem share: above all, the pairs found so far. */
export class LockedPairs implements Disposable {
  readonly blocks: BlockSpace;
  readonly gauge: ResidualGauge;
  pairs: HermitianPair[] = [];
  /** Once it is set, the search is over. */
  outcome: Outcome | undefined;

  constructor(
    readonly problem: EigenProblem,
    readonly form: HermitianForm,
    readonly watch: Watch,
  ) {
    const { A, M, field } = problem;
    this.blocks = new BlockSpace(A.space(field), form.metric);
    this.gauge = new ResidualGauge(A, M, field);
    this.outcome = watch.limit();
  }

  get vectors(): Vector[] {
    return this.pairs.map(({ vector }) => vector);
  }

  /** Whether the search is over, or must be because a limit has been reached. */
  mustEnd(): boolean {
    return (this.outcome ??= this.watch.limit()) !== undefined;
  }

  discard(unwanted: readonly HermitianPair[]): void {
    this.blocks.giveBack(unwanted.map(({ vector }) => vector));
    this.pairs = this.pairs.filter((pair) => !unwanted.includes(pair));
  }

  /** The vector with its Rayleigh quotient, whose error is the square of the vector's. */
  pairOf(vector: Vector): HermitianPair {
    const { blocks, gauge, problem } = this;
    const { space } = blocks;
    const weight = this.weightOf(vector);
    const [image] = blocks.times(problem.A, [vector]);
    let value = re(space.dot(vector, image)) / weight;
    const residual = gauge.measure(value, vector);
    const uncertainty =
      (likelyRounding * residual.rounding * space.norm(vector)) / Math.abs(weight);
    // The rounding errors of a product mostly cancel in the quotient, like any n random numbers.
    if (uncertainty > Math.sqrt(space.size) * problem.tolerance * Math.abs(value)) {
      const [high, low] = blocks.borrow(2).map((part) => space.zero(part));
      if (problem.A.subtractPrecisely(vector, { high, low }, false)) {
        value = -re(space.dot(vector, space.combine(high, 1, high, 1, low))) / weight;
      }
      blocks.giveBack([high, low]);
    }
    blocks.giveBack([image]);
    return { value, vector, uncertainty, isAccurate: isAccurate(residual, problem.tolerance) };
  }

  /**
   * A pair's residual passes into those locked after it, which matters to a much smaller value.
   * Rayleigh and Ritz's projection onto them all takes it out again.
   */
  decouple(): void {
    const { blocks, form, pairs, vectors } = this;
    const images = blocks.times(form.M && form.metric !== form.M ? form.M : form.A, vectors);
    const projected = projectedEigenpairs(
      blocks.space.field,
      blocks.space.innerProducts(vectors, images),
    );
    blocks.giveBack(images);
    const columns = projected.map(({ coordinates }) => coordinates);
    const rotated = blocks.combinations(vectors, columns).map((vector) => this.pairOf(vector));
    this.pairs = [...pairs, ...rotated];
    this.discard(countInaccurate(rotated) < countInaccurate(pairs) ? pairs : rotated);
  }

  /** A copy for the caller, with |x*·M·x| = 1. */
  released({ value, vector }: HermitianPair): { value: number; vector: Vector } {
    const { space } = this.blocks;
    const { M, metric } = this.form;
    const length = metric === M ? 1 : Math.sqrt(Math.abs(this.weightOf(vector)));
    return { value, vector: space.combine(space.allocate(), 1 / length, vector) };
  }

  [Symbol.dispose](): void {
    this.blocks.giveBack(this.vectors);
    this.blocks[Symbol.dispose]();
  }

  private weightOf(vector: Vector): number {
    const { blocks, form } = this;
    if (!form.M) return blocks.space.norm(vector) ** 2;
    const [image] = blocks.times(form.M, [vector]);
    const weight = re(blocks.space.dot(vector, image));
    blocks.giveBack([image]);
    return weight;
  }
}
