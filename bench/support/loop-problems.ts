// Matrices whose values change while their pattern stays, and the loops that users run on them.
import { createSolver, factorize, SparseMatrix, type TripletInput } from 'skewsolve';

export type Entries = TripletInput & { values: Float64Array };
type Add = (i: number, j: number, value: number) => void;

function collected(n: number, fill: (add: Add) => void): Entries {
  const [rows, columns, values]: number[][] = [[], [], []];
  fill((i, j, value) => {
    rows.push(i);
    columns.push(j);
    values.push(value);
  });
  const [rowIndices, columnIndices] = [Int32Array.from(rows), Int32Array.from(columns)];
  return { rows: n, cols: n, rowIndices, columnIndices, values: Float64Array.from(values) };
}

/** The Jacobian of −u″ + c·u′ + u³ on a line. It is symmetric if c is 0. */
export const lineJacobian = (n: number, c: number): Entries =>
  collected(n, (add) => {
    for (let i = 0; i < n; i++) {
      if (i > 0) add(i, i - 1, -1 - c);
      add(i, i, 2 + 0.01 * Math.sin(i) ** 2);
      if (i < n - 1) add(i, i + 1, -1 + c);
    }
  });

/** A five-point matrix on a square grid, with each entry listed twice. */
export const doubledGrid = (side: number): Entries =>
  collected(side * side, (add) => {
    for (let k = 0; k < 2 * side * side; k++) {
      const i = k % (side * side);
      const [x, y] = [i % side, Math.floor(i / side)];
      add(i, i, 2 + 0.01 * Math.sin(i) ** 2);
      if (x > 0) add(i, i - 1, -0.5);
      if (x < side - 1) add(i, i + 1, -0.5);
      if (y > 0) add(i, i - side, -0.5);
      if (y < side - 1) add(i, i + side, -0.5);
    }
  });

/** Mass plus stiffness, triangle by triangle, on a torus whose squares are cut either way. */
export function surfaceMesh(vertices: number): Entries {
  const side = Math.round(Math.sqrt(vertices / 2));
  const around = Math.round(vertices / side);
  const vertex = (x: number, y: number): number => (x % around) * side + (y % side);
  let seed = 1;
  const random = (): number => (seed = (seed * 16807) % 2147483647) / 2147483647;
  return collected(side * around, (add) => {
    const addTriangle = (...corners: number[]): void => {
      const weight = 0.5 + random();
      for (const i of corners)
        for (const j of corners) add(i, j, i === j ? 2.01 * weight : -weight);
    };
    for (let x = 0; x < around; x++) {
      for (let y = 0; y < side; y++) {
        const square = [vertex(x, y), vertex(x + 1, y), vertex(x + 1, y + 1), vertex(x, y + 1)];
        const [a, b, c, d] = random() < 0.5 ? square : [...square.slice(1), square[0]];
        addTriangle(a, b, c);
        addTriangle(a, c, d);
      }
    }
  });
}

export const loopNames = ['withValues', 'factors', 'auto', 'amg'] as const;
export type LoopName = (typeof loopNames)[number];

/** One step of a loop: new values, and for all but the first a set-up and a solve. */
export function stepOf(name: LoopName, entries: Entries): () => void {
  const A = SparseMatrix.fromTriplets(entries);
  if (name === 'withValues') {
    return () => {
      A.withValues(entries.values).dispose();
    };
  }
  const b = new Float64Array(A.rows).fill(1);
  const options = name === 'amg' ? ({ method: 'cg', preconditioner: 'amg' } as const) : {};
  let current = name === 'factors' ? factorize(A) : createSolver(A, options);
  return () => {
    using earlier = current;
    current = earlier.refactor(entries.values);
    if (!current.solve(b).converged) throw new Error(`A step of '${name}' did not converge.`);
  };
}

/** The resident MiB after each tenth of a synchronous loop, in which no finalizer can run. */
export function residentOverLoop(name: LoopName, side: number, steps: number): number[] {
  const step = stepOf(name, doubledGrid(side));
  return Array.from({ length: 10 }, () => {
    for (let k = 0; k < steps / 10; k++) step();
    return process.memoryUsage.rss() / 2 ** 20;
  });
}
