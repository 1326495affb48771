// The kernels against the machine's memory bandwidth, and what the binding adds to them.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gallery, readMatrix, SparseMatrix } from 'skewsolve';
import { VectorSpace } from '#internal/core/vector-space.js';
import { withoutRounding } from '#internal/matrix/algebra.js';
import { Renumbering } from '#internal/matrix/renumbering.js';
import { fastest, secondsPerCall, withThreads } from '../support/measure.js';
import type { Context, Row } from '../support/suite.js';
import { workloadNames } from '../support/workloads.js';

type Timings = Record<string, { seconds: number; bytes: number; entries: number }>;

const root = fileURLToPath(new URL('../../..', import.meta.url));

/** Links native/bench/kernels.cpp with the addon's own object files, so both time the same code. */
function buildExecutable(): string {
  const objects = ['base', 'parallel', 'kernels', 'sparse'].flatMap((folder) => {
    const path = join(root, 'build/Release/obj.target/skewsolve/native', folder);
    return readdirSync(path).map((file) => join(path, file));
  });
  const executable = join(root, 'build/Release/kernels');
  const flags = ['-O3', '-std=c++17', '-Wno-psabi', '-pthread', '-Inative', '-o', executable];
  execFileSync('c++', [...flags, 'native/bench/kernels.cpp', ...objects], { cwd: root });
  return executable;
}

/** The same kernels through the addon, in seconds for each call. */
function timeFromNode(m: number, calls: number): Record<string, number> {
  const space = new VectorSpace(m ** 3, 'real');
  const [x, y] = [space.noise(space.allocate()), space.allocate()];
  const times: Record<string, number> = {
    update: secondsPerCall(calls, () => space.combine(y, 0.5, y, 1, x)),
    dot: secondsPerCall(calls, () => space.dot(x, y)),
  };
  using stencil = gallery.iso(m).A;
  for (const layout of ['diagonals', 'half-rows', 'rows'] as const) {
    using A = SparseMatrix.fromCsr({ ...stencil.toCsr(), layout });
    times[layout] = secondsPerCall(calls, () => A.multiply(x, y));
  }
  return times;
}

/** What renumbering costs and gains on the systems of --matrices. */
async function renumbering(context: Context): Promise<void> {
  const rows: Row[] = [];
  for (const name of workloadNames(context)) {
    using given = await readMatrix(join(context.matrices ?? '', `${name}.mtx`));
    using A = withoutRounding(given);
    using moved = Renumbering.of(A);
    if (!moved) continue;
    const space = A.space(A.field);
    const [x, y] = [space.noise(space.allocate()), space.allocate()];
    const [before, after] = [A, moved.matrix].map((B) => secondsPerCall(5, () => B.multiply(x, y)));
    const { seconds } = fastest(3, () => {
      using again = Renumbering.of(A);
      again?.matrix.multiply(x, y);
    });
    rows.push({
      System: name,
      'Product as given, ms': 1000 * before,
      'Renumbered, ms': 1000 * after,
      'Renumbering, ms': 1000 * (seconds - after),
      'In products as given': (seconds - after) / before,
    });
  }
  context.table('Renumbering for locality', rows);
}

export async function run(context: Context): Promise<void> {
  if (context.matrices !== undefined) return renumbering(context);
  const executable = buildExecutable();
  const timeNatively = (m: number, threads: number): Timings =>
    JSON.parse(execFileSync(executable, [`${m}`, `${threads}`], { encoding: 'utf8' })) as Timings;

  const m = context.quick ? 20 : 220;
  for (const threads of [1, 2].filter((count) => context.wants(`threads-${count}`))) {
    const native = timeNatively(m, threads);
    const fromNode = withThreads(threads, () => timeFromNode(m, 4));
    const ceiling = native.triad.bytes / native.triad.seconds / 1e9;
    const kernels = Object.entries(native).filter(([kernel]) => kernel !== 'triad');
    const rows = kernels.map(([kernel, { seconds, bytes, entries }]): Row => {
      const rate = bytes / 1e9 / seconds;
      return {
        Kernel: kernel,
        'C++, GB/s': rate,
        'Node, GB/s': kernel in fromNode ? bytes / 1e9 / fromNode[kernel] : undefined,
        'Share of the triad': rate / ceiling,
        Target: 0.8,
        'ns for each nonzero': entries > 0 ? (1e9 * seconds) / entries : undefined,
      };
    });
    const title = `Kernels on ${m}³ unknowns, ${threads} thread(s); triad ${ceiling.toFixed(1)} GB/s`;
    context.table(title, rows);
  }

  const native = timeNatively(4, 1);
  const rows = Object.entries(timeFromNode(4, 100_000)).map(([kernel, seconds]) => ({
    Kernel: kernel,
    'C++, ns': 1e9 * native[kernel].seconds,
    'Node, ns': 1e9 * seconds,
    'Added, ns': 1e9 * (seconds - native[kernel].seconds),
  }));
  context.table('What a call from Node adds, on 64 unknowns', rows);
}
