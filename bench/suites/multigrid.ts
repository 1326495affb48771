// Multigrid against the fastest peer, and against approximate Cholesky and Jacobi on graphs.
import { amg, solve, type SolveOptions, SparseMatrix } from 'skewsolve';
import { seeded } from '../support/determinant-families.js';
import { fastest, withThreads } from '../support/measure.js';
import { hasPeer } from '../support/peers.js';
import type { Context, Row, Suite } from '../support/suite.js';
import { fastestPeer, ourBest, workloadNames } from '../support/workloads.js';

const methods: Partial<Record<string, string>> = {
  'elastic-linear': 'cg',
  'elastic-quadratic': 'cg',
  'heat-2d': 'cg',
  'heat-3d': 'cg',
  'graph-laplacian': 'cg',
  'transport-3d': 'bicgstab',
};

function workloads(context: Context): void {
  const names = workloadNames(context).filter((name) => name in methods);
  const hasPeers = names.length > 0 && hasPeer(context, 'petsc');
  const rows = names.map((name) => {
    const plain = { method: methods[name], preconditioner: 'amg' };
    const options = { ...plain, renumber: 'auto' };
    const ours = ourBest(context, name, 1, options);
    const peer = hasPeers ? fastestPeer(context, name, { threads: 1, ours }) : undefined;
    return {
      System: name,
      Steps: ours.steps,
      'Ours, s': ours.seconds,
      'Not renumbered, s': ourBest(context, name, 1, plain).seconds,
      'Two threads, s': ourBest(context, name, 2, options).seconds,
      Peer: peer?.label,
      'Peer, s': peer?.seconds,
      Ratio: peer && peer.seconds / ours.seconds,
    };
  });
  context.table('Set-up and one solve with amg', rows);
}

type Edge = [from: number, to: number];

/** The Laplacian with its first vertex grounded, and weights that span so many decades. */
function laplacian(n: number, edges: Edge[], decades: number): SparseMatrix {
  const random = seeded(2);
  const weights = edges.map(() => 10 ** (decades * (random() - 0.5)));
  return SparseMatrix.fromTriplets({
    rows: n,
    cols: n,
    rowIndices: edges.flatMap(([i, j]) => [i, j, i, j]).concat(0),
    columnIndices: edges.flatMap(([i, j]) => [i, j, j, i]).concat(0),
    values: weights.flatMap((w) => [w, w, -w, -w]).concat(1),
  });
}

function grid(side: number, dimensions: number, decades: number): SparseMatrix {
  const n = side ** dimensions;
  const edges: Edge[] = [];
  for (let step = 1; step < n; step *= side) {
    for (let i = 0; i < n; i++) if (Math.floor(i / step) % side > 0) edges.push([i - step, i]);
  }
  return laplacian(n, edges, decades);
}

/** A ring, and four chords for each vertex that end at vertices with a power law of degrees. */
function hubs(n: number, decades: number): SparseMatrix {
  const random = seeded(1);
  const edges = Array.from({ length: 5 * n }, (_, k): Edge => {
    const hub = (Math.floor(n * random() ** (10 / 3)) * 7919) % n;
    return k < n ? [k, (k + 1) % n] : [Math.floor(n * random()), hub];
  });
  return laplacian(n, edges, decades);
}

function graphs(context: Context): void {
  const side = context.quick ? 9 : 49;
  const cases: Record<string, () => SparseMatrix> = {
    'graph: square grid, equal weights': () => grid(side ** 1.5, 2, 0),
    'graph: square grid, eight decades': () => grid(side ** 1.5, 2, 8),
    'graph: cubic grid, equal weights': () => grid(side, 3, 0),
    'graph: cubic grid, eight decades': () => grid(side, 3, 8),
    'graph: hubs, equal weights': () => hubs(side ** 3, 0),
    'graph: hubs, four decades': () => hubs(side ** 3, 4),
  };
  const rows: Row[] = [];
  for (const [name, make] of Object.entries(cases)) {
    if (!context.wants(name)) continue;
    using A = make();
    const random = seeded(3);
    const b = A.multiply(Float64Array.from({ length: A.rows }, () => random()));
    const row: Row = { Graph: name };
    for (const preconditioner of ['amg', 'approximate-cholesky', 'jacobi'] as const) {
      const options: SolveOptions = { method: 'cg', preconditioner, maxIterations: 2000 };
      const { value, seconds } = fastest(1, () => solve(A, b, options));
      row[`${preconditioner}, s`] = value.converged ? seconds : 'fails';
      row[`${preconditioner}, steps`] = value.iterations;
    }
    rows.push(row);
  }
  context.table('CG on graph Laplacians, set-up included', rows);
}

function growth(context: Context): void {
  const n = context.quick ? 1000 : 30_000;
  const rows = [0, 1, 4].map((decades) => {
    const [small, large] = [n, 10 * n].map((size) => {
      using A = hubs(size, decades);
      return fastest(3, () => {
        amg(A).dispose();
      }).seconds;
    });
    return {
      Decades: decades,
      'Small, s': small,
      'Ten times as large, s': large,
      Growth: large / small,
    };
  });
  context.table(`The set-up of amg on graphs with hubs, from ${n} vertices`, rows);
}

export const run: Suite = (context) => {
  workloads(context);
  withThreads(1, () => {
    graphs(context);
    if (context.wants('growth')) growth(context);
  });
};
