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

/** All eigenvalues in rising order, and their eigenvectors, by QR steps (Wilkinson 1968). */
export function tridiagonalEigenpairs(T: SymmetricTridiagonal): {
  values: number[];
  vectors: number[][];
} {
  const work = { diagonal: [...T.diagonal], beside: [...T.beside] };
  const { diagonal, beside } = work;
  const vectors = identityColumns(diagonal.length);
  const negligible = Number.EPSILON * largestEntry(T);
  for (let last = diagonal.length - 1; last > 0; last--) {
    for (let steps = 0; steps < 50 && Math.abs(beside[last - 1]) > negligible; steps++) {
      const [gap, coupling] = [(diagonal[last - 1] - diagonal[last]) / 2, beside[last - 1]];
      const denominator = gap + (gap < 0 ? -1 : 1) * Math.hypot(gap, coupling);
      shiftedQrStep(work, diagonal[last] - coupling * (coupling / denominator), vectors, last + 1);
    }
  }
  const order = [...diagonal.keys()].sort((i, j) => diagonal[i] - diagonal[j]);
  return { values: order.map((i) => diagonal[i]), vectors: order.map((i) => vectors[i]) };
}

export function identityColumns(order: number): number[][] {
  const column = (j: number): number[] => Array.from({ length: order }, (_, i) => Number(i === j));
  return Array.from({ length: order }, (_, j) => column(j));
}

function largestEntry({ diagonal, beside }: SymmetricTridiagonal): number {
  const entries = [...diagonal, ...beside.slice(0, diagonal.length - 1)];
  return entries.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
}
