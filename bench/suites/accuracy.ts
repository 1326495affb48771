// Whether `converged` can be trusted on seeded families, and `errorEstimate` on a folder of matrices.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { factorize, readMatrix, solve, type SolveResult, SparseMatrix } from 'skewsolve';
import {
  canWear,
  disguises,
  floatingSystem,
  type KnownSystem,
  knownSystem,
  relativeError,
  type Shape,
  shapes,
} from '../support/families.js';
import { preciseSolution } from '../support/precise-solution.js';
import { randomVector } from '../support/problems.js';
import type { Context, Row, Suite } from '../support/suite.js';

const tolerance = 1e-8;
/** A converged x may be wrong by this many times the tolerance and the condition number. */
const allowance = 100;

type Choice = readonly [method: string, preconditioner?: string];
const general: Choice[] = [['gmres'], ['bicgstab', 'ilu0'], ['qmr', 'jacobi'], ['lsqr']];
const definite: Choice[] = [['cg'], ['cg', 'ic0'], ['cg', 'amg'], ['minres']];

function choicesFor(A: SparseMatrix, shape: Shape): Choice[] {
  if (A.has('skew') && A.field === 'real') return [['skew-minres'], ['skew-cg'], ['gmres']];
  if (!A.has('hermitian')) return general;
  return shape === 'definite' || shape === 'grid' ? definite : [['minres'], ['gmres']];
}

/** Undefined if the method or its preconditioner does not suit A. */
function attempt(A: SparseMatrix, b: Float64Array, options: object): SolveResult | undefined {
  try {
    return solve(A, b, options);
  } catch (error) {
    if (/FACTORIZATION|UNFIT|STRUCTURE/.test(String((error as { code?: unknown }).code)))
      return undefined;
    throw error;
  }
}

/** κ once the rows, and then the columns, have a largest entry of 1. It may exceed the hidden one. */
function equilibratedCondition(A: SparseMatrix): number {
  const csr = A.toCsr();
  const width = A.field === 'complex' ? 2 : 1;
  const rowOf = new Int32Array(A.nnz);
  for (let i = 0; i < A.rows; i++) rowOf.fill(i, csr.rowPointers[i], csr.rowPointers[i + 1]);
  for (const lineOf of [rowOf, csr.columnIndices]) {
    const largest = new Float64Array(A.rows);
    const at = (k: number): number => lineOf[Math.floor(k / width)];
    csr.values.forEach((value, k) => (largest[at(k)] = Math.max(largest[at(k)], Math.abs(value))));
    csr.values.set(csr.values.map((value, k) => value / largest[at(k)]));
  }
  using equilibrated = SparseMatrix.fromCsr(csr);
  using factors = factorize(equilibrated);
  return factors.conditionEstimate();
}

/** Solves each system by `auto` and by one named method. */
function judgeFamily(
  context: Context,
  name: string,
  count: number,
  make: (seed: number, size: number) => KnownSystem & { shape: Shape },
): Row {
  const tally = { auto: 0, named: 0, worst: 0 };
  for (let seed = 1; seed <= count; seed++) {
    // Every 200th is past the sizes at which `auto` iterates and the kernels use threads.
    const size = seed % 200 === 0 ? 40_000 : 6 + ((seed * 37) % 300);
    const { shape, b, condition, errorOf, ...system } = make(seed, size);
    using A = system.A;
    const choices = choicesFor(A, shape);
    const [method, preconditioner] = choices[Math.floor(seed / 21) % choices.length];
    const named = attempt(A, b, { method, preconditioner, maxIterations: 1000 });
    for (const [who, result] of [['auto', solve(A, b)] as const, ['named', named] as const]) {
      if (!result?.converged) continue;
      const excess = errorOf(result.x) / (tolerance * condition);
      tally[who]++;
      tally.worst = Math.max(tally.worst, excess);
      if (excess <= allowance) continue;
      const bounded = (excess * condition) / equilibratedCondition(A);
      const text = `${name}, seed ${seed}: ${result.method} is off by ${errorOf(result.x)}`;
      if (bounded <= allowance) context.note(`${text}, which κ of the equilibrated A allows.`);
      else context.fail(`${text}.`);
    }
  }
  return {
    Family: name,
    Systems: count,
    'auto converged': tally.auto,
    'A named method converged': tally.named,
    'Worst error / (tolerance·κ undisguised)': tally.worst,
  };
}

