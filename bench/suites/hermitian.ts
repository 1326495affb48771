// The lowest eigenpairs of three workloads, against SciPy and SLEPc, with factorizations included.
// --matrices names the folder of the workloads. PEER_SECONDS stops a peer that takes longer.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { eigenpairs, gallery, readMatrix, type SparseMatrix } from 'skewsolve';
import { fastest } from '../support/measure.js';
import { environment, python } from '../support/peers.js';
import type { Context, Row, Suite } from '../support/suite.js';

const simplePreconditioners = ['none', 'jacobi', 'gauss-seidel', 'ilu'];
const cases = [
  { name: 'elastic-linear', count: 10, peers: ['eigsh', 'slepc'] },
  { name: 'heat-2d', count: 20, peers: ['eigsh', 'slepc'] },
  {
    name: 'graph-laplacian',
    count: 4,
    peers: simplePreconditioners.map((kind) => `lobpcg + ${kind}`),
  },
];
const tolerance = 1e-10;
const peerSeconds = Number(process.env.PEER_SECONDS ?? 600);

interface Pencil {
  A: SparseMatrix;
  M: SparseMatrix | undefined;
}

interface Pairs {
  values: ArrayLike<number>;
  vectors: Float64Array[];
}

/** The largest ‖A·x − λ·M·x‖/‖λ·M·x‖. */
function worstResidual({ A, M }: Pencil, { values, vectors }: Pairs): number {
  const norm = (x: Float64Array): number => Math.sqrt(x.reduce((sum, v) => sum + v * v, 0));
  const residuals = vectors.map((x, k) => {
    const right = (M?.multiply(x) ?? x).map((entry) => values[k] * entry);
    return norm(A.multiply(x).map((entry, i) => entry - right[i])) / norm(right);
  });
  return Math.max(...residuals);
}

/** Without `pairs`, the peer was stopped after that many seconds. Undefined if it failed. */
function runPeer(
  context: Context,
  pencil: Pencil,
  task: { peer: string; count: number; residual: number },
): { seconds: number; pairs?: Pairs } | undefined {
  const folder = mkdtempSync(join(tmpdir(), 'skewsolve-bench-'));
  const read = (name: string): Buffer => readFileSync(join(folder, name));
  try {
    for (const name of ['A', 'M'] as const) {
      const csr = pencil[name]?.toCsr();
      for (const part of ['rowPointers', 'columnIndices', 'values'] as const) {
        if (csr) writeFileSync(join(folder, `${name}.${part}`), csr[part]);
      }
    }
    writeFileSync(join(folder, 'task.json'), JSON.stringify({ ...task, tolerance }));
    const script = fileURLToPath(new URL('../../../bench/peers/hermitian.py', import.meta.url));
    const options = { env: environment, encoding: 'utf8', timeout: 1000 * peerSeconds } as const;
    const { status, error, stderr } = spawnSync(python, [script, folder], options);
    if (error && existsSync(join(folder, 'started'))) {
      return { seconds: (Date.now() - Number(read('started').toString())) / 1000 };
    }
    if (status !== 0) {
      context.note(`${task.peer} failed: ${error?.message ?? stderr.trim().split('\n').at(-1)}`);
      return undefined;
    }
    const result = JSON.parse(read('result.json').toString()) as {
      seconds: number;
      values: number[];
    };
    const all = new Float64Array(new Uint8Array(read('vectors')).buffer);
    const n = pencil.A.rows;
    const vectors = result.values.map((_, k) => all.subarray(k * n, (k + 1) * n));
    return { seconds: result.seconds, pairs: { values: result.values, vectors } };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function load({ matrices, quick }: Context, name: string): Promise<Pencil | undefined> {
  if (quick) return { A: gallery.poisson(20, 2).A, M: undefined };
  if (matrices === undefined) return undefined;
  const [path, massPath] = ['', '.mass'].map((suffix) => join(matrices, `${name}${suffix}.mtx`));
  if (!existsSync(path)) return undefined;
  return {
    A: await readMatrix(path),
    M: existsSync(massPath) ? await readMatrix(massPath) : undefined,
  };
}

export const run: Suite = async (context) => {
  const rows: Row[] = [];
  for (const { name, count, peers } of cases) {
    const wanted = peers.filter((peer) => context.wants(`${name} ${peer}`));
    if (wanted.length === 0) continue;
    const pencil = await load(context, name);
    if (!pencil) {
      context.note(`${name} needs --matrices, with a folder that holds ${name}.mtx.`);
      continue;
    }
    using A = pencil.A;
    using mass = pencil.M;
    const ours = fastest(1, () => eigenpairs(A, { count, which: 'smallest', mass, tolerance }));
    const { converged, message, method, residuals, values } = ours.value;
    if (!converged) context.fail(`${name}: ${message}`);
    for (const peer of wanted) {
      const theirs = runPeer(context, pencil, { peer, count, residual: Math.max(...residuals) });
      const pairs = theirs?.pairs;
      const bound = pairs ? '' : '> ';
      rows.push({
        matrix: name,
        order: A.rows,
        method,
        seconds: ours.seconds,
        residual: worstResidual(pencil, ours.value),
        peer,
        'peer seconds': theirs && `${bound}${theirs.seconds.toPrecision(3)}`,
        'peer residual': pairs && worstResidual(pencil, pairs),
        'values differ by':
          pairs && Math.max(...values.map((value, k) => Math.abs(pairs.values[k] / value - 1))),
        ratio: theirs && `${bound}${(theirs.seconds / ours.seconds).toFixed(1)}`,
      });
    }
  }
  context.table('The lowest eigenpairs, on one thread', rows);
};
