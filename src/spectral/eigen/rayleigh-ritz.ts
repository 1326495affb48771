// The eigenpairs of a pencil that is not Hermitian, from a basis of one of its invariant subspaces.
import type { LinearOperator } from '../../core/operator.js';
import { abs, add, complex, conj, im, mul, re, type Scalar, sub } from '../../core/scalar.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import { factorDense, multiplyDense, solveDense } from '../../dense/lu.js';
import { SchurForm } from '../../dense/schur.js';
import { vectorKernels } from '../../native/vectors.js';
import { BlockSpace } from '../../processes/block-space.js';
import type { Eigenpair } from './engine.js';
import type { EigenProblem } from './problem.js';

function imagesOf(B: LinearOperator, space: VectorSpace, basis: Vector[]): Vector[] {
  const images = basis.map(() => space.allocate());
  B.applyManyInto(basis, images, false);
  return images;
}

/** basis·coefficients as a complex vector, even for a real basis. */
function complexCombination(space: VectorSpace, basis: Vector[], coefficients: Scalar[]): Vector {
  const x = new Float64Array(2 * space.size);
  if (space.field === 'complex') {
    space.accumulate([x], basis, [coefficients]);
    return x;
  }
  const parts = [space.allocate(), space.allocate()];
  space.accumulate(parts, basis, [coefficients.map(re), coefficients.map(im)]);
  for (const part of [0, 1] as const) vectorKernels.copyPart(x, part, parts[part], true);
  return x;
}

function conjugateOf({ value, vector }: Eigenpair): Eigenpair {
  const space = new VectorSpace(vector.length / 2, 'complex');
  return { value: conj(value), vector: space.conjugate(space.allocate(), vector) };
}

export function nullPair(space: VectorSpace, vector: Vector): Eigenpair {
  return { value: 0, vector: complexCombination(space, [vector], [1]) };
}

/**
 * For a skew-Hermitian A and a basis that is orthonormal in M. In the real field each 2×2 block of
 * the Schur form is [0 σ; −σ 0], which gives the values ±iσ and the vectors (z₁ ± i·z₂)/√2.
 */
export function skewPairs(A: LinearOperator, space: VectorSpace, basis: Vector[]): Eigenpair[] {
  if (basis.length === 0) return [];
  const G = space.innerProducts(basis, imagesOf(A, space, basis));
  const skew = G.map((column, j) => column.map((entry, i) => mul(0.5, sub(entry, conj(G[i][j])))));
  const schur = new SchurForm(skew, space.field);
  const pairs: Eigenpair[] = [];
  while (pairs.length < basis.length) {
    const j = pairs.length;
    const value = complex(0, schur.values[j].im);
    if (!schur.startsPair(j)) {
      pairs.push({ value, vector: complexCombination(space, basis, schur.unitary(j)) });
      continue;
    }
    const turn = complex(0, Math.sign(re(schur.triangular(j + 1)[j])));
    const second = schur.unitary(j + 1);
    const z = schur
      .unitary(j)
      .map((first, i) => mul(Math.SQRT1_2, add(first, mul(turn, second[i]))));
    const upper = { value, vector: complexCombination(space, basis, z) };
    pairs.push(upper, conjugateOf(upper));
  }
  return pairs;
}

/** For any pencil and an orthonormal basis Q: those of the G that minimizes ‖A·Q − M·Q·G‖. */
export function generalPairs(
  { A, M, tolerance }: EigenProblem,
  space: VectorSpace,
  basis: Vector[],
): Eigenpair[] {
  if (basis.length === 0) return [];
  const images = imagesOf(A, space, basis);
  const G = M
    ? fitted(space, imagesOf(M, space, basis), images)
    : space.innerProducts(basis, images);
  const schur = new SchurForm(G, space.field);
  const Z = basis.map((_, j) => schur.unitary(j));
  const noise = 8 * Number.EPSILON * Math.max(...schur.values.map(abs));
  // Within this level, values are copies of one another that rounding has moved apart.
  const level = (value: Scalar): number => Math.max(noise, 0.25 * tolerance * abs(value));
  schur.partPairs(level);
  const complexSpace = A.space('complex');
  const pairs: Eigenpair[] = [];
  for (const [j, value] of schur.values.entries()) {
    if (schur.startsPair(j - 1)) {
      pairs.push(conjugateOf(pairs[j - 1]));
      continue;
    }
    const y = schur.eigenvector(j, level(value));
    const vector = complexCombination(space, basis, multiplyDense(Z, y));
    pairs.push({
      value,
      vector: complexSpace.combine(vector, 1 / complexSpace.norm(vector), vector),
    });
  }
  return pairs;
}

/** The least-squares solution of W·G = B, which overwrites W. It is empty if W's rank is short. */
function fitted(space: VectorSpace, W: Vector[], B: Vector[]): Scalar[][] {
  const geometry = new BlockSpace(space);
  const R = W.map((w, j) => {
    const { coefficients, remainder } = geometry.normalizeBeside(W.slice(0, j), w);
    return W.map((_, i) => (i < j ? coefficients[i] : i === j ? remainder : 0));
  });
  const factors = factorDense(R);
  return factors ? space.innerProducts(W, B).map((column) => solveDense(factors, column)) : [];
}
