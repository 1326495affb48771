// The option `coordinates`, from which multigrid makes the rigid motions of an elastic body.
import { invalidArgument } from '../../core/errors.js';
import { checkFinite, toFloat64, type VectorInput } from '../../core/input.js';
import type { OptionRule } from '../../core/options.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { multigridKernels } from '../../native/multigrid.js';

/**
 * A point in the plane or in space for each node, or else for each unknown: either an array of
 * points, or all their numbers in a row.
 */
export type Coordinates = VectorInput | readonly VectorInput[];

export const coordinatesRule: OptionRule = {
  type: 'numbers',
  about: 'a point for each node, which gives multigrid the rigid motions',
};

/** The numbers in a row. `dimensions` is 0 if they came that way. */
export function checkedCoordinates(given: unknown): { numbers: Float64Array; dimensions: number } {
  const isNested = Array.isArray(given) && typeof given[0] === 'object';
  const dimensions = isNested ? toFloat64(given[0], 'coordinates[0]').length : 0;
  const numbers = isNested ? joined(given, dimensions) : toFloat64(given, 'coordinates');
  if (numbers.length === 0) throw invalidArgument('coordinates', given, 'at least one point');
  if (!isNested) checkFinite(numbers, 'coordinates');
  return { numbers, dimensions };
}

function joined(points: readonly unknown[], dimensions: number): Float64Array {
  if (dimensions !== 2 && dimensions !== 3) {
    throw invalidArgument('coordinates[0]', points[0], 'a point of 2 or 3 numbers');
  }
  const numbers = new Float64Array(points.length * dimensions);
  for (const [k, given] of points.entries()) {
    const point = Object(given) as VectorInput;
    let isPoint = point.length === dimensions;
    for (let axis = 0; axis < dimensions && isPoint; axis++) {
      isPoint = Number.isFinite(point[axis]);
      if (isPoint) numbers[k * dimensions + axis] = point[axis];
    }
    if (!isPoint) throw invalidArgument(`coordinates[${k}]`, given, `${dimensions} finite numbers`);
  }
  return numbers;
}

/**
 * A checked copy with one point for each of these unknowns of A, by default all. In that form they
 * serve as the option for a renumbered matrix, or for a part of one.
 */
export function coordinatesOfUnknowns(
  A: SparseMatrix,
  given: unknown,
  unknowns?: Int32Array,
  blockSize = 0,
): Float64Array {
  const { numbers, dimensions } = checkedCoordinates(given);
  const nodes = { blockSize, dimensions };
  return multigridKernels.coordinatesOfUnknowns(A.handle, nodes, numbers, unknowns);
}
