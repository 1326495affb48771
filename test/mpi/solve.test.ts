import { gallery, methods, solve, type SolveOptions, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { knownSystem } from '../../bench/support/families.js';
import { systemFor } from '../contract/systems.js';
import { beam, heldCube } from '../support/assembled.js';
import { randomMatrix, randomVector, scaledMatrix } from '../support/matrices.js';
import { dot, multiply, relativeError, residual } from '../support/reference.js';
import { solveDense, toDense } from '../support/reference.js';
import { neumann } from '../support/singular.js';
import { type Answer, batch, type Job } from './jobs.js';

const layouts: [string, number[]][] = [
  ['one rank', [0, 1]],
  ['two ranks', [0, 0.5, 1]],
  ['three uneven ranks', [0, 0.13, 0.71, 1]],
  ['an empty rank between two', [0, 0.37, 0.37, 1]],
  ['an empty rank 0', [0, 0, 1]],
];

const poisson = gallery.poisson(8).A;
const convection = gallery.convectionDiffusion(8).A;
const complex = randomMatrix(90, { field: 'complex', diagonal: 5 });
const systems: [string, SparseMatrix, string, { field?: 'complex' }?][] = [
  [
    'skew',
    systemFor(
      methods().find(({ id }) => id === 'skew-cg')!,
      200,
    ).A,
    'skew-minres',
  ],
  ['shifted-skew', gallery.iso(8, 0.5).A, 'mrs'],
  ['shifted-skew, with a complex b', gallery.iso(8, 0.5).A, 'mrs', { field: 'complex' }],
  ['definite', poisson, 'cg'],
  ['definite, with a complex b', poisson, 'cg', { field: 'complex' }],
  ['tiny', scaledMatrix(poisson, 2 ** -300), 'minres'],
  ['general', convection, 'gmres'],
  ['general, with its adjoint', convection, 'qmr'],
  ['complex', complex, 'bicgstab'],
  ['complex, with its adjoint', complex, 'lsqr'],
  ['Hermitian', randomMatrix(90, { field: 'complex', structure: 'hermitian', diagonal: 8 }), 'cg'],
  ['wide', randomMatrix(40, { cols: 70, diagonal: 5 }), 'lsqr'],
];

function rhsFor(A: SparseMatrix, field = A.field, seed = 5) {
  return randomVector(A.rows * (field === 'complex' ? 2 : 1), seed);
}

function expectSolved(answer: Answer, A: SparseMatrix, b: Float64Array) {
  expect(answer).toMatchObject({ converged: true });
  expect(residual(A, answer.x, b)).toBeLessThan(1.001e-8);
}

/** Restricted additive Schwarz with exact solves, from its definition. */
function denseSchwarz(A: SparseMatrix, shares: number[], overlap: number, r: Float64Array) {
  const dense = toDense(A);
  const all = [...dense.keys()];
  return shares.slice(1).flatMap((share, k) => {
    const own = all.slice(Math.round(A.rows * shares[k]), Math.round(A.rows * share));
    if (own.length === 0) return [];
    let set = own;
    for (let layer = 0; layer < overlap; layer++) {
      const inner = set;
      set = all.filter((j) => inner.some((i) => i === j || dense[i][j] !== 0));
    }
    const block = SparseMatrix.fromDense(set.map((i) => set.map((j) => dense[i][j])));
    const z = solveDense(
      block,
      set.map((i) => r[i]),
    );
    return own.map((i) => z[set.indexOf(i)]);
  });
}

describe.each(layouts)('on %s', (layout, shares) => {
  const add = batch(shares);
  const job = (A: SparseMatrix, b: Float64Array, rest: Partial<Job>) =>
    add({ csr: A.toCsr(), b, ...rest });

  for (const [by, size, method] of [
    ['penalty', 1e30, 'auto'],
    ['penalty', 1e30, 'cg'],
    ['identity', 1e-9, 'auto'],
    ['identity', 1e-9, 'gmres'],
  ] as const) {
    const { A, b, x } = heldCube(8, by, size);
    const answer = job(A, b, { options: { method, estimateError: true } });
    it(`${method} finds the ramp between faces held by ${by}, and knows its error`, () => {
      const { converged, errorEstimate, backwardError } = answer();
      const error = Math.max(...x.map((value, i) => Math.abs(value - answer().x[i]))) / 2;
      expect([converged, error < 1e-6, backwardError < 1e-7]).toEqual([true, true, true]);
      expect(errorEstimate! / error).toBeCloseTo(2, 0);
    });
  }

  for (const disguise of ['scaled rows', 'scaled columns', 'scaled regions'] as const) {
    const system = knownSystem({ shape: 'general', disguise, size: 90, field: 'complex', seed: 4 });
    const answer = job(system.A, system.b, { options: { method: 'gmres' } });
    it(`solves a complex system with ${disguise}`, () => {
      expect(answer().converged).toBe(true);
      expect(system.errorOf(Float64Array.from(answer().x))).toBeLessThan(1e-6);
    });
  }

  {
    const { A, b, x } = beam(250, 'clamp');
    const answer = job(A, b, { options: { method: 'cg' }, overlap: 0, local: 'exact' });
    it('accepts a beam whose residual is only rounding', () => {
      expect(answer().message).toContain('as accurate as double precision allows');
      expect(relativeError(answer().x, x)).toBeLessThan(1e-7);
    });
  }

  for (const [name, A, method, extra] of systems) {
    const b = rhsFor(A, extra?.field);
    const options = { method, ...extra };
    const answer = job(A, b, { options });
    it(`matches the serial ${method} on a system that is ${name}`, () => {
      const serial = solve(A, b, options as SolveOptions);
      expectSolved(answer(), A, b);
      expect(answer()).toMatchObject({ structure: A.structure, nnz: A.nnz });
      expect(Math.abs(answer().iterations - serial.iterations)).toBeLessThanOrEqual(2);
      expect(relativeError(answer().x, serial.x)).toBeLessThan(1e-7);
    });
    const automatic = job(A, b, { options: extra });
    it(`solves by auto a system that is ${name}`, () => expectSolved(automatic(), A, b));
  }

  for (const A of [convection, complex]) {
    const x = rhsFor(A);
    const answer = job(A, x, { applyOnly: true });
    it(`multiplies by a ${A.field} matrix and its adjoint`, () => {
      expect(relativeError(answer().images[0], multiply(A, x))).toBeLessThan(1e-15);
      expect(relativeError(answer().images[1], multiply(A, x, true))).toBeLessThan(1e-15);
    });
  }

  for (const [name, A, row, column] of [
    ['symmetric', poisson, 511, 0],
    ['shifted-skew', gallery.iso(8, 0.5).A, 511, 511],
  ] as const) {
    const dense = toDense(A);
    for (let i = row === column ? 256 : row; i <= row; i++) dense[i][i + column - row] += 1;
    const answer = job(SparseMatrix.fromDense(dense), rhsFor(A), { applyOnly: true });
    it(`sees that a matrix is ${name} only within each rank`, () => {
      expect(answer().structure).toBe('general');
    });
  }

  const b = rhsFor(poisson);
  const varied = randomMatrix(80, { structure: 'symmetric', diagonal: 8 });
  const diagonal = { method: 'cg', preconditioner: 'jacobi' } as const;
  const byJacobi = job(varied, rhsFor(varied), { options: diagonal });
  it('takes the serial steps with jacobi', () => {
    const serial = solve(varied, rhsFor(varied), diagonal);
    expect(byJacobi()).toMatchObject({ preconditioner: 'jacobi', iterations: serial.iterations });
    expect(relativeError(byJacobi().x, serial.x)).toBeLessThan(1e-12);
  });

  const plain = job(poisson, b, { options: { method: 'cg' } });
  for (const local of ['ic0', 'amg'] as const) {
    const answer = job(poisson, b, { options: { method: 'cg', preconditioner: local } });
    it(`gains from block Jacobi over ${local}`, () => {
      expectSolved(answer(), poisson, b);
      expect(answer().preconditioner).toBe(`block-jacobi(${local})`);
      expect(answer().iterations).toBeLessThan(plain().iterations);
    });
  }

  const small = gallery.convectionDiffusion(7, 2).A;
  for (const overlap of [0, 1, 2, 50]) {
    const [r, s] = [rhsFor(small), rhsFor(small, 'real', 9)];
    const [ofR, ofS] = [r, s].map((v) =>
      job(small, v, { overlap, local: 'exact', applyOnly: true }),
    );
    it(`applies Schwarz with overlap ${overlap} as defined, and its adjoint`, () => {
      const expected = denseSchwarz(small, shares, overlap, r);
      expect(relativeError(ofR().images[0], expected)).toBeLessThan(1e-12);
      expect(dot(ofS().images[1], r)[0] / dot(s, expected)[0]).toBeCloseTo(1, 11);
    });
  }

  for (const A of [convection, complex]) {
    const rhs = rhsFor(A, 'complex');
    const answer = job(A, rhs, { overlap: 1, options: { method: 'qmr', field: 'complex' } });
    it(`solves a ${A.field} matrix and a complex b with Schwarz`, () => {
      expectSolved(answer(), A, rhs);
      expect(answer().preconditioner).toBe('schwarz(ilu0)');
    });
  }

  if (!layout.startsWith('an empty rank between')) return;
  for (const definition of methods()) {
    const { id, needsEntries, assumes, formsBlocks } = definition;
    const { A, b: rhs } = systemFor(definition);
    const options = { method: id, ...(id === 'richardson' && { preconditioner: 'jacobi' }) };
    const answer = job(A, rhs, { options });
    if (needsEntries || formsBlocks || assumes === 'blocks') {
      it(`refuses ${id}`, () => {
        expect(answer().code).toBe('ERR_UNSUPPORTED');
        expect(answer().message).toMatch(`'${id}' cannot run distributed`);
      });
      continue;
    }
    const wide = rhsFor(A, 'complex');
    const ofComplexB = job(A, wide, { options: { ...options, field: 'complex' } });
    const ofSeveral = job(A, rhs, { options, more: [rhsFor(A), rhsFor(A, 'real', 6)] });
    const other = definition.complex ? systemFor(definition, 30, 'complex') : { A, b: rhs };
    const ofComplexA = job(other.A, other.b, { options });
    it(`runs ${id}`, () => {
      expectSolved(answer(), A, rhs);
      expectSolved(ofComplexB(), A, wide);
      expectSolved(ofSeveral(), A, rhs);
      expectSolved(ofComplexA(), other.A, other.b);
      if (id === 'auto') return;
      const serial = solve(A, rhs, options as SolveOptions);
      expect(Math.abs(answer().iterations - serial.iterations)).toBeLessThanOrEqual(2);
    });
  }

  const shifted = gallery.iso(4, 0.1).A;
  const wide = rhsFor(shifted, 'complex');
  const deflated = job(shifted, wide, {
    options: { method: 'mrs', deflation: 4, field: 'complex' },
  });
  it('runs mrs with deflation', () => expectSolved(deflated(), shifted, wide));
});

describe.each(layouts)('an inconsistent Neumann problem on %s', (_name, shares) => {
  const add = batch(shares);
  const { A, b, x } = neumann(9);
  const answers = [{}, { method: 'cg', nullSpace: 'constant' }, { method: 'minres-qlp' }].map(
    (options) => add({ csr: A.toCsr(), b, options }),
  );

  it('gets the shortest least-squares solution', () => {
    for (const answer of answers) {
      expect(answer().status).toBe('least-squares');
      expect(relativeError(answer().x, x)).toBeLessThan(1e-6);
    }
  });
});
