// Rank decisions for a few long vectors, real or complex.
import { checkInterrupt } from '../core/interrupt.js';
import type { LinearOperator } from '../core/operator.js';
import { neg } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';

/** A·V, in new vectors. */
export function imagesOf(A: LinearOperator, V: readonly Vector[]): Vector[] {
  const images = V.map((v) => new Float64Array(v.length));
  if (V.length > 0) A.applyManyInto(V, images, false);
  return images;
}

/** The columns of the identity. */
export function unitVectors(space: VectorSpace, positions?: Iterable<number>): Vector[] {
  const width = space.length / space.size;
  return Array.from(positions ?? Array(space.size).keys(), (i) =>
    space.allocate().fill(1, i * width, i * width + 1),
  );
}

/**
 * An orthonormal basis of what `columns` add to the orthonormal `known`, by Gram-Schmidt with column
 * pivoting (Businger and Golub 1965). It ends once no remainder exceeds `cut`, and takes over the
 * columns.
 */
export function spanBeyond(
  space: VectorSpace,
  known: readonly Vector[],
  columns: readonly Vector[],
  cut: number,
): Vector[] {
  const project = (W: Vector[], V: readonly Vector[]): void => {
    if (W.length === 0 || V.length === 0) return;
    const coefficients = space.innerProducts(V, W).map((column) => column.map(neg));
    space.accumulate(W, V, coefficients);
  };
  const basis = [...known];
  const rest = [...columns];
  project(rest, known);
  project(rest, known);
  while (rest.length > 0 && basis.length < space.size) {
    checkInterrupt();
    const norms = rest.map((column) => space.norm(column));
    const largest = Math.max(...norms);
    if (!(largest > cut)) break;
    const [q] = rest.splice(norms.indexOf(largest), 1);
    project([space.combine(q, 1 / largest, q)], basis);
    const left = space.norm(q);
    // If a second pass removes most of the vector, it was only rounding error.
    if (left < 0.5) continue;
    basis.push(space.combine(q, 1 / left, q));
    project(rest, [q]);
  }
  return basis.slice(known.length);
}

/** An orthonormal basis of all that is orthogonal to the orthonormal `known`. */
export function complementOf(space: VectorSpace, known: readonly Vector[]): Vector[] {
  return known.length === space.size ? [] : spanBeyond(space, known, unitVectors(space), 0);
}
