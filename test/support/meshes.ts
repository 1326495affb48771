// Matrices with the patterns of unstructured meshes.
import { type Csr, type Field, SparseMatrix } from 'skewsolve';
import { randomStream } from './matrices.js';

export interface MeshOptions {
  /** Unknowns at each node. Default: 1. */
  nodeSize?: number;
  /** The share of unknowns that supports remove, and of couplings that cancel. Default: 0. */
  missing?: number;
  /** Whether the nodes are numbered at random. */
  shuffled?: boolean;
  /** Default: 'hermitian', which is also positive definite. */
  structure?: 'hermitian' | 'skew' | 'general';
  field?: Field;
}

/** An m×m grid whose cells are cut along one diagonal or the other, as sorted rows. */
export function meshRows(m: number, options: MeshOptions = {}): Csr {
  const { nodeSize = 1, missing = 0, structure = 'hermitian', field = 'real' } = options;
  const random = randomStream(m);
  const keys = Array.from({ length: m * m }, (_, k) => (options.shuffled ? random() : k));
  const isMissing = () => Math.abs(random()) < missing;
  const unknowns: number[][] = [];
  let n = 0;
  for (const node of [...keys.keys()].sort((u, v) => keys[u] - keys[v])) {
    unknowns[node] = [];
    for (let k = 0; k < nodeSize; k++) if (!isMissing()) unknowns[node].push(n++);
  }
  const rows = Array.from({ length: n }, (): [column: number, re: number, im: number][] => []);
  const couple = (u: number, v: number) => {
    for (const i of unknowns[u]) {
      for (const j of unknowns[v]) {
        if ((u === v && j >= i) || isMissing()) continue;
        const [re, im] = [-1 + random() / 2, field === 'complex' ? random() / 4 : 0];
        const factor = { hermitian: 1, skew: -1, general: 1 + random() / 4 }[structure];
        rows[i].push([j, re, im]);
        rows[j].push([i, factor * re, -im]);
      }
    }
  };
  for (let u = 0; u < m * m; u++) {
    const [isInRow, isInColumn] = [u % m > 0, u >= m];
    couple(u, u);
    if (isInRow) couple(u, u - 1);
    if (isInColumn) couple(u, u - m);
    if (isInRow && isInColumn && random() > 0) couple(u, u - m - 1);
    else if (isInRow && isInColumn) couple(u - 1, u - m);
  }
  const rowPointers = new Int32Array(n + 1);
  for (const [i, row] of rows.entries()) {
    const size = row.reduce((sum, [, re, im]) => sum + Math.hypot(re, im), 0.01);
    if (structure !== 'skew') row.push([i, size, 0]);
    rowPointers[i + 1] = rowPointers[i] + row.sort(([j], [k]) => j - k).length;
  }
  const entries = rows.flat();
  const parts = field === 'complex' ? 2 : 1;
  return {
    rows: n,
    cols: n,
    field,
    rowPointers,
    columnIndices: Int32Array.from(entries.map(([j]) => j)),
    values: new Float64Array(parts * entries.length).map(
      (_, k) => entries[Math.floor(k / parts)][1 + (k % parts)],
    ),
  };
}

export const meshMatrix = (m: number, options?: MeshOptions) =>
  SparseMatrix.fromCsr(meshRows(m, options));
