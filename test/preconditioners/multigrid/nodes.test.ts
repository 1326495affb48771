import { amg, type AmgSettings, gallery, solve, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { entriesOf, type Entry, fromEntries } from '../../support/graphs.js';
import { randomVector, scaledMatrix } from '../../support/matrices.js';
import { dot, multiply, relativeError } from '../../support/reference.js';
import { truss } from '../../support/trusses.js';

/** The steps of CG, or of GMRES if A is not Hermitian, which must find the x that b was made from. */
function steps(A: SparseMatrix, settings: AmgSettings = {}, more: object = {}) {
  const x = randomVector(A.rows * (A.field === 'complex' ? 2 : 1));
  const method = A.has('hermitian') ? 'cg' : 'gmres';
  const preconditioner = { kind: 'amg', ...settings } as const;
  const result = solve(A, multiply(A, x), { method, preconditioner, tolerance: 1e-11, ...more });
  expect(relativeError(result.x, x)).toBeLessThan(1e-5);
  return result.iterations;
}

describe.each([
  [2, truss([80, 8])],
  [3, truss([30, 4, 4], 0.1)],
])('amg on an elastic body in %i dimensions', (d, { A, points, rigid }) => {
  const [u, v] = [randomVector(A.rows, 2), randomVector(A.rows, 3)];

  it('finds the nodes', () => {
    const M = amg(A);
    expect(M.blockSize).toBe(d);
    expect(M.apply(u)).toEqual(amg(A, { blockSize: d }).apply(u));
    expect(relativeError(dot(M.apply(u), v), dot(u, M.apply(v)))).toBeLessThan(1e-11);
    expect(steps(A)).toBeLessThan(0.8 * steps(A, { blockSize: 1 }));
  });

  it('makes the rigid motions from coordinates in any form, place and unit', () => {
    const expected = amg(A, { nearNullspace: rigid }).apply(u);
    const ofUnknowns = points.flatMap((point) => point.map(() => point));
    const far = points.map((point) => point.map((x) => 2 ** -200 * (x + 1e4)));
    for (const coordinates of [points, points.flat(), ofUnknowns, ofUnknowns.flat(), far]) {
      expect(relativeError(amg(A, { coordinates }).apply(u), expected)).toBeLessThan(0.2);
      expect(steps(A, { coordinates })).toBeLessThan(0.6 * steps(A));
    }
  });

  it('changes only its scale when A is scaled by 2^±300', () => {
    for (const settings of [{}, { coordinates: points }]) {
      for (const factor of [2 ** 300, 2 ** -300]) {
        const M = amg(scaledMatrix(A, factor), settings);
        expect(M.precision).toBe('single');
        expect(M.apply(u).map((value) => value * factor)).toEqual(amg(A, settings).apply(u));
      }
    }
  });

  it('copes with supports that have removed some components of some nodes', () => {
    const unknowns = Array.from(u.keys());
    const isHeld = (i: number) => Math.floor(i / d) % 7 === 3 && i % d === Math.floor(i / 7) % d;
    const free = unknowns.filter((i) => !isHeld(i));
    const B = A.submatrix(free, free);
    const nearNullspace = rigid.map((motion) => free.map((i) => motion[i]));
    const coordinates = free.map((i) => points[Math.floor(i / d)]);
    const best = steps(B, { nearNullspace });
    expect(amg(B).blockSize).toBe(d);
    expect(steps(B)).toBeLessThanOrEqual(steps(B, { blockSize: 1 }));
    expect(steps(B, { coordinates })).toBeLessThanOrEqual(best + 1);

    const indices = unknowns.filter(isHeld);
    const fixed = { indices, values: indices.map((i) => randomVector(A.rows)[i]) };
    expect(steps(A, { coordinates: points }, { fixed })).toBeLessThanOrEqual(best + 3);
  });

  it('takes its coordinates along when the unknowns are renumbered', () => {
    const settings = { coordinates: points };
    expect(steps(A, settings, { renumber: true })).toBeLessThan(0.7 * steps(A));
  });
});

describe('amg with nodes', () => {
  const { A, points } = truss([40, 6], 0.1);

  it('uses them for complex and nonsymmetric matrices too', () => {
    const damped = SparseMatrix.fromCsr({
      ...A.toCsr(),
      field: 'complex',
      values: entriesOf(A).flatMap(([, , a]) => [a, 0.1 * a]),
    });
    const lopsided = entriesOf(A).map(([i, j, a]): Entry => [i, j, a * (1 + (i % 3) / 50)]);
    for (const B of [damped, fromEntries(A.rows, lopsided)]) {
      expect(amg(B).blockSize).toBe(2);
      expect(steps(B, { coordinates: points })).toBeLessThan(steps(B, { blockSize: 1 }));
    }
  });

  it.each([4, 5, 6])('takes %i unknowns at a node', (size) => {
    const coupling = Array.from({ length: size }, (_, i) =>
      Array.from({ length: size }, (_, j) => 0.6 ** Math.abs(i - j)),
    );
    const B = gallery.poisson(20, 2).A.kron(SparseMatrix.fromDense(coupling));
    expect(amg(B).blockSize).toBe(size);
    expect(steps(B)).toBeLessThanOrEqual(20);
  });

  it('does not take the pattern of one field for nodes', () => {
    const pairs = SparseMatrix.fromDense([
      [1, 1],
      [1, 1],
    ]);
    const inside = SparseMatrix.fromDense([
      [9, -9],
      [-9, 9],
    ]);
    const parts = [gallery.poisson(20, 2).A.kron(pairs), SparseMatrix.identity(400).kron(inside)];
    expect(amg(fromEntries(800, parts.flatMap(entriesOf))).blockSize).toBe(1);
  });

  it('refuses coordinates that it cannot use', () => {
    const build = (coordinates: unknown) => () => amg(A, { coordinates } as AmgSettings);
    expect(build(points.slice(1))).toThrow(/239 points.*480 unknowns in 240 nodes/);
    expect(build(points.flat().slice(1))).toThrow(/479 numbers/);
    expect(build([])).toThrow(/at least one point/);
    expect(build([[1], [2]])).toThrow(/coordinates\[0\].*2 or 3/);
    expect(build([[1, 2], [3], [4, 5]])).toThrow(/coordinates\[1\].*2 finite numbers/);
    expect(build([1, NaN])).toThrow(/coordinates\[1\] is NaN/);
    expect(build(3)).toThrow(/coordinates/);
  });
});
