import { gallery, type SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { bordered } from '../support/graphs.js';
import { randomMatrix, randomVector } from '../support/matrices.js';
import { meshMatrix } from '../support/meshes.js';
import { dot, multiply, relativeError } from '../support/reference.js';
import { answersTo, batch, type Job } from './jobs.js';

function known(A: SparseMatrix, field = A.field) {
  const x = randomVector(A.rows * (field === 'complex' ? 2 : 1));
  return { x, job: { csr: A.toCsr(), b: multiply(A, x) } };
}

it('lets auto take at most half as many steps again on eight ranks as on one', () => {
  const { x, job } = known(gallery.poisson(30).A);
  const jobs = [job, { ...job, options: { method: 'cg', preconditioner: 'ic0' } }];
  const [[one], [eight, oneLevel]] = [1, 8].map((ranks) =>
    answersTo(
      Array.from({ length: ranks + 1 }, (_, r) => r / ranks),
      jobs,
    ),
  );
  expect(eight.preconditioner).toBe('two-level(block-jacobi(ic0))');
  expect(relativeError(eight.x, x)).toBeLessThan(1e-6);
  expect(eight.iterations).toBeLessThanOrEqual(1.5 * one.iterations);
  expect(eight.iterations).toBeLessThan(oneLevel.iterations / 3);
});

describe('coarse levels on uneven and empty ranks', () => {
  const add = batch([0, 0.3, 0.3, 0.55, 1]);
  const poisson = gallery.poisson(12).A;
  const convection = gallery.convectionDiffusion(12, 2).A;
  const cases: [string, SparseMatrix, Partial<Job>][] = [
    ['a complex b', poisson, { local: 'ic0', options: { method: 'cg', field: 'complex' } }],
    ['a dense row', bordered(poisson, -0.001, 10), { local: 'amg', options: { method: 'cg' } }],
    ['a complex matrix', meshMatrix(30, { field: 'complex' }), { options: { method: 'cg' } }],
    ['overlap and an adjoint', convection, { overlap: 1, options: { method: 'qmr' } }],
  ];
  for (const [name, A, settings] of cases) {
    const { x, job } = known(A, settings.options?.field);
    const [without, answer] = [false, true].map((coarse) =>
      add({ ...job, overlap: 0, coarse, ...settings }),
    );
    it(`save steps with ${name}`, () => {
      expect(answer().preconditioner).toBe(`two-level(${without().preconditioner})`);
      expect(relativeError(answer().x, x)).toBeLessThan(1e-6);
      expect(answer().iterations).toBeLessThan(0.75 * without().iterations);
    });
  }

  const [r, s] = [1, 2].map((seed) => randomVector(convection.rows, seed));
  const [ofR, ofS] = [r, s].map((b) =>
    add({ csr: convection.toCsr(), b, overlap: 1, coarse: true, applyOnly: true }),
  );
  it('have an adjoint', () => {
    expect(dot(ofS().images[1], r)[0] / dot(s, ofR().images[0])[0]).toBeCloseTo(1, 9);
  });

  const dominant = add(known(randomMatrix(200, { diagonal: 50 })).job);
  it('are left out where the diagonal dominates', () => {
    expect(dominant()).toMatchObject({ converged: true, preconditioner: 'block-jacobi(ilu0)' });
  });
});
