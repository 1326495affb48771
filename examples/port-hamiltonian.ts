// A chain of masses, springs and dampers as the port-Hamiltonian system E·ẋ = (J − R)·x + f. A force
// shakes the first mass for a while and then stops. One Cholesky factor serves every time step.
//
//     npm run build && node out/examples/port-hamiltonian.js energy.svg
import { writeFileSync } from 'node:fs';
import { SparseMatrix } from 'skewsolve';
import { dhMidpoint } from 'skewsolve/tools';

const masses = 1000;
const [timeStep, steps, shakenUntil] = [0.25, 480, 40];

/** A matrix of 2×2 tridiagonal blocks, each given as [row, column, diagonal, off-diagonal]. */
function blocks(...list: [number, number, number, number][]): SparseMatrix {
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  for (const [row, column, on, off] of list) {
    for (let i = 0; i < masses; i++) {
      for (let j = Math.max(i - 1, 0); j <= Math.min(i + 1, masses - 1); j++) {
        rowIndices.push(row * masses + i);
        columnIndices.push(column * masses + j);
        values.push(i === j ? on : off);
      }
    }
  }
  const order = 2 * masses;
  return SparseMatrix.fromTriplets({ rows: order, cols: order, rowIndices, columnIndices, values });
}

/** One curve against time, from zero up. */
function plot(energies: number[]): string {
  const highest = Math.max(...energies);
  const at = (energy: number, k: number): string =>
    `${(60 + (560 * k) / steps).toFixed(1)},${(320 - (280 * energy) / highest).toFixed(1)}`;
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 360" font-family="sans-serif" font-size="13">
<rect width="640" height="360" fill="white"/>
<rect x="60" y="40" width="${(560 * shakenUntil) / (steps * timeStep)}" height="280" fill="#eef2f6"/>
<path d="M60 40V320H620" fill="none" stroke="black"/>
<polyline points="${energies.map(at).join(' ')}" fill="none" stroke="#0072b2" stroke-width="2"/>
<text x="60" y="24">Energy of the chain; the force acts in the shaded part</text>
<text x="54" y="44" text-anchor="end">${highest.toPrecision(3)}</text>
<text x="54" y="334" text-anchor="end">0</text>
<text x="340" y="344" text-anchor="middle">time</text>
<text x="620" y="338" text-anchor="end">${steps * timeStep}</text>
</svg>
`;
}

// The state is the velocities, then the positions.
using E = blocks([0, 0, 100, 0], [1, 1, 6, -2]);
using J = blocks([0, 1, -6, 2], [1, 0, 6, -2]);
using R = blocks([0, 0, 3, -1]);
using stepper = dhMidpoint(E, J, R, { step: timeStep });

const force = new Float64Array(2 * masses);
let x: Float64Array = new Float64Array(2 * masses);
const energies = [0];
let [iterations, worstImbalance] = [0, 0];

for (let k = 0; k < steps; k++) {
  const time = (k + 0.5) * timeStep;
  force[0] = time < shakenUntil ? 10 * Math.sin(time / 4) : 0;
  const result = stepper.step(x, force);
  if (!result.converged) throw new Error(result.message);

  // The midpoint rule keeps the balance exactly: energy gained = work done − heat lost.
  const middle = x.map((value, i) => (value + result.x[i]) / 2);
  const heat = R.multiply(middle).reduce((sum, value, i) => sum + value * middle[i], 0);
  const expected = energies[k] + timeStep * (force[0] * middle[0] - heat);
  x = result.x;
  energies.push(stepper.energy(x));
  worstImbalance = Math.max(worstImbalance, Math.abs(energies[k + 1] / expected - 1));
  iterations += result.iterations;
}

const path = process.argv.at(2) ?? 'energy.svg';
writeFileSync(path, plot(energies));
console.log(
  `${steps} time steps on one factorization, ${(iterations / steps).toFixed(1)} iterations each`,
);
console.log(`Largest error in the energy balance: ${worstImbalance.toExponential(1)}`);
console.log(`Wrote ${path}`);