function families(context: Context): Row[] {
  const count = context.quick ? 60 : 1200;
  const disguised = disguises.map((disguise) => {
    const fitting = shapes.filter((shape) => canWear(shape, disguise));
    return judgeFamily(
      context,
      disguise === 'none' ? 'as built' : disguise,
      count,
      (seed, size) => {
        const shape = fitting[seed % fitting.length];
        const field = seed % 3 === 0 ? 'complex' : 'real';
        return { shape, ...knownSystem({ shape, disguise, size, field, seed }) };
      },
    );
  });
  const floating = (name: string, shift: (seed: number) => number): Row =>
    judgeFamily(context, name, count / 2, (seed, size) => ({
      shape: 'grid',
      ...floatingSystem(size, shift(seed), seed),
    }));
  return [
    ...disguised,
    floating('singular', () => 0),
    floating('nearly singular', (seed) => 2 ** -(4 + (seed % 42))),
  ];
}

/** Errors up to this are those of storing x. */
const storageError = 1e-15;
const [leastRatio, largestRatio] = [0.3, 30];

const estimated: Record<string, object> = {
  lu: { method: 'lu' },
  qr: { method: 'qr' },
  auto: {},
  'gmres, ilut': { method: 'gmres', preconditioner: 'ilut' },
  'bicgstab, ilu0': { method: 'bicgstab', preconditioner: 'ilu0' },
  'cg, jacobi': { method: 'cg', preconditioner: 'jacobi' },
  minres: { method: 'minres' },
  gmres: { method: 'gmres' },
  lsqr: { method: 'lsqr' },
};

/** For each choice, the estimate over the true error of each converged solve. */
async function estimateRatios(context: Context, folder: string): Promise<Map<string, number[]>> {
  const ratios = new Map(Object.keys(estimated).map((name): [string, number[]] => [name, []]));
  const files = readdirSync(folder).filter((file) => /\.(mtx|rb|r[a-z]a)(\.gz)?$/.test(file));
  for (const file of files.sort()) {
    using A = await readMatrix(join(folder, file));
    if (A.rows < A.cols || (context.quick && A.rows > 500)) continue;
    const b = A.multiply(randomVector(A.cols * (A.field === 'complex' ? 2 : 1)));
    const exact = preciseSolution(A, b);
    for (const [name, options] of exact ? Object.entries(estimated) : []) {
      const limited = { ...options, maxIterations: 3000 };
      if (!attempt(A, b, limited)?.converged) continue;
      const { x, errorEstimate = NaN } = solve(A, b, { ...limited, estimateError: true });
      const error = relativeError(x, exact as Float64Array);
      if (error <= storageError) continue;
      const ratio = errorEstimate / error;
      ratios.get(name)?.push(ratio);
      if (!isClose(ratio)) context.note(`${file}, ${name}: ${errorEstimate} against ${error}.`);
    }
  }
  return ratios;
}

const isClose = (ratio: number): boolean => ratio >= leastRatio && ratio <= largestRatio;

function summaryOf(name: string, ratios: number[]): Row {
  return {
    Method: name,
    Cases: ratios.length,
    [`Within ${leastRatio} to ${largestRatio} times the error`]: ratios.filter(isClose).length,
    'Median ratio': ratios.toSorted((s, t) => s - t).at(ratios.length / 2),
  };
}

export const run: Suite = async (context) => {
  if (context.wants('families')) context.table('Seeded families', families(context));
  if (!context.wants('estimates')) return;
  if (context.matrices === undefined) {
    context.note('The error estimates need a folder of Matrix Market files: pass --matrices.');
    return;
  }
  const ratios = [...(await estimateRatios(context, context.matrices))];
  const all = ratios.flatMap(([, list]) => list);
  const rows = [...ratios.map(([name, list]) => summaryOf(name, list)), summaryOf('all', all)];
  context.table('errorEstimate on the matrices of full column rank', rows);
};
