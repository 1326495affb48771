// Newton's method for Bratu's problem, −Δu = λ·exp(u) in the unit square with u = 0 on its edge.
// node out/examples/newton-loop.js [grid points across, an odd number]
import { createSolver, SparseMatrix } from 'skewsolve';

const side = Number(process.argv[2] ?? 63);
const n = side * side;
const source = 6 / (side + 1) ** 2; // λ·h²

// The lower triangle of the Laplacian, after one entry for each point's source term.
const entries = Array.from({ length: n }, (_, i) => [i, i, 0]);
for (let i = 0; i < n; i++) {
  entries.push([i, i, 4]);
  if (i % side > 0) entries.push([i, i - 1, -1]);
  if (i >= side) entries.push([i, i - side, -1]);
}
const values = Float64Array.from(entries, ([, , value]) => value);
using laplacian = SparseMatrix.fromTriplets({
  rows: n,
  cols: n,
  rowIndices: entries.map(([i]) => i),
  columnIndices: entries.map(([, j]) => j),
  values,
  structure: 'symmetric',
});

const u = new Float64Array(n);
let solver = createSolver(laplacian);
let steps = 0;
for (let change = Infinity; change > 1e-10 && steps < 20; steps++) {
  const heat = u.map((value) => source * Math.exp(value));
  const residual = laplacian.multiply(u).map((value, i) => value - heat[i]);

  // The Jacobian differs only in its first n values. The new solver keeps the old one's analysis.
  values.set(heat.map((value) => -value));
  using earlier = solver;
  solver = earlier.refactor(values);

  const { x, converged, message } = solver.solve(residual);
  if (!converged) throw new Error(message);
  u.set(u.map((value, i) => value - x[i]));
  change = x.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
}
solver.dispose();

console.log(`Newton steps: ${steps}`);
console.log(`u at the centre: ${u[(n - 1) / 2].toFixed(5)}`);
