import { type Field, readScalar, type Scalar, writeScalar } from '../core/scalar.js';
import { type Vector, VectorSpace } from '../core/vector-space.js';

/** Short vectors that are zero beyond a growing length, held so that the kernels can take them. */
export class GrowingVectors {
  space: VectorSpace;
  vectors: Vector[] = [];

  constructor(field: Field) {
    this.space = new VectorSpace(8, field);
  }

  /** Makes room for `size` entries. That may replace `space` and `vectors`. */
  reserve(size: number): void {
    if (size <= this.space.size) return;
    this.space = new VectorSpace(Math.ceil(1.5 * size), this.space.field);
    this.vectors = this.vectors.map((old) => {
      const vector = this.space.allocate();
      vector.set(old);
      return vector;
    });
  }

  /** A new vector with entries[k] at position first + stride·k. */
  scatter(entries: readonly Scalar[], first = 0, stride = 1): Vector {
    const vector = this.space.allocate();
    for (const [k, entry] of entries.entries()) this.write(vector, first + stride * k, entry);
    return vector;
  }

  gather(vector: Vector, count: number, first = 0, stride = 1): Scalar[] {
    return Array.from({ length: count }, (_, k) => this.read(vector, first + stride * k));
  }

  read(vector: Vector, position: number): Scalar {
    return readScalar(vector, position, this.space.field);
  }

  write(vector: Vector, position: number, value: Scalar): void {
    writeScalar(vector, position, this.space.field, value);
  }
}
