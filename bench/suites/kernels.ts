// The kernels against the machine's memory bandwidth, and what the binding adds to them.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gallery, SparseMatrix } from 'skewsolve';
import { VectorSpace } from '#internal/core/vector-space.js';
import { secondsPerCall, withThreads } from '../support/measure.js';
import type { Context, Row } from '../support/suite.js';

type Timings = Record<string, { seconds: number; bytes: number }>;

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

export function run(context: Context): void {
  const executable = buildExecutable();
  const timeNatively = (m: number, threads: number): Timings =>
    JSON.parse(execFileSync(executable, [`${m}`, `${threads}`], { encoding: 'utf8' })) as Timings;

  const m = context.quick ? 20 : 220;
  for (const threads of [1, 2]) {
    const native = timeNatively(m, threads);
    const fromNode = withThreads(threads, () => timeFromNode(m, 4));
    const ceiling = native.triad.bytes / native.triad.seconds / 1e9;
    const rows = Object.entries(fromNode).map(([kernel, seconds]): Row => {
      const gigabytes = native[kernel].bytes / 1e9;
      return {
        Kernel: kernel,
        'C++, GB/s': gigabytes / native[kernel].seconds,
        'Node, GB/s': gigabytes / seconds,
        'Share of the triad': gigabytes / seconds / ceiling,
        Target: 0.8,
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
