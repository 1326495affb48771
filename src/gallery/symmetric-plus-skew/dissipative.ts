// Midpoint steps of dissipative Hamiltonian systems, after Güdücü, Liesen, Mehrmann and Szyld (2022).
// Each matrix is E + c·(R − J), where c is half the time step. Right-hand sides are random.
import { checkOption } from '../../core/options.js';
import { MatrixBuilder, noise, type Problem } from '../assembly/builder.js';
import { checkSize, gradient, identity, kronecker, tridiagonal } from '../assembly/stencils.js';

function checkHalfStep(c: number): void {
  checkOption('The half step', c, { type: 'number', min: 0 });
}

/** A damped chain of g masses, with 2g unknowns: velocities, then positions. */
export function massSpring(g = 5000, c = 0.1): Problem {
  checkSize('The number of masses', g, 1, 1e8);
  checkHalfStep(c);
  const builder = new MatrixBuilder(2 * g, 2 * g, 'real', 12 * g);
  for (let i = 0; i < g; i++) {
    for (let j = Math.max(i - 1, 0); j <= Math.min(i + 1, g - 1); j++) {
      const [mass, stiffness, damping] = i === j ? [100, 6, 15] : [0, -2, -5];
      builder.add(i, j, mass + c * damping);
      builder.add(i, g + j, c * stiffness);
      builder.add(g + i, j, -c * stiffness);
      builder.add(g + i, g + j, stiffness);
    }
  }
  return { A: builder.build(), b: noise(2 * g), split: g };
}

/** Stabilized Q1-Q1 Stokes flow in a channel of cells² elements, with an outflow at x = 1. */
export function dissipativeStokes(cells = 64, c = 1e-3): Problem {
  checkSize('The number of cells', cells, 1, 4000);
  checkHalfStep(c);
  const [side, h] = [cells + 1, 2 / cells];
  const nodes = side * side;
  const M = tridiagonal(side, [h / 6, (2 * h) / 3, h / 6], [h / 3, h / 3]);
  const L = tridiagonal(side, [-1 / h, 2 / h, -1 / h], [1 / h, 1 / h]);
  const C = tridiagonal(side, [-0.5, 0, 0.5], [-0.5, 0.5]);
  const isFree = (node: number): boolean => node % side > 0 && node >= side && node < nodes - side;
  const builder = new MatrixBuilder(3 * nodes, 3 * nodes, 'real', 100 * nodes);

  const addViscous = (i: number, j: number, value: number): void => {
    for (const [block, weight] of [c, c, 1e-3 * c].entries()) {
      builder.add(block * nodes + i, block * nodes + j, weight * value);
    }
  };
  for (const [component, [slow, fast, slowC, fastC]] of [
    [M, L, M, C],
    [L, M, C, M],
  ].entries()) {
    const offset = component * nodes;
    kronecker(slow, fast, (i, j, value) => {
      if (isFree(i) && isFree(j)) addViscous(i, j, value);
    });
    kronecker(M, M, (i, j, value) => {
      builder.add(offset + i, offset + j, value);
    });
    kronecker(slowC, fastC, (pressure, velocity, value) => {
      if (!isFree(velocity)) return;
      builder.add(offset + velocity, 2 * nodes + pressure, -c * value);
      builder.add(2 * nodes + pressure, offset + velocity, c * value);
    });
  }
  for (let node = 0; node < nodes; node++) if (!isFree(node)) addViscous(node, node, 1);
  return { A: builder.build(), b: noise(3 * nodes), split: 2 * nodes };
}

/** Oseen flow on a staggered grid of N² cells: [A₁₁ G; −Gᵀ 0], whose Hermitian part is singular. */
export function oseen(N = 16, c = 1e-2): Problem {
  checkSize('The grid size', N, 2, 8000);
  checkHalfStep(c);
  const [split, pressures] = [2 * N * (N - 1), N * N - 1];
  const builder = new MatrixBuilder(split + pressures, split + pressures, 'real', 11 * split);
  const nu = 0.01 * N * N;
  for (const [component, [nx, ny]] of [
    [N - 1, N],
    [N, N - 1],
  ].entries()) {
    const add = (i: number, j: number, value: number): void => {
      builder.add(component * nx * ny + i, component * nx * ny + j, c * value);
    };
    kronecker(identity(ny), tridiagonal(nx, [-nu - N / 2, 2 * nu, -nu + N / 2]), add);
    kronecker(tridiagonal(ny, [-nu, 2 * nu, -nu]), identity(nx), add);
  }
  for (let i = 0; i < split; i++) builder.add(i, i, 1);
  gradient(N, (edge, cell, sign) => {
    if (cell === pressures) return;
    builder.add(edge, split + cell, c * N * sign);
    builder.add(split + cell, edge, -c * N * sign);
  });
  return { A: builder.build(), b: noise(split + pressures).fill(0, split), split };
}
