// Matrices of known rank, and their shortest least-squares solutions by dense arithmetic.
import { type Field, SparseMatrix } from 'skewsolve';
import { type Entry, gridEdges, laplacian } from './graphs.js';
import { randomStream, randomVector } from './matrices.js';
import { addScaled, dot, minimizeResidual, multiply, norm, type Numbers } from './reference.js';

const widthOf = (field: Field) => (field === 'complex' ? 2 : 1);

/** The minimizer of ‖b − Ax‖ in the span of A's rows, where Gram-Schmidt can tell the rank. */
export function shortestSolution(A: SparseMatrix, b: Numbers) {
  const width = widthOf(A.field);
  const basis: Float64Array[] = [];
  for (let k = 1; k <= A.cols; k++) {
    let w: Float64Array = multiply(A, randomVector(A.rows * width, 7919 * k * k), true);
    const size = norm(w);
    for (const v of [...basis, ...basis]) {
      const [re, im] = dot(v, w, A.field);
      w = addScaled(w, [-re, -im], v);
    }
    const left = norm(w);
    if (left < 1e-9 * size) break;
    basis.push(w.map((value) => value / left));
  }
  return minimizeResidual((v) => multiply(A, v), b, basis, A.field);
}

/** A dense matrix of this rank, from small whole numbers so that nothing is rounded. */
export function ofRank(
  [rows, cols]: [number, number],
  rank: number,
  field: Field = 'real',
  kind: 'general' | 'definite' | 'indefinite' | 'skew' = 'general',
) {
  const factor = (size: number, seed: number) =>
    randomVector(2 * size * rank, seed).map((v, k) =>
      field === 'real' && k % 2 === 1 ? 0 : Math.round(5 * v),
    );
  const left = factor(rows, 3);
  const right = kind === 'general' ? factor(cols, 4) : left;
  const entry = (i: number, j: number) => {
    let [re, im] = [0, 0];
    for (let k = 0; k < rank; k++) {
      const [p, q] = [2 * (i * rank + k), 2 * (j * rank + (kind === 'skew' ? k ^ 1 : k))];
      const sign = (kind === 'skew' || kind === 'indefinite') && k % 2 === 1 ? -1 : 1;
      const imaginary = kind === 'skew' ? right[q + 1] : -right[q + 1];
      re += sign * (left[p] * right[q] - left[p + 1] * imaginary);
      im += sign * (left[p] * imaginary + left[p + 1] * right[q]);
    }
    return [re, im].slice(0, widthOf(field));
  };
  const row = (i: number) => Array.from({ length: cols }, (_, j) => entry(i, j)).flat();
  return SparseMatrix.fromDense(
    Array.from({ length: rows }, (_, i) => row(i)),
    { field },
  );
}

export function withoutPartAlong(v: Numbers, x: Numbers) {
  return addScaled(x, [-dot(v, x)[0] / dot(v, v)[0], 0], v);
}

/**
 * Unconnected grids of m² points with random weights, and then lone points. x is the shortest
 * least-squares solution, and b − A·x is 0.01 on the first grid, 0.02 on the second and so on.
 */
export function neumann(m: number, grids = 1, lonePoints = 0) {
  const size = m * m;
  const random = randomStream(2);
  const edges: Entry[] = [];
  const x = new Float64Array(grids * size + lonePoints);
  for (let first = 0; first < grids * size; first += size) {
    for (const [i, j] of gridEdges(m)) edges.push([first + i, first + j, 1.1 + random()]);
    x.set(withoutPartAlong(new Float64Array(size).fill(1), randomVector(size, first)), first);
  }
  const A = laplacian(x.length, edges);
  return { A, x, b: multiply(A, x).map((value, i) => value + 0.01 * Math.floor(1 + i / size)) };
}
