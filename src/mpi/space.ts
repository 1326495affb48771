import type { Field } from '../core/scalar.js';
import { type Vector, VectorSpace } from '../core/vector-space.js';
import type { Partition } from './partition.js';
import { collectively } from './together.js';
import { allReduce } from './world.js';

const one = new Float64Array(1);

/** Vectors of which each rank holds a part. Whatever an operation measures is one all-reduce. */
export class DistributedSpace extends VectorSpace {
  /** `spread` is how many entries each index of the partition stands for. */
  constructor(
    private readonly partition: Partition,
    field: Field,
    spread = 1,
  ) {
    const { size, localSize, begin } = partition;
    super(spread * size, field, spread * localSize, spread * begin);
  }

  override asReal(): VectorSpace {
    return this.field === 'real' ? this : new DistributedSpace(this.partition, 'real', 2);
  }

  override isDistributed(): boolean {
    return true;
  }

  override together<T>(settings: unknown, work: () => T): T {
    return collectively(settings, work);
  }

  override holds(x: Vector): boolean {
    return this.partition.hasEmptyRank ? !this.isTrueAnywhere(!super.holds(x)) : super.holds(x);
  }

  override largestAcross(value: number): number {
    one[0] = value;
    return allReduce('max', one)[0];
  }

  protected override sumAcross(values: Float64Array, count: number): void {
    allReduce('sum', values, count);
  }
}
