// Problems whose whole decomposition costs less than iterating.
import type { LinearOperator } from '../../core/operator.js';
import type { Vector, VectorSpace } from '../../core/vector-space.js';
import { hermitianEigenpairs, projectedEigenpairs } from '../../dense/hermitian-eigenpairs.js';
import { runtime } from '../../native/runtime.js';
import type { LockedPairs } from './locked-pairs.js';

/** The identity is made orthonormal in M this many columns at a time. */
const panelWidth = 16;

/** Locks the pairs that `select` picks from all n, which come in rising order. M is definite. */
export function decompose(
  locked: LockedPairs,
  select: <Pair extends { value: number }>(pairs: Pair[]) => Pair[],
): void {
  const { blocks, form } = locked;
  const { space } = blocks;
  let vectors: Vector[];
  if (form.M) {
    const Z: Vector[] = [];
    for (let first = 0; first < space.size; first += panelWidth) {
      const panel = blocks.borrow(Math.min(panelWidth, space.size - first));
      for (const [k, column] of panel.entries()) makeUnit(space, column, first + k);
      Z.push(...blocks.withoutImages(blocks.orthonormalize(Z, panel)));
    }
    const AZ = blocks.times(form.A, Z);
    const pairs = select(projectedEigenpairs(space.field, space.innerProducts(Z, AZ)));
    const columns = pairs.map(({ coordinates }) => coordinates);
    vectors = blocks.combinations(Z, columns);
    blocks.giveBack(Z, AZ);
  } else {
    const pairs = hermitianEigenpairs(space.field, space.size, denseColumns(form.A, space).whole);
    vectors = select(pairs).map(({ vector }) => space.copy(blocks.borrow(1)[0], vector));
  }
  locked.pairs.push(...vectors.map((vector) => locked.pairOf(vector)));
}

function denseColumns(B: LinearOperator, space: VectorSpace): { whole: Vector; columns: Vector[] } {
  const { size, length } = space;
  runtime.requireMemory(size * length * Float64Array.BYTES_PER_ELEMENT, 'The dense matrix');
  const [whole, unit] = [new Float64Array(size * length), space.allocate()];
  const columns = Array.from({ length: size }, (_, j) => {
    const column = whole.subarray(j * length, (j + 1) * length);
    B.applyInto(makeUnit(space, unit, j), column, false);
    return column;
  });
  return { whole, columns };
}

function makeUnit(space: VectorSpace, vector: Vector, index: number): Vector {
  space.zero(vector)[(index * space.length) / space.size] = 1;
  return vector;
}
