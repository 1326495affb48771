// Every method on seeded families of systems, judged on the error in x.
import {
  type MethodDefinition,
  methods,
  runtimeInfo,
  setThreads,
  solve,
  type SolveOptions,
  type SparseMatrix,
} from 'skewsolve';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  canWear,
  type Disguise,
  disguises,
  floatingSystem,
  type KnownSystem,
  knownSystem,
  relativeError,
  type Shape,
  shapes,
} from '../../bench/support/families.js';
import { preciseSolution } from '../../bench/support/precise-solution.js';
import { multiply, subtract, toDense } from '../support/reference.js';

function shapesFor({ id, assumes, structures }: MethodDefinition): readonly Shape[] {
  if (assumes === 'blocks') return ['indefinite'];
  if (assumes === 'low-rank-skew-part' || assumes === 'definite') return ['definite'];
  if (structures?.includes('hermitian')) return ['definite', 'indefinite'];
  if (structures) return [structures[0] === 'skew' ? 'skew' : 'shifted-skew'];
  return id === 'auto' || id === 'lu' ? shapes : ['general'];
}

function optionsFor({ id, options, assumes }: MethodDefinition, A: SparseMatrix) {
  const hasBlocks = 'split' in options && (assumes === 'blocks' || assumes === undefined);
  return {
    method: id,
    maxIterations: id === 'fqmr' ? 10 : 80,
    ...(hasBlocks && { split: Math.ceil((2 * A.rows) / 3) }),
    ...(id === 'richardson' && { preconditioner: 'jacobi' }),
  } as SolveOptions;
}

/** Solves, and holds a converged x to the error that the condition number allows. */
function converges({ A, b, condition, errorOf }: KnownSystem, options: SolveOptions) {
  try {
    const { x, converged } = solve(A, b, options);
    if (converged) expect(errorOf(x)).toBeLessThan(100 * 1e-8 * condition);
    return converged;
  } catch (error) {
    // A disguise may take away the structure that a method needs.
    if (/STRUCTURE|FACTORIZATION|UNFIT/.test((error as { code?: string }).code ?? '')) return false;
    throw error;
  }
}

const direct = ['lu', 'ldl', 'cholesky', 'skew-ldl'];
const symmetric: Disguise[] = ['symmetric scaling', 'scaled regions', 'penalties'];
const byRows: Disguise[] = ['scaled rows', 'identity rows', 'penalties'];

/** Where convergence itself is promised, and not only an honest verdict. */
function mustConverge(id: string, disguise: Disguise) {
  if (id === 'auto' || id === 'lu') return true;
  if ([...direct, 'cg', 'minres'].includes(id)) return symmetric.includes(disguise);
  return (
    ['gmres', 'bicgstab', 'qmr', 'tfqmr', 'gcr', 'lsqr'].includes(id) && byRows.includes(disguise)
  );
}

describe.each(methods())('$id', (definition) => {
  it('is right whenever it converges, in every disguise', () => {
    let solved = 0;
    for (const disguise of disguises) {
      for (const shape of shapesFor(definition).filter((one) => canWear(one, disguise))) {
        for (const seed of [1, 2, 3]) {
          const field = definition.complex && seed === 3 ? 'complex' : 'real';
          const system = knownSystem({ shape, disguise, size: 12 * seed, field, seed });
          const isSolved = converges(system, optionsFor(definition, system.A));
          if (mustConverge(definition.id, disguise)) expect(isSolved, disguise).toBe(true);
          solved += Number(isSolved);
        }
      }
    }
    expect(solved).toBeGreaterThan(0);
  });

  it('estimates its error, and changes nothing else by that', () => {
    const [shape] = shapesFor(definition);
    const { A, b } = knownSystem({ shape, disguise: 'none', size: 36, field: 'real', seed: 5 });
    const options = { ...optionsFor(definition, A), maxIterations: 1000, tolerance: 1e-5 };
    const { x, iterations, errorEstimate } = solve(A, b, options);
    const result = solve(A, b, { ...options, estimateError: true });
    expect(errorEstimate).toBeUndefined();
    expect(result).toMatchObject({ x, iterations });
    const error = relativeError(x, preciseSolution(A, b)!);
    expect(result.errorEstimate).toBeGreaterThanOrEqual(error / 2);
    expect(result.errorEstimate).toBeLessThan(4 * error + 1e-15);
  });
});

it.each([517, 1028])('finds an error that hides between two regions, seed %i', (seed) => {
  const recipe = { shape: 'periodic', disguise: 'scaled regions', field: 'real' } as const;
  const system = knownSystem({ ...recipe, size: 6 + ((seed * 37) % 300), seed });
  expect(converges(system, {})).toBe(true);
  expect(converges(system, { method: 'gmres' })).toBe(true);
});

it.each(disguises)('is right on two threads, with %s', (disguise) => {
  const { threads } = runtimeInfo();
  onTestFinished(() => {
    setThreads(threads);
  });
  setThreads(2);
  const system = knownSystem({ shape: 'definite', disguise, size: 36_000, field: 'real', seed: 8 });
  expect(converges(system, {})).toBe(true);
  const method = system.A.has('symmetric') ? 'cg' : 'bicgstab';
  expect(converges(system, { method, preconditioner: 'jacobi' })).toBe(true);
});

it.each([0, 2 ** -10, 2 ** -25, 2 ** -40])('solves a floating grid shifted by %d', (shift) => {
  for (const options of [{}, { method: 'cg' }, { method: 'minres' }] as const) {
    expect(converges(floatingSystem(400, shift, 1), options)).toBe(true);
  }
});

it.each(['none', 'scaled rows'] as const)('gives the backward error, with %s', (disguise) => {
  const { A, b } = knownSystem({ shape: 'general', disguise, size: 30, field: 'real', seed: 2 });
  const { x, backwardError } = solve(A, b, { method: 'gmres', tolerance: 1e-4 });
  const sizes = toDense(A).map((row) => row.reduce((sum, entry) => sum + Math.abs(entry), 0));
  const largest = (v: Float64Array, weighed = true) =>
    Math.max(...v.map((entry, i) => Math.abs(entry) / (weighed ? sizes[i] : 1)));
  const expected = largest(subtract(b, multiply(A, x))) / (largest(x, false) + largest(b));
  // Rows that are alike are taken to be at a common scale already.
  expect(backwardError / expected).toBeCloseTo(1, disguise === 'none' ? 0 : 8);
});
