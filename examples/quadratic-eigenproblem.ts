// Shift-and-invert for (λ²M + λD + K)u = 0 solves [γI −I; K γM + D]·z = f at a complex shift γ.
// This does so in real arithmetic, with MINRES-CG innermost (Manguoglu and Mehrmann 2019, section
// 3.1). It pays for a small Re γ away from resonance, where K is near a positive definite K_E.
import {
  blockOperator,
  blockTriangularPreconditioner,
  customPreconditioner,
  factorize,
  Fgmres,
  gallery,
  MinresCg,
  type Operator,
  SparseMatrix,
  sumOf,
  toSparseMatrix,
} from 'skewsolve';

const gamma = { re: 0.5, im: 10 };

// A membrane with uneven mass and a gyroscopic term G.
const { A: KE, b: random } = gallery.shiftedLaplacian(16, 0);
const n = KE.rows;
const nodes = Array.from({ length: n }, (_, i) => i);
const diagonal = (values: ArrayLike<number>): SparseMatrix =>
  SparseMatrix.fromTriplets({ rows: n, cols: n, rowIndices: nodes, columnIndices: nodes, values });
const I = diagonal(nodes.map(() => 1));
const M = diagonal(random.map((value) => 1 + value));
const G = SparseMatrix.fromTriplets({
  rows: n,
  cols: n,
  structure: 'skew',
  rowIndices: nodes.slice(1),
  columnIndices: nodes.slice(0, -1),
  values: nodes.slice(1).map(() => -1),
});
const [K, D] = [sumOf(KE, G), sumOf(KE, G, 1e-4, 0.1)];
const f = gallery.shiftedLaplacian(23, 0).b.slice(0, 2 * n);

type Block = Operator | null;
const times = (factor: number, X: SparseMatrix): SparseMatrix => sumOf(X, X, factor, 0);
const blocks = (a: Block, b: Block, c: Block, d: Block): SparseMatrix =>
  toSparseMatrix(
    blockOperator([
      [a, b],
      [c, d],
    ]),
  );

// The shifted matrix is R + iB, and R0 is R with K_E for K and without D.
const B = times(gamma.im, blocks(I, null, null, M));
const R = blocks(times(gamma.re, I), times(-1, I), K, sumOf(M, D, gamma.re, 1));
const R0 = blocks(times(gamma.re, I), times(-1, I), KE, times(gamma.re, M));

// H = (|γ|²M − K_E)/Im γ. Its eigenpairs are found once, and serve every shift of this modulus.
const resonant = sumOf(KE, M, 1, -(gamma.re ** 2 + gamma.im ** 2));
using innermost = new MinresCg(resonant, {
  preconditioner: 'ilu0',
  tolerance: 1e-3,
  innerTolerance: 1e-2,
});
let calls = 0;
const solveH = customPreconditioner(
  (r) => {
    calls++;
    return innermost.solve(r).x.map((value) => -gamma.im * value);
  },
  { size: n, fixed: false },
);

// The Schur complement of [B −R0; R0 B] is diag(M, I)⁻¹·[H −cM; cK_E H].
const [H, c] = [times(-1 / gamma.im, resonant), (2 * gamma.re) / gamma.im];
using schur = new Fgmres(blocks(H, times(-c, M), times(c, KE), H), {
  restart: 50,
  preconditioner: blockTriangularPreconditioner([solveH, solveH], { below: times(c, KE) }),
});
using inverseOfB = factorize(B);
const rowScaling = blocks(M, null, null, I);

function solveApproximation(v: Float64Array, z: Float64Array): void {
  const a = inverseOfB.apply(v.subarray(0, 2 * n));
  const t = rowScaling.multiply(R0.multiply(a).map((value, i) => v[2 * n + i] - value));
  const u = schur.solve(t).x;
  z.set(inverseOfB.apply(R0.multiply(u)).map((value, i) => a[i] + value));
  z.set(u, 2 * n);
}

// [B −R; R B]·(Re z, −Im z) = (Im f, Re f).
using outer = new Fgmres(blocks(B, times(-1, R), R, B), {
  restart: 50,
  preconditioner: solveApproximation,
});
const result = outer.solve([...new Float64Array(2 * n), ...f]);
if (!result.converged) throw new Error(result.message);

// Check it in complex arithmetic.
const z = Array.from(f, (_, i) => [result.x[i], -result.x[2 * n + i]]).flat();
const image = sumOf(R, B, 1, { re: 0, im: 1 }).multiply(z);
const residual = Math.hypot(...image.map((value, k) => value - (k % 2 === 0 ? f[k / 2] : 0)));
console.log(`negative eigenvalues: ${innermost.eigenpairs.values.length}`);
console.log(`outer steps: ${result.iterations}`);
console.log(`calls of minres-cg: ${calls}`);
console.log(`relative residual: ${(residual / Math.hypot(...f)).toExponential(1)}`);
