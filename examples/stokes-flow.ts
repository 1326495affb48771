// Stokes flow over a step, with multigrid for the velocity and the mass matrix for the pressure.
// node out/examples/stokes-flow.js [elements across the channel]
import { gallery, solve } from 'skewsolve';

const across = Number(process.argv[2] ?? 32);
const { A, b, split, pressureMass } = gallery.stokesStep(across);

const result = solve(A, b, {
  method: 'bramble-pasciak',
  split,
  primalPreconditioner: 'amg',
  schurMatrix: pressureMass,
});
if (!result.converged) throw new Error(result.message);
console.log(`${A.rows} unknowns, ${result.iterations} steps with ${result.preconditioner}`);

// The unknowns are u_x, u_y and the pressure, each row by row from the bottom. The rows below the
// step's top are shorter. The outflow is the last node of each row.
const outflow: number[] = [];
for (let row = 0, node = -1; row <= 2 * across; row++) {
  node += (row < across ? 5 : 6) * across + 1;
  outflow.push(result.x[node]);
}
// Simpson's rule is exact for these elements. The inflow, 4y(1 − y) on [0, 1], carries 2/3.
const flux = outflow.reduce((sum, u, row) => sum + (row % 2 === 1 ? 4 : 2) * u, 0) / (3 * across);
console.log(`flux through the outflow: ${flux.toFixed(6)}`);
console.log(`peak outflow speed: ${Math.max(...outflow).toFixed(3)}`);
