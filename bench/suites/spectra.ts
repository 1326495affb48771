// Skew eigenpairs, singular triplets and the exponential against SciPy, with factorizations included.
// --matrices names the folder of the workloads.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  eigenpairs,
  expMultiply,
  gallery,
  readMatrix,
  singularTriplets,
  type SparseMatrix,
} from 'skewsolve';
import { fastest } from '../support/measure.js';
import { type PeerTask, runPeer } from '../support/peers.js';
import type { Context, Row, Suite } from '../support/suite.js';

const tolerance = 1e-10;

interface Contest {
  ours: () => {
    converged: boolean;
    message: string;
    method: string;
    iterations: number;
    answer: Float64Array;
  };
  theirs: Pick<Extract<PeerTask, { task: 'spectral' }>, 'method' | 'options'>;
}

type Entrant = (A: SparseMatrix, v: Float64Array) => Contest;

/** Ten pairs ±iσ. */
const skewPairs =
  (near?: number): Entrant =>
  (A) => ({
    ours() {
      const result = eigenpairs(A, { count: 20, near, tolerance });
      return {
        ...result,
        answer: result.values
          .filter((_, k) => k % 2 === 1)
          .map(Math.abs)
          .sort(),
      };
    },
    theirs: { method: 'eigs', options: { k: 20, sigma: near, tol: tolerance } },
  });

const largestTriplets: Entrant = (A) => ({
  ours() {
    const result = singularTriplets(A, { count: 10, tolerance });
    return { ...result, answer: result.values.toSorted() };
  },
  // It squares this tolerance, and then applies it as we apply ours.
  theirs: { method: 'svds', options: { k: 10, tol: Math.sqrt(tolerance) } },
});

/** t·‖A‖₂ is `reach`. SciPy has no tolerance and aims at rounding level, so ours is set near that. */
const flow =
  (reach: number): Entrant =>
  (A, v) => {
    const t = reach / singularTriplets(A, { count: 1, tolerance: 1e-2 }).values[0];
    return {
      ours() {
        const result = expMultiply(A, v, { t, tolerance: 1e-13 });
        return { ...result, answer: result.x };
      },
      theirs: { method: 'expm_multiply', options: { t } },
    };
  };

const cases: [task: string, matrix: string, Entrant][] = [
  ['10 largest pairs', 'skew-3d', skewPairs()],
  ['10 pairs nearest zero', 'skew-3d', skewPairs(0)],
  ['10 largest triplets', 'surface-fit', largestTriplets],
  ['10 largest triplets', 'oseen-2d', largestTriplets],
  ['10 largest triplets', 'pagerank', largestTriplets],
  ['exp, t‖A‖ = 200', 'skew-3d', flow(200)],
  ['exp, t‖A‖ = −100', 'transport-3d', flow(-100)],
  ['exp, t‖A‖ = −500', 'heat-2d', flow(-500)],
];

async function load({ matrices, quick }: Context, name: string): Promise<SparseMatrix | undefined> {
  if (quick) return gallery.iso(6).A;
  const path = join(matrices ?? '', `${name}.mtx`);
  return matrices !== undefined && existsSync(path) ? readMatrix(path) : undefined;
}

export const run: Suite = async (context) => {
  const rows: Row[] = [];
  for (const [task, matrix, entrant] of cases) {
    if (!context.wants(`${task} of ${matrix}`)) continue;
    using A = await load(context, matrix);
    if (!A) {
      context.note(`${task} needs --matrices, with a folder that holds ${matrix}.mtx.`);
      continue;
    }
    const v = Float64Array.from({ length: A.rows }, (_, i) => Math.sin(i * i));
    const { ours, theirs } = entrant(A, v);
    const first = fastest(1, ours);
    const repeats = first.seconds < 1.5 ? 3 : 1;
    const seconds = repeats > 1 ? fastest(repeats, ours).seconds : first.seconds;
    const { converged, message, method, iterations, answer } = first.value;
    if (!converged) context.fail(`${task} of ${matrix}: ${message}`);
    const peer = runPeer(context, A, v, { peer: 'scipy', task: 'spectral', ...theirs, repeats });
    const largest = (x: Float64Array): number =>
      x.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
    rows.push({
      ...{
        task,
        matrix,
        rows: A.rows,
        method,
        steps: iterations,
        'first call': first.seconds,
        seconds,
      },
      SciPy: peer?.seconds,
      ratio: peer && peer.seconds / seconds,
      'answers differ by':
        peer && largest(peer.x.map((entry, i) => entry - answer[i])) / largest(answer),
    });
  }
  context.table('Spectra against SciPy, on one thread', rows);
};
