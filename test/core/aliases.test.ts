import { gallery, type Problem, solve, solveAsync } from 'skewsolve';
import { lanczosExtremes } from 'skewsolve/tools';
import { describe, expect, it } from 'vitest';
import { aliases } from '#internal/core/aliases.js';

const poisson = gallery.poisson(12, 2);
const flow = gallery.convectionDiffusion(6, 2);
const cavity = gallery.crouzeixRaviartCavity(3);
const stokes = gallery.stokesChannel(2);
const ofMethod = (method: string) => (settings: object) => ({ method, ...settings });
const ofPreconditioner = (kind: string) => (settings: object) => ({
  method: 'cg',
  preconditioner: { kind, ...settings },
});

describe.each<[keyof typeof aliases, unknown, unknown, Problem, (settings: object) => object]>([
  ['driver', 'sqmr', 'h-cg', stokes, ofMethod('bramble-pasciak')],
  ['outer', 'tfqmr', 'gmres', flow, ofMethod('mps-rcm')],
  ['schurMethod', 'gmres', 'widlund', cavity, ofMethod('dissipative-schur')],
  ['inner', 'cgne', 'gmres', flow, ofMethod('fqmr')],
  ['omega', 1.5, 0.5, poisson, ofPreconditioner('ssor')],
  ['sweeps', 1, 3, poisson, ofPreconditioner('amg')],
])('the older name %s', (alias, value, other, { A, b }, optionsWith) => {
  const name = aliases[alias];
  const run = (settings: object) => solve(A, b, optionsWith(settings)).x;

  it(`does what ${name} does, on a worker too`, async () => {
    const x = run({ [name]: value });
    expect(run({})).not.toEqual(x);
    expect(run({ [alias]: value })).toEqual(x);
    expect(run({ [alias]: value, [name]: value })).toEqual(x);
    expect((await solveAsync(A, b, optionsWith({ [alias]: value }))).x).toEqual(x);
  });

  it('may not contradict it', () => {
    const both = new RegExp(`Both the option ${name} and the option ${alias}`);
    expect(() => run({ [alias]: value, [name]: other })).toThrow(both);
  });
});

it('takes maxSteps for maxIterations in lanczosExtremes, and in no method', () => {
  const older = { maxSteps: 7 };
  expect(lanczosExtremes(poisson.A, older).steps).toBe(7);
  expect(() => solve(poisson.A, poisson.b, { method: 'cg', ...older })).toThrow('Unknown');
});
