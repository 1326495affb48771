import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gallery, innerSolver, Cg, skewPart, solve, SparseMatrix, sumOf } from 'skewsolve';
import { dhIndex, dhMidpoint, staircaseForm } from 'skewsolve/tools';
import { describe, expect, it } from 'vitest';
import { hiddenLadder, skewRadius, systemOf } from '../../../bench/papers/dissipative.js';
import { randomVector } from '../../support/matrices.js';
import {
  dot,
  krylovBasis,
  multiply,
  norm,
  project,
  relativeError,
  residual,
  solveDense,
  subtract,
} from '../../support/reference.js';
import { codeOf, diagonal, dissipativeSystem, fields, iterate, withoutAdjoint } from './support.js';

const pair = ['widlund', 'rapoport'] as const;

describe('widlund and rapoport', () => {
  it.each(fields)('take the Galerkin and the least-residual iterates, %s', (field) => {
    const { A, b, solveH } = dissipativeSystem(field);
    const apply = (v: Float64Array) => multiply(A, v);
    for (const k of [1, 2, 3, 7]) {
      const V = krylovBasis((v) => solveH(apply(v)), solveH(b), k, field);
      const expected = [V, V.map((v) => solveH(apply(v)))].map((W) =>
        project(apply, b, V, W, field),
      );
      for (const [m, method] of pair.entries()) {
        const result = solve(A, b, { method, maxIterations: k, history: true });
        expect(relativeError(result.x, expected[m])).toBeLessThan(1e-12);
        expect(result.history![k] / residual(A, result.x, b)).toBeCloseTo(1, 10);
      }
    }
  });

  it.each([1, 2, 3])('keep their bounds on random system %i', (seed) => {
    const { A, H, b, dualNorm, residualOf } = dissipativeSystem('real', 3 * seed, seed);
    const lambda = skewRadius(A);
    const q = Math.hypot(1, lambda);
    const exact = solveDense(A, b);
    const energy = (e: Float64Array) => Math.sqrt(dot(e, multiply(H, e))[0]);
    let previous = dualNorm(b);
    for (let k = 1; k <= 10; k++) {
      const [galerkin, least] = pair.map((method) => iterate(A, b, { method }, k));
      const size = dualNorm(residualOf(least));
      const R = ((q + 1) / lambda) ** k;
      expect(size).toBeLessThanOrEqual(
        Math.min(previous, dualNorm(residualOf(galerkin)), (2 * dualNorm(b)) / (R + 1 / R)),
      );
      previous = size;
      if (k % 2 === 1) continue;
      expect(energy(subtract(galerkin, exact))).toBeLessThan(
        2 * ((q - 1) / (q + 1)) ** (k / 2) * energy(exact),
      );
    }
  });

  it.each(pair)('%s ends in one step if S = 0, and reports an indefinite H', (method) => {
    const { H, b } = dissipativeSystem('real');
    expect(solve(H, b, { method })).toMatchObject({ converged: true, iterations: 1 });
    const { A, b: load } = gallery.oseen(3);
    for (const result of [solve(A, load, { method }), solve(diagonal(1, -1), [1, 2], { method })]) {
      expect(result.status).toBe('indefinite');
      expect(result.message).toMatch(/dissipative-schur.*staircase.*gmres/);
    }
    const hermitianPart = withoutAdjoint(diagonal(1, -1));
    expect(solve(hermitianPart, [1, 2], { method, hermitianPart }).status).toBe('indefinite');
  });

  it.each(['rapoport', 'fmr', 'hss', 'split-mrs'] as const)(
    '%s takes the parts, and checks them',
    (method) => {
      const { A, H, b } = dissipativeSystem('real');
      const S = skewPart(A);
      for (const parts of [{ hermitianPart: H }, { hermitianPart: H, skewPart: S }]) {
        expect(residual(A, solve(withoutAdjoint(A), b, { method, ...parts }).x, b)).toBeLessThan(
          1e-8,
        );
      }
      const refusal = (parts: object) =>
        codeOf(() => solve(withoutAdjoint(A), b, { method, ...parts }));
      expect(refusal({})).toBe('ERR_STRUCTURE');
      expect(refusal({ hermitianPart: A })).toBe('ERR_STRUCTURE');
      expect(refusal({ hermitianPart: H, skewPart: sumOf(S, S) })).toBe('ERR_STRUCTURE');
      expect(refusal({ hermitianPart: diagonal(1) })).toBe('ERR_SIZE_MISMATCH');
    },
  );

  it('sends an inexact solver for H to fmr', () => {
    const { A, H, b } = dissipativeSystem('real');
    expect(() =>
      solve(A, b, { method: 'rapoport', hermitianSolver: innerSolver(new Cg(H)) }),
    ).toThrow(/'fmr'/);
  });
});

