import { type Field, readScalar, type Scalar, widthOf, writeScalar } from '../core/scalar.js';
import { vectorKernels } from '../native/vectors.js';

/**
 * The eigenpairs, in rising order, of the Hermitian matrix whose upper triangle is in `matrix`, by
 * columns. The vectors are views of that array.
 */
export function hermitianEigenpairs(
  field: Field,
  order: number,
  matrix: Float64Array,
): { value: number; vector: Float64Array }[] {
  const values = new Float64Array(order);
  vectorKernels.hermitianEigenpairs(field, matrix, values);
  const length = order * widthOf(field);
  return Array.from(values, (value, j) => ({
    value,
    vector: matrix.subarray(j * length, (j + 1) * length),
  })).sort((p, q) => p.value - q.value);
}

/** The same for a projection onto a basis. Column j is read down to the diagonal. */
export function projectedEigenpairs(
  field: Field,
  columns: readonly (readonly Scalar[])[],
): { value: number; coordinates: Scalar[] }[] {
  const order = columns.length;
  const matrix = new Float64Array(order * order * widthOf(field));
  for (const [j, column] of columns.entries()) {
    for (let i = 0; i <= j; i++) writeScalar(matrix, i + j * order, field, column[i]);
  }
  return hermitianEigenpairs(field, order, matrix).map(({ value, vector }) => ({
    value,
    coordinates: columns.map((_, i) => readScalar(vector, i, field)),
  }));
}
