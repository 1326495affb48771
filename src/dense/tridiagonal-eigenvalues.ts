// Eigenvalues of small real symmetric tridiagonal matrices.

/** `beside[i]` couples rows i and i + 1. Entries of it past the last row are ignored. */
export interface SymmetricTridiagonal {
  readonly diagonal: number[];
  readonly beside: number[];
}

/** Eigenvalue number `index` in rising order, by bisection on Sturm counts (Givens 1954). */
export function tridiagonalEigenvalue(T: SymmetricTridiagonal, index: number): number {
  const { diagonal, beside } = T;
  const radius = 3 * largestEntry(T);
  const countBelow = (point: number): number => {
    let count = 0;
    let pivot = 1;
    for (let i = 0; i < diagonal.length; i++) {
      pivot = diagonal[i] - point - (i === 0 ? 0 : beside[i - 1] * (beside[i - 1] / pivot));
      if (pivot === 0) pivot = radius * Number.EPSILON ** 2;
      if (pivot < 0) count++;
    }
    return count;
  };
  let [low, high] = [-radius, radius];
  for (let halvings = 0; halvings < 64; halvings++) {
    const middle = (low + high) / 2;
    if (countBelow(middle) > index) high = middle;
    else low = middle;
  }
  return (low + high) / 2;
}

/** T ← Q*·T·Q in place, where T − shift·I = Q·R on the leading `order` rows. columns ← columns·Q. */
export function shiftedQrStep(
  { diagonal, beside }: SymmetricTridiagonal,
  shift: number,
  columns: number[][],
  order = diagonal.length,
): void {
  let pivot = diagonal[0] - shift;
  let [previousC, previousS] = [1, 0];
  for (let i = 0; i + 1 < order; i++) {
    const r = Math.hypot(pivot, beside[i]);
    const [c, s] = r === 0 ? [1, 0] : [pivot / r, beside[i] / r];
    const [above, next] = [previousC * beside[i], diagonal[i + 1] - shift];
    if (i > 0) beside[i - 1] = previousS * r;
    // The diagonal is rotated without the shift, which would cost small eigenvalues their digits.
    const moved = s * (s * (diagonal[i + 1] - diagonal[i]) + 2 * c * above);
    [diagonal[i], diagonal[i + 1]] = [diagonal[i] + moved, diagonal[i + 1] - moved];
    [pivot, previousC, previousS] = [c * next - s * above, c, s];
    const [left, right] = [columns[i], columns[i + 1]];
    for (let k = 0; k < left.length; k++) {
      [left[k], right[k]] = [c * left[k] + s * right[k], c * right[k] - s * left[k]];
    }
  }
  if (order > 1) beside[order - 2] = previousS * pivot;
}

/** |y_k| for the unit eigenvector y of an extreme eigenvalue, by recurring from the last row up. */
export function lastComponent({ diagonal, beside }: SymmetricTridiagonal, value: number): number {
  let [below, entry, length] = [0, 1, 1];
  for (let i = diagonal.length - 1; i > 0; i--) {
    [below, entry] = [entry, ((value - diagonal[i]) * entry - beside[i] * below) / beside[i - 1]];
    length = Math.hypot(length, entry);
  }
  return 1 / length;
}

/**
 * Bounds the squared part of a Lanczos process's unit starting vector that lies in eigenvectors beyond
 * `point`, which is outside the spectrum of T. The bound is 1/Σ p_j(point)² over the process's
 * orthonormal polynomials (Christoffel's function). `beside` includes the coupling past the last row.
 */
export function weightBeyond({ diagonal, beside }: SymmetricTridiagonal, point: number): number {
  let [previous, p, sum] = [0, 1, 1];
  for (let i = 0; i < diagonal.length && sum < Infinity; i++) {
    const back = i === 0 ? 0 : (beside[i - 1] / beside[i]) * previous;
    [previous, p] = [p, ((point - diagonal[i]) / beside[i]) * p - back];
    sum += p * p;
  }
  return 1 / sum;
}

export function identityColumns(order: number): number[][] {
  const column = (j: number): number[] => Array.from({ length: order }, (_, i) => Number(i === j));
  return Array.from({ length: order }, (_, j) => column(j));
}

function largestEntry({ diagonal, beside }: SymmetricTridiagonal): number {
  const entries = [...diagonal, ...beside.slice(0, diagonal.length - 1)];
  return entries.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
}
