// Reading and writing: speed and memory on ten million entries, and agreement with other programs.
// The format samples are looked for in $SKEWSOLVE_FORMATS, or else in formats/ beside --matrices.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import {
  type Csr,
  gallery,
  plotSparsity,
  readMatrix,
  SparseMatrix,
  writeMatrix,
  type WriteMatrixOptions,
} from 'skewsolve';
import { inFreshProcess } from '../support/measure.js';
import { hasPeer, python } from '../support/peers.js';
import type { Context, Row, Suite } from '../support/suite.js';

export const run: Suite = async (context) => {
  const folder = mkdtempSync(join(tmpdir(), 'skewsolve-files-'));
  try {
    if (context.wants('samples')) await checkSamples(context);
    if (context.wants('twins')) await checkTwins(context);
    if (context.wants('scipy')) await checkScipy(context, folder);
    await measureSpeed(context, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
};

function forEachEntry(
  csr: Csr,
  visit: (i: number, j: number, re: number, im: number) => void,
): void {
  const { rows, field, rowPointers, columnIndices, values } = csr;
  for (let i = 0; i < rows; i++) {
    for (let k = rowPointers[i]; k < rowPointers[i + 1]; k++) {
      if (field === 'real') visit(i, columnIndices[k], values[k], 0);
      else visit(i, columnIndices[k], values[2 * k], values[2 * k + 1]);
    }
  }
}

function reportChecks(
  context: Context,
  title: string,
  rows: (Row & { File: string; Agrees: boolean })[],
): void {
  context.table(title, rows);
  for (const { File } of rows.filter(({ Agrees }) => !Agrees))
    context.fail(`${title}: ${File} differs.`);
}

/** index.tsv gives each file's size, its entries, Σ a_ij and Σ i·j²·a_ij, counting from 1. */
async function checkSamples(context: Context): Promise<void> {
  const folder =
    process.env.SKEWSOLVE_FORMATS ?? (context.matrices && join(context.matrices, '../formats'));
  if (!folder || !existsSync(join(folder, 'index.tsv'))) {
    context.note('No format samples: set SKEWSOLVE_FORMATS to a folder with an index.tsv.');
    return;
  }
  const rows = [];
  for (const line of readFileSync(join(folder, 'index.tsv'), 'utf8').trim().split('\n').slice(1)) {
    const [File, , , ...cells] = line.split('\t');
    using A = await readMatrix(join(folder, File));
    let sums = [0, 0, 0, 0];
    forEachEntry(A.toCsr(), (i, j, re, im) => {
      const weight = (i + 1) * (j + 1) ** 2;
      sums = [re, im, weight * re, weight * im].map((term, k) => sums[k] + term);
    });
    const Agrees = [A.rows, A.cols, A.nnz, ...sums].every(
      (value, k) => Math.abs(value - Number(cells[k])) <= 1e-12 * Math.max(1, Math.abs(value)),
    );
    rows.push({ File, Kind: cells[7], Agrees });
  }
  reportChecks(context, 'Format samples against their checksums', rows);
}

async function checkTwins(context: Context): Promise<void> {
  const folder = context.matrices;
  if (folder === undefined) {
    context.note('Boeing files and their Matrix Market twins need --matrices.');
    return;
  }
  const boeing = /\.(rb|[rcip][suhzr]a)(?=(\.gz)?$)/;
  const rows = [];
  for (const File of readdirSync(folder).filter((name) => boeing.test(name))) {
    const twin = join(folder, File.replace(boeing, '.mtx'));
    if (!existsSync(twin)) continue;
    using A = await readMatrix(join(folder, File));
    using B = await readMatrix(twin);
    rows.push({ File, Entries: A.nnz, Agrees: isDeepStrictEqual(A.toCsr(), B.toCsr()) });
  }
  reportChecks(context, 'Boeing files against their twins, bit for bit', rows);
}

type Form = Required<Pick<WriteMatrixOptions, 'format' | 'field' | 'symmetry'>>;

function matrixOfForm({ field, symmetry }: Form): SparseMatrix {
  const number = (seed: number): number =>
    field === 'pattern'
      ? 1
      : field === 'integer'
        ? seed % 2
          ? seed
          : -seed
        : Math.sin(seed) * 10 ** (seed % 19);
  const cols = symmetry === 'general' ? 4 : 6;
  const rows = Array.from({ length: 6 }, (_, i) =>
    Array.from({ length: cols }, (_, j) => {
      const isListed = symmetry === 'general' || i > j || (i === j && symmetry !== 'skew');
      const [re, im] =
        isListed && (i + 2 * j) % 5 !== 3 ? [number(7 * i + j + 1), number(i + 9 * j + 2)] : [0, 0];
      return field !== 'complex' ? [re] : [re, i === j && symmetry === 'hermitian' ? 0 : im];
    }).flat(),
  );
  return SparseMatrix.fromDense(rows, {
    field: field === 'complex' ? field : 'real',
    structure: symmetry,
  });
}

async function checkScipy(context: Context, folder: string): Promise<void> {
  if (!hasPeer(context, 'scipy')) return;
  const cases = [];
  for (const format of ['coordinate', 'array'] as const) {
    for (const field of ['real', 'integer', 'complex', 'pattern'] as const) {
      for (const symmetry of ['general', 'symmetric', 'skew', 'hermitian'] as const) {
        if (symmetry === 'hermitian' && field !== 'complex') continue;
        if (field === 'pattern' && (format === 'array' || symmetry === 'skew')) continue;
        const path = join(folder, `${format}-${field}-${symmetry}.mtx`);
        using A = matrixOfForm({ format, field, symmetry });
        await writeMatrix(path, A, { format, field, symmetry });
        cases.push({ File: `${format} ${field} ${symmetry}`, path, csr: A.toCsr() });
      }
    }
  }
  const script = fileURLToPath(new URL('../../../bench/peers/market.py', import.meta.url));
  execFileSync(python, [script, ...cases.map(({ path }) => path)]);

  const rows = [];
  for (const { File, path, csr } of cases) {
    const expected = new Float64Array(2 * csr.rows * csr.cols);
    forEachEntry(csr, (i, j, re, im) => {
      expected.set([re, im], 2 * (i * csr.cols + j));
    });
    const dense = new Float64Array(new Uint8Array(readFileSync(`${path}.dense`)).buffer);
    const theirs =
      dense.length === expected.length && dense.every((value, k) => value === expected[k]);
    using back = await readMatrix(`${path}.scipy.mtx`);
    const ours = isDeepStrictEqual(back.toCsr(), csr);
    rows.push({
      File,
      'SciPy reads ours': theirs,
      "We read SciPy's": ours,
      Agrees: theirs && ours,
    });
  }
  reportChecks(context, 'Round trips through SciPy', rows);
}

interface Reading {
  seconds: number;
  cpuSeconds: number;
  longestStallMs: number;
  bytesBefore: number;
  nnz: number;
}

/** Runs in a fresh process. */
export async function timeReading(path: string): Promise<Reading> {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  const [bytesBefore, cpu, start] = [
    process.memoryUsage.rss(),
    process.cpuUsage(),
    performance.now(),
  ];
  delay.enable();
  const { nnz } = await readMatrix(path);
  const seconds = (performance.now() - start) / 1000;
  const { user, system } = process.cpuUsage(cpu);
  await new Promise((resolve) => setTimeout(resolve, 2));
  return {
    seconds,
    cpuSeconds: (user + system) / 1e6,
    longestStallMs: delay.max / 1e6,
    bytesBefore,
    nnz,
  };
}

/** Ten entries a row, in random columns, with values of 16 or 17 digits. */
function scattered(rows: number): SparseMatrix {
  let state = 1;
  const random = (): number => (state = (state * 48271) % 2147483647) / 2147483647;
  return SparseMatrix.fromCsr({
    rows,
    cols: rows,
    rowPointers: new Int32Array(rows + 1).map((_, i) => 10 * i),
    columnIndices: new Int32Array(10 * rows).map(() => random() * rows),
    values: new Float64Array(10 * rows).map(() => 2 * random() - 1),
  });
}

async function measureSpeed(context: Context, folder: string): Promise<void> {
  const [rows, side] = context.quick ? [10_000, 20] : [1_000_000, 113];
  const cases: [name: string, file: string, make: () => SparseMatrix][] = [
    ['scattered', 'scattered.mtx', () => scattered(rows)],
    ['stencil', 'stencil.mtx', () => gallery.convectionDiffusion(side).A],
    ['gzipped', 'stencil.mtx.gz', () => gallery.convectionDiffusion(side).A],
  ];
  const table: Row[] = [];
  for (const [name, file, make] of cases.filter(([name]) => context.wants(name))) {
    const path = join(folder, file);
    using A = make();
    const start = performance.now();
    await writeMatrix(path, A);
    const writeSeconds = (performance.now() - start) / 1000;
    const runs = [0, 1, 2].map(() => inFreshProcess<Reading>(import.meta.url, 'timeReading', path));
    const [{ value, peakBytes }] = runs.sort((a, b) => a.value.seconds - b.value.seconds);
    if (value.nnz !== A.nnz) context.fail(`${name}: read ${value.nnz} entries of ${A.nnz}.`);
    const megabytes = statSync(path).size / 1e6;
    const csrBytes = 12 * A.nnz + 4 * (A.rows + 1);
    table.push({
      File: name,
      Entries: A.nnz,
      MB: megabytes,
      'Read, s': value.seconds,
      'Read, MB/s': megabytes / value.seconds,
      'MB per CPU second': megabytes / value.cpuSeconds,
      'Added peak / CSR': (peakBytes - value.bytesBefore) / csrBytes,
      'Process peak / CSR': peakBytes / csrBytes,
      'Longest stall, ms': value.longestStallMs,
      'Write, s': writeSeconds,
      'Plot, kB': plotSparsity(A).length / 1000,
    });
    rmSync(path);
  }
  if (table.length > 0)
    context.table('Matrix Market files, column by column, in the page cache', table);
}
