// Stokes flow by Q2-Q1 elements on squares, with a parabolic inflow on the left and a natural
// outflow on the right. The unknowns are all u_x, all u_y, and then the pressure.
import { invalidArgument } from '../../core/errors.js';
import { checkOption } from '../../core/options.js';
import { saddlePointMatrix } from '../../matrix/saddle-point.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { runtime } from '../../native/runtime.js';
import type { BlockProblem } from '../assembly/block-parts.js';
import { MatrixBuilder } from '../assembly/builder.js';

export interface StokesProblem extends BlockProblem {
  /** The usual stand-in for the Schur complement: pass it as `schurMatrix`. */
  pressureMass: SparseMatrix;
}

/** Poiseuille flow in [−1, 1]², on e×e elements. The discrete solution is exact. */
export function stokesChannel(e = 32): StokesProblem {
  checkOption('The number of elements', e, { type: 'integer', min: 1, max: 2000 });
  const inflow = (y: number): number => 1 - y * y;
  const problem = stokes({ across: e, along: e, corner: 0 }, inflow);
  const x = new Float64Array(problem.b.length).map((_, k) => {
    if (k >= problem.split) return 4 - (4 * ((k - problem.split) % (e + 1))) / e;
    return k < problem.split / 2 ? inflow(Math.floor(k / (2 * e + 1)) / e - 1) : 0;
  });
  return { ...problem, x };
}

/** Flow over a step: [−1, 5]×[−1, 1] without [−1, 0]², with an even number e of elements across. */
export function stokesStep(e = 16): StokesProblem {
  checkOption('The number of elements', e, { type: 'integer', min: 2, max: 1200 });
  if (e % 2 !== 0) throw invalidArgument('The number of elements', e, 'an even number');
  return stokes({ across: e, along: 3 * e, corner: e / 2 }, (y) => 4 * y * (1 - y));
}

/** A rectangle of elements, without a square of `corner` elements a side at its lower left. */
interface Mesh {
  across: number;
  along: number;
  corner: number;
}

type Table = readonly (readonly number[])[];

const kronecker = (Y: Table, X: Table): Table =>
  Y.flatMap((y) => X.map((x) => y.flatMap((a) => x.map((b) => a * b))));

// The element matrices in one dimension, scaled to integers so that sums cancel exactly.
// prettier-ignore
const line = {
  stiffness: [[7, -8, 1], [-8, 16, -8], [1, -8, 7]],
  mass: [[4, 2, -1], [2, 16, 2], [-1, 2, 4]],
  mixedMass: [[1, 2, 0], [0, 2, 1]],
  derivative: [[-5, 4, 1], [-1, -4, 5]],
  pressureMass: [[2, 1], [1, 2]],
};
const laplacianDivisor = 90;

function stokes(mesh: Mesh, inflow: (y: number) => number): StokesProblem {
  const elements = mesh.across * mesh.along - mesh.corner ** 2;
  runtime.requireMemory(elements * 8000, 'This problem');
  const [velocity, pressure] = [new Nodes(mesh, 2), new Nodes(mesh, 1)];
  const [n, m, side] = [velocity.count, pressure.count, 2 / mesh.across];
  const given = boundaryValues(mesh, velocity, inflow);
  const b = new Float64Array(2 * n + m);

  const laplacian = new MatrixBuilder(n, n, 'real', 81 * elements + n);
  const divergence = new MatrixBuilder(m, 2 * n, 'real', 72 * elements);
  const mass = new MatrixBuilder(m, m, 'real', 16 * elements);
  const [alongY, alongX] = [
    kronecker(line.stiffness, line.mass),
    kronecker(line.mass, line.stiffness),
  ];
  const byX = kronecker(line.mixedMass, line.derivative);
  const byY = kronecker(line.derivative, line.mixedMass);
  const pressureMass = kronecker(line.pressureMass, line.pressureMass);

  for (let j = 0; j < mesh.across; j++) {
    for (let i = j < mesh.corner ? mesh.corner : 0; i < mesh.along; i++) {
      const [u, p] = [velocity.ofElement(i, j), pressure.ofElement(i, j)];
      u.forEach((column, c) => {
        const value = given.get(column);
        u.forEach((row, r) => {
          if (given.has(row)) return;
          const entry = alongY[r][c] + alongX[r][c];
          if (value === undefined) laplacian.add(row, column, entry);
          else b[row] -= (entry * value) / laplacianDivisor;
        });
        p.forEach((row, r) => {
          if (value === undefined) {
            divergence.add(row, column, byX[r][c]);
            divergence.add(row, n + column, byY[r][c]);
          } else {
            b[2 * n + row] += (side / 36) * byX[r][c] * value;
          }
        });
      });
      for (const [r, row] of p.entries()) {
        for (const [c, column] of p.entries()) mass.add(row, column, pressureMass[r][c]);
      }
    }
  }
  for (const [node, value] of given) {
    laplacian.add(node, node, laplacianDivisor);
    b[node] = value;
  }

  using L = buildScaled(laplacian, 1 / laplacianDivisor);
  using B = buildScaled(divergence, -side / 36);
  using A = SparseMatrix.fromBlocks([
    [L, null],
    [null, L],
  ]);
  const Q = buildScaled(mass, (side * side) / 36);
  return { A: saddlePointMatrix(A, B), b, split: 2 * n, pressureMass: Q };
}

/** u_x at each Dirichlet node. u_y is zero there. */
function boundaryValues(
  { across, along, corner }: Mesh,
  nodes: Nodes,
  inflow: (y: number) => number,
): Map<number, number> {
  const values = new Map<number, number>();
  for (let j = 0; j <= 2 * across; j++) {
    for (let i = j < 2 * corner ? 2 * corner : 0; i <= 2 * along; i++) {
      const wall = j === 0 || j === 2 * across || Math.max(i, j) <= 2 * corner;
      if (i === 0 || wall) values.set(nodes.at(i, j), i === 0 ? inflow(j / across - 1) : 0);
    }
  }
  return values;
}

/** The nodes of elements of one degree, numbered with x running fastest. */
class Nodes {
  readonly count: number;

  constructor(
    private readonly mesh: Mesh,
    private readonly degree: number,
  ) {
    this.count = this.at(degree * mesh.along, degree * mesh.across) + 1;
  }

  at(i: number, j: number): number {
    const gap = this.degree * this.mesh.corner;
    return j * (this.degree * this.mesh.along + 1) + i - gap * Math.min(j + 1, gap);
  }

  ofElement(i: number, j: number): number[] {
    const { degree } = this;
    return Array.from({ length: (degree + 1) ** 2 }, (_, k) =>
      this.at(degree * i + (k % (degree + 1)), degree * j + Math.floor(k / (degree + 1))),
    );
  }
}

function buildScaled(builder: MatrixBuilder, factor: number): SparseMatrix {
  using integers = builder.build();
  return integers.times(factor);
}
