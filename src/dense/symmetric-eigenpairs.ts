import { EigenvalueDecomposition } from 'ml-matrix';
import { unitScale } from '../core/scalar.js';

/** The eigenpairs, in rising order, of the real symmetric matrix with this lower triangle. */
export function symmetricEigenpairs(
  rows: readonly (readonly number[])[],
): { value: number; vector: number[] }[] {
  if (rows.length === 0) return [];
  const largest = rows.reduce((most, row) => Math.max(most, ...row.map(Math.abs)), 0);
  const scale = unitScale(largest);
  const full = rows.map((_, i) => rows.map((_, j) => scale * (j <= i ? rows[i][j] : rows[j][i])));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(full, {
    assumeSymmetric: true,
  });
  return realEigenvalues
    .map((value, j) => ({ value: value / scale, vector: eigenvectorMatrix.getColumn(j) }))
    .sort((p, q) => p.value - q.value);
}