describe('dissipative-schur', () => {
  it.each([...pair, 'gmres'] as const)(
    'solves both sign forms by %s, finding the split',
    (schurMethod) => {
      for (const { A } of [gallery.oseen(5, 0.1), gallery.crouzeixRaviartCavity(3)]) {
        const b = randomVector(A.rows);
        const options = {
          method: 'dissipative-schur',
          outerMethod: schurMethod,
          tolerance: 1e-11,
        } as const;
        expect(relativeError(solve(A, b, options).x, solveDense(A, b))).toBeLessThan(1e-8);
        // Every iterate satisfies the first block row.
        const first = subtract(b, multiply(A, iterate(A, b, options, 2))).subarray(0, 40);
        expect(norm(first)).toBeLessThan(1e-12);
      }
    },
  );

  it('stays sparse for a large second block, and reports dependent constraints', () => {
    const { A, b } = gallery.oseen(40);
    const result = solve(A, b, { method: 'dissipative-schur' });
    expect(residual(A, result.x, b)).toBeLessThan(1e-8);
    expect(result.fill).toBeLessThan(10 * A.nnz);
    expect(
      codeOf(() => solve(A, b, { method: 'dissipative-schur', outerMethod: 'rapoport' })),
    ).toBe('ERR_SIZE_LIMIT');
    expect(codeOf(() => solve(A, b, { method: 'staircase' }))).toBe('ERR_SIZE_LIMIT');
    // prettier-ignore
    const dependent = SparseMatrix.fromDense([[1, 1, 1], [-1, 0, 0], [-1, 0, 0]]);
    expect(solve(dependent, [1, 2, 3], { method: 'dissipative-schur' }).status).toBe('singular');
  });
});

describe('the staircase form', () => {
  it('is unitary and block tridiagonal, with definite pivots', () => {
    const A = hiddenLadder();
    const { basis, pivots, rank } = staircaseForm(A);
    expect(rank).toBe(8);
    const block = (i: number) => (i < 6 ? Math.floor(i / 2) : 9);
    for (const [i, u] of basis.entries()) {
      for (const [j, v] of basis.entries()) {
        expect(dot(u, v)[0]).toBeCloseTo(Number(i === j), 13);
        if (Math.abs(block(i) - block(j)) > 1) expect(dot(u, multiply(A, v))[0]).toBeCloseTo(0, 13);
      }
    }
    expect(pivots).toHaveLength(3);
    for (const [[a, b], [c, d]] of pivots)
      expect(Math.min(a, 4 * a * d - (b + c) ** 2)).toBeGreaterThan(0);
  });

  it('solves in one step, and gives the least-squares solution of least norm', () => {
    const flow = gallery.oseen(4, 0.1);
    expect(solve(flow.A, flow.b, { method: 'staircase', tolerance: 1e-14 })).toMatchObject({
      converged: true,
      iterations: 1,
    });
    const [A, b] = [hiddenLadder(), randomVector(9)];
    const { x, status } = solve(A, b, { method: 'staircase' });
    expect(status).toBe('least-squares');
    expect(norm(multiply(A, subtract(b, multiply(A, x)), true))).toBeLessThan(1e-13);
    expect(dot(staircaseForm(A).basis[8], x)[0]).toBeCloseTo(0, 13);
    expect(solve(diagonal(1, -1), [1, 1], { method: 'staircase' }).status).toBe('indefinite');
  });
});

describe('dissipative Hamiltonian systems', () => {
  const [E, J, R] = systemOf(gallery.massSpring(5, 1).A, gallery.massSpring(5, 0).A, 1);

  it('finds a singular pencil, and refuses parts of the wrong kind', () => {
    expect(dhIndex(diagonal(1, 0), diagonal(0, 0), diagonal(1, 0))).toEqual({
      index: undefined,
      blockSizes: [0, 1, 0, 0, 1],
    });
    expect(codeOf(() => dhIndex(E, R, R))).toBe('ERR_STRUCTURE');
    expect(codeOf(() => dhMidpoint(E, J, diagonal(1), { step: 1 }))).toBe('ERR_SIZE_MISMATCH');
    expect(codeOf(() => dhMidpoint(E, J, R, { step: 0 }))).toBe('ERR_INVALID_ARGUMENT');
  });

  it('takes midpoint steps that keep the energy balance, with matrices or operators', () => {
    const [x, f] = [randomVector(10), randomVector(10, 2)];
    const rhs = multiply(gallery.massSpring(5, 0.1).A, x).map(
      (v, i) => 2 * multiply(E, x)[i] - v + 0.2 * f[i],
    );
    for (const wrap of [(part: SparseMatrix) => part, withoutAdjoint]) {
      using stepper = dhMidpoint(wrap(E), wrap(J), wrap(R), { step: 0.2 });
      expect(
        relativeError(stepper.step(x, f).x, solveDense(gallery.massSpring(5, 0.1).A, rhs)),
      ).toBeLessThan(1e-11);
      const next = stepper.step(x).x;
      const middle = x.map((value, i) => (value + next[i]) / 2);
      expect(stepper.energy(next) - stepper.energy(x)).toBeCloseTo(
        -0.2 * dot(middle, multiply(R, middle))[0],
        9,
      );
    }
  });

  it('runs the example, whose energy falls once the force stops', { timeout: 60_000 }, () => {
    const folder = mkdtempSync(join(tmpdir(), 'skewsolve-'));
    try {
      const path = join(folder, 'energy.svg');
      const output = execFileSync(process.execPath, ['out/examples/port-hamiltonian.js', path], {
        encoding: 'utf8',
      });
      expect(Number(/balance: (\S+)/.exec(output)![1])).toBeLessThan(1e-10);
      const points = /points="([^"]+)"/.exec(readFileSync(path, 'utf8'))![1].split(' ');
      const depths = points.slice(160).map((point) => Number(point.split(',')[1]));
      expect(depths).toEqual(depths.toSorted((a, b) => a - b));
      expect(depths.at(-1)! - depths[0]).toBeGreaterThan(100);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});
