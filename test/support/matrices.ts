// Seeded random matrices and vectors.
import { type Field, type MatrixOptions, SparseMatrix, type Structure } from 'skewsolve';

/** Numbers in (−1, 1). */
export function randomStream(seed: number) {
  let state = (Math.abs(seed) % 2147483646) + 1;
  const next = () => (2 * (state = (state * 48271) % 2147483647)) / 2147483647 - 1;
  next();
  return next;
}

export function randomVector(length: number, seed = 1) {
  return new Float64Array(length).map(randomStream(seed));
}

export interface RandomMatrixOptions extends MatrixOptions {
  cols?: number;
  /** Entries off the diagonal drawn for each row, before mirroring. Default: 3. */
  perRow?: number;
  /** Added to the diagonal; for a skew-Hermitian matrix, times i. A skew matrix takes none. */
  diagonal?: number;
  seed?: number;
}

export function randomMatrix(rows: number, options: RandomMatrixOptions = {}) {
  const { cols = rows, perRow = 3, diagonal = 0, seed = 1, ...matrixOptions } = options;
  const field: Field = options.field ?? 'real';
  const structure: Structure = options.structure ?? 'general';
  const random = randomStream(seed);
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  const add = (i: number, j: number, re: number, im: number) => {
    rowIndices.push(i);
    columnIndices.push(j);
    values.push(...(field === 'complex' ? [re, im] : [re]));
  };
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < perRow && cols > 0; k++) {
      const j = Math.floor(((random() + 1) / 2) * cols);
      if (structure === 'general') add(i, j, random(), random());
      else if (i !== j) add(Math.max(i, j), Math.min(i, j), random(), random());
    }
    if (i >= cols || diagonal === 0 || structure === 'skew') continue;
    const varied = structure === 'shifted-skew' ? diagonal : diagonal * (1 + random() / 4);
    if (structure === 'skew-hermitian') add(i, i, 0, varied);
    else add(i, i, varied, structure === 'hermitian' ? 0 : random());
  }
  return SparseMatrix.fromTriplets({
    ...matrixOptions,
    rows,
    cols,
    rowIndices,
    columnIndices,
    values,
  });
}

/** A as an object that has only its products. */
export function matrixFree(A: SparseMatrix, structure?: Structure) {
  return {
    rows: A.rows,
    cols: A.cols,
    field: A.field,
    structure,
    multiply: (x: Float64Array, out: Float64Array) => A.multiply(x, out),
    multiplyAdjoint: (x: Float64Array, out: Float64Array) => A.multiplyAdjoint(x, out),
  };
}

export function scaledMatrix(A: SparseMatrix, factor: number) {
  const csr = A.toCsr();
  return SparseMatrix.fromCsr({ ...csr, values: csr.values.map((value) => value * factor) });
}
