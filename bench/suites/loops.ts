// Loops with a fixed pattern, and the small work that they consist of.
import { factorize, solve, SparseMatrix } from 'skewsolve';
import {
  doubledGrid,
  lineJacobian,
  loopNames,
  stepOf,
  surfaceMesh,
} from '../support/loop-problems.js';
import { inFreshProcess, secondsPerCall } from '../support/measure.js';
import { runPeer } from '../support/peers.js';
import type { Context, Row, Suite } from '../support/suite.js';

const versus = (ours: number, theirs: number | undefined, target: number): Row => ({
  Ratio: theirs && theirs / ours,
  Target: target,
  Met: theirs === undefined ? undefined : theirs / ours >= target,
});

function newValues({ quick }: Context): Row[] {
  const cases = {
    '141² grid, each entry twice': doubledGrid(quick ? 20 : 141),
    'mesh of 5,000 vertices, by elements': surfaceMesh(quick ? 200 : 5000),
    'line of 200 points': lineJacobian(200, 0.1),
  };
  return Object.entries(cases).map(([name, entries]) => {
    const calls = quick ? 1 : Math.ceil(2e6 / entries.values.length);
    const afresh = secondsPerCall(calls, () => {
      SparseMatrix.fromTriplets(entries).dispose();
    });
    const again = secondsPerCall(calls, stepOf('withValues', entries));
    const times = { 'fromTriplets, µs': 1e6 * afresh, 'withValues, µs': 1e6 * again };
    return { Matrix: name, ...times, ...versus(again, afresh, 5) };
  });
}

/** Each side makes a matrix of the new values, factors it and solves. */
function newtonStep(context: Context): Row[] {
  const calls = context.quick ? 1 : 4000;
  return Object.entries({ general: 0.1, symmetric: 0 }).flatMap(([Jacobian, convection]) => {
    const entries = lineJacobian(200, convection);
    using A = SparseMatrix.fromTriplets(entries);
    const b = new Float64Array(A.rows).fill(1);
    const peer = runPeer(context, A, b, { peer: 'scipy', task: 'spsolve', calls: 200, repeats: 5 });
    const ways = {
      "a factorization's refactor": stepOf('factors', entries),
      "a solver's refactor": stepOf('auto', entries),
      'withValues and solve': () => {
        using J = A.withValues(entries.values);
        solve(J, b);
      },
    };
    return Object.entries(ways).map(([Way, step], k) => {
      const ours = secondsPerCall(calls, step);
      const times = { 'Ours, µs': 1e6 * ours, 'SuperLU, µs': peer && 1e6 * peer.seconds };
      return { Jacobian, Way, ...times, ...versus(ours, peer?.seconds, k === 0 ? 3 : 1) };
    });
  });
}

/** Our time includes the residual of each solution, which CHOLMOD does not compute. */
function fewRightSides(context: Context): Row[] {
  return (context.quick ? [200] : [5000, 50_000]).flatMap((vertices) => {
    using A = SparseMatrix.fromTriplets(surfaceMesh(vertices));
    using F = factorize(A, { method: 'cholesky' });
    const b = Float64Array.from({ length: A.rows }, (_, i) => Math.sin(i));
    const calls = context.quick ? 1 : 1e6 / vertices;
    return [1, 3].map((columns) => {
      const B = Array.from({ length: columns }, () => b.slice());
      const ours = secondsPerCall(calls, () => (columns === 1 ? F.solve(b) : F.solveMany(B)));
      const task = { peer: 'scipy', task: 'cholmod', columns, calls, repeats: 5 } as const;
      const peer = runPeer(context, A, b, task);
      if (peer && !(peer.residual < 1e-10)) context.fail('CHOLMOD gave a wrong solution.');
      const times = { 'Ours, ms': 1e3 * ours, 'CHOLMOD, ms': peer && 1e3 * peer.seconds };
      return { Vertices: A.rows, Columns: columns, ...times, ...versus(ours, peer?.seconds, 1) };
    });
  });
}

/** What the garbage collector may add to the heap in the second half of a loop. */
const toleratedMiB = 8;

/** V8 doubles its young generation now and then, up to a bound. A low one keeps that out of sight. */
function levelsOf(module: string, ...args: unknown[]): number[] {
  const before = process.env.NODE_OPTIONS ?? '';
  process.env.NODE_OPTIONS = `${before} --max-semi-space-size=1`;
  try {
    return inFreshProcess<number[]>(module, 'residentOverLoop', ...args).value;
  } finally {
    process.env.NODE_OPTIONS = before;
  }
}

const soakOn =
  (side: number) =>
  (context: Context): Row[] =>
    loopNames.map((name) => {
      const module = new URL('../support/loop-problems.js', import.meta.url).href;
      const steps = context.quick ? 100 : 100_000;
      const value = levelsOf(module, name, side, steps);
      const growth = Math.max(...value.slice(5)) - Math.max(...value.slice(0, 5));
      if (growth > toleratedMiB) context.fail(`The loop '${name}' grew by ${growth} MiB.`);
      const [first, middle, last] = [0, 4, 9].map((tenth) => value[tenth]);
      return { Loop: name, Steps: steps, 'After 10%': first, '50%': middle, '100%': last };
    });

export const run: Suite = (context) => {
  const parts = {
    'New values for a matrix': newValues,
    'A Newton step at n = 200': newtonStep,
    'Few right-hand sides': fewRightSides,
    'Resident MiB in a soak on a 14² grid': soakOn(14),
  };
  for (const [title, measure] of Object.entries(parts)) {
    if (context.wants(title)) context.table(title, measure(context));
  }
  // This takes most of an hour, so it runs only when it is asked for by name.
  const long = 'Resident MiB on a 141² grid';
  if (context.wants(long) && !context.wants('')) context.table(long, soakOn(141)(context));
};
