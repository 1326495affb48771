import {
  amg,
  type AmgSettings,
  gallery,
  type Multigrid,
  runtimeInfo,
  setThreads,
  solve,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it, onTestFinished } from 'vitest';
import { following } from '#internal/core/precedents.js';
import {
  bordered,
  entriesOf,
  type Entry,
  fromEntries,
  gridEdges,
  laplacian,
} from '../../support/graphs.js';
import { matrixFree, randomStream, randomVector, scaledMatrix } from '../../support/matrices.js';
import {
  dot,
  multiply,
  norm,
  relativeError,
  residual,
  solveDense,
} from '../../support/reference.js';
import { truss } from '../../support/trusses.js';

const vectorFor = (A: SparseMatrix, seed = 1) =>
  randomVector(A.rows * (A.field === 'complex' ? 2 : 1), seed);

/** The steps of CG, or of GMRES if A is not Hermitian, to a true residual of 1e-8. */
function steps(A: SparseMatrix, settings: AmgSettings = {}) {
  const b = multiply(A, vectorFor(A));
  const method = A.has('hermitian') ? 'cg' : 'gmres';
  const result = solve(A, b, { method, preconditioner: { kind: 'amg', ...settings } });
  expect(residual(A, result.x, b)).toBeLessThan(1e-8);
  return result.iterations;
}

/** The nonzeros of all levels, over those of A. */
const complexity = (A: SparseMatrix) =>
  amg(A).levels.reduce((sum, { nnz }) => sum + nnz, 0) / A.nnz;

function complexFrom(A: SparseMatrix, value: (entry: Entry) => [number, number]) {
  return SparseMatrix.fromCsr({
    ...A.toCsr(),
    field: 'complex',
    values: entriesOf(A).flatMap(value),
  });
}

const square = gallery.poisson(40, 2).A;
const phase = (i: number) => i * i;
/** The Poisson matrix under a change of phase at each node. */
const gauged = complexFrom(square, ([i, j, a]) => [
  a * Math.cos(phase(i) - phase(j)),
  a * Math.sin(phase(i) - phase(j)),
]);
const examples = {
  symmetric: square,
  Hermitian: complexFrom(square, ([i, j, a]) => [a, Math.sign(i - j) * 0.01]),
  nonsymmetric: gallery.convectionDiffusion(40, 2, 0.6).A,
  'complex symmetric': complexFrom(square, ([i, j, a]) => [a, i === j ? 0.05 : 0]),
};

describe.each(Object.entries(examples))('amg on a %s matrix', (_, A) => {
  const [u, v] = [vectorFor(A, 2), vectorFor(A, 3)];

  it('converges in a few steps', () => {
    expect(amg(A).levels.length).toBeGreaterThan(2);
    expect(steps(A)).toBeLessThanOrEqual(14);
  });

  it.each([1, 2, 3])(
    'has the adjoint and the symmetry that it claims, with %i sweeps',
    (sweeps) => {
      const M = amg(A, { smoothingSteps: sweeps });
      const plain = dot(u, M.apply(v), A.field);
      expect(relativeError(dot(M.applyAdjoint(u), v, A.field), plain)).toBeLessThan(1e-11);
      expect(relativeError(dot(M.apply(u), v, A.field), plain) < 1e-11).toBe(M.symmetric);
      expect(M.symmetric).toBe(A.has('hermitian'));
    },
  );

  it('is stored in single precision, which changes little', () => {
    const [single, double] = [amg(A), amg(A, { precision: 'double' })];
    expect([single.precision, double.precision]).toEqual(['single', 'double']);
    expect(relativeError(single.apply(u), double.apply(u))).toBeLessThan(1e-5);
    expect(steps(A)).toBe(steps(A, { precision: 'double' }));
  });

  it('changes only its scale when A is scaled by 2^±300', () => {
    for (const factor of [2 ** 300, 2 ** -300]) {
      const scaled = amg(scaledMatrix(A, factor)).apply(u);
      expect(scaled.map((value) => value * factor)).toEqual(amg(A).apply(u));
    }
  });
});

describe('amg', () => {
  it('takes as few steps on a fine grid as on a coarse one', () => {
    for (const [m, dimensions] of [
      [16, 3],
      [32, 3],
      [48, 3],
      [200, 2],
      [20_000, 1],
    ]) {
      const { A } = gallery.poisson(m, dimensions);
      expect(steps(A)).toBeLessThanOrEqual(13);
      expect(complexity(A)).toBeLessThan(1.7);
    }
  });

  it('is definite, and contracts the error on its own', () => {
    const random = randomStream(4);
    const A = laplacian(
      900,
      gridEdges(30, () => 2 ** Math.round(6 * random())),
      2 ** -10,
    );
    const M = amg(A);
    const energy = (e: Float64Array) => dot(e, multiply(A, e))[0];
    expect(M.definite).toBe(true);
    // Powers of I − M⁻¹A bring out its largest eigenvalue, which is below 1 only if M is definite.
    let error = vectorFor(A);
    for (let k = 0; k < 40; k++) {
      const correction = M.apply(multiply(A, error));
      const next = error.map((value, i) => value - correction[i]);
      expect(energy(next)).toBeLessThan(energy(error));
      error = next;
    }
  });

  it('does not claim to be definite for a matrix that is not', () => {
    const shifted = entriesOf(square).map(([i, j, a]): Entry => [i, j, i === j ? a - 0.1 : a]);
    expect(amg(fromEntries(square.rows, shifted)).definite).toBe(false);
    const negated = scaledMatrix(square, -1);
    const b = vectorFor(negated);
    expect(amg(negated).definite).toBe(false);
    expect(amg(negated).apply(b)).toEqual(
      amg(square)
        .apply(b)
        .map((value) => -value),
    );
  });

  it('stays symmetric, and converges, if the diagonal has both signs', () => {
    const n = square.rows;
    const opposed = entriesOf(square).flatMap(([i, j, a]): Entry[] => [
      [i, j, a],
      [i + n, j + n, -a],
    ]);
    const A = fromEntries(2 * n, opposed);
    const [M, u, v] = [amg(A), vectorFor(A, 2), vectorFor(A, 3)];
    expect(relativeError(dot(M.apply(u), v), dot(u, M.apply(v)))).toBeLessThan(1e-10);
    const { x } = solve(A, multiply(A, u), {
      method: 'gmres',
      preconditioner: M,
      maxIterations: 12,
    });
    expect(relativeError(x, u)).toBeLessThan(1e-6);
  });

  it('follows anisotropy and jumps', () => {
    const anisotropic = gridEdges(80, (_, axis) => (axis === 0 ? 1 : 2 ** -10));
    const layered = gridEdges(80, (node) => (Math.floor(node / 800) % 2 === 0 ? 1 : 2 ** 20));
    for (const edges of [anisotropic, layered]) {
      expect(steps(laplacian(6400, edges, 2 ** -20))).toBeLessThanOrEqual(15);
    }
  });

  it('solves singular Neumann problems, also in many separate parts', () => {
    const islands = gridEdges(60).filter(([i, j]) => j === i + 1 || Math.floor(i / 60) % 2 === 0);
    const pairs = Array.from({ length: 500 }, (_, k): Entry => [2 * k, 2 * k + 1, 0.1 + k]);
    const singular = [
      laplacian(3600, gridEdges(60)),
      laplacian(3600, islands),
      laplacian(1000, pairs),
    ];
    for (const A of singular) {
      expect(amg(A).definite).toBe(true);
      expect(steps(A)).toBeLessThanOrEqual(14);
    }
  });

  it('stays sparse beside a dense row and column, and on a random graph', () => {
    const random = randomStream(6);
    const edges = Array.from({ length: 20_000 }, (_, k): Entry => {
      return [k % 5000, Math.floor(5000 * Math.abs(random()) ** 3), 1];
    });
    for (const A of [bordered(square, -1e-3, 4), laplacian(5000, edges, 2 ** -10)]) {
      expect(complexity(A)).toBeLessThan(2.2);
      expect(steps(A)).toBeLessThanOrEqual(15);
    }
  });

  it('only smooths a matrix whose diagonal dominates', () => {
    const A = laplacian(900, gridEdges(30), 100);
    expect(amg(A).levels).toEqual([{ size: 900, nnz: A.nnz }]);
    expect(steps(A)).toBeLessThanOrEqual(5);
  });

  it('is the inverse of a small matrix, even one that needs pivoting', () => {
    const A = SparseMatrix.fromDense([
      [1e-9, 2, 0],
      [1, 1, 3],
      [0, 5, 1],
    ]);
    expect(relativeError(amg(A).apply([1, 2, 3]), solveDense(A, [1, 2, 3]))).toBeLessThan(1e-9);
    expect(amg(fromEntries(0, [])).apply([])).toHaveLength(0);
  });

  it('uses the rigid motions of an elastic body', () => {
    const { A, rigid } = truss([240, 12]);
    const withRotation = steps(A, { blockSize: 2, nearNullspace: rigid });
    expect(withRotation).toBeLessThanOrEqual(15);
    expect(withRotation).toBeLessThan(steps(A, { blockSize: 2 }));
    expect(steps(A, { blockSize: 2 })).toBeLessThan(steps(A, { blockSize: 1 }));
    const redundant = [...rigid, rigid[0], rigid[0].map(() => 0)];
    expect(steps(A, { blockSize: 2, nearNullspace: redundant })).toBeLessThanOrEqual(15);
  });

  it('uses a complex near null space', () => {
    const vector = Array.from({ length: 1600 }, (_, i) => [Math.cos(phase(i)), Math.sin(phase(i))]);
    expect(steps(gauged, { nearNullspace: [vector.flat()] })).toBeLessThanOrEqual(12);
    expect(steps(gauged)).toBeGreaterThan(20);
  });

  it('works the same on several threads', () => {
    const { threads } = runtimeInfo();
    onTestFinished(() => {
      setThreads(threads);
    });
    const { A } = gallery.poisson(40, 3);
    const flow = gallery.convectionDiffusion(40, 3, 0.5).A;
    const [u, v] = [vectorFor(A, 2), vectorFor(A, 3)];
    setThreads(1);
    const serial = amg(A).apply(u);
    setThreads(3);
    expect(relativeError(amg(A).apply(u), serial)).toBeLessThan(1e-9);
    const M = amg(flow);
    const gap = dot(M.applyAdjoint(u), v)[0] - dot(u, M.apply(v))[0];
    expect(Math.abs(gap)).toBeLessThan(1e-13 * norm(u) * norm(M.apply(v)));
    expect(steps(flow)).toBeLessThanOrEqual(14);
  });

  it('gives the same bits on any number of threads, also with nodes', () => {
    const { threads } = runtimeInfo();
    onTestFinished(() => {
      setThreads(threads);
    });
    for (const A of [truss([500, 8]).A, gallery.convectionDiffusion(150, 2, 0.5).A]) {
      const [one, three] = [1, 3].map((count) => {
        setThreads(count);
        return amg(A).apply(vectorFor(A));
      });
      expect(relativeError(three, one)).toBe(0);
    }
  });

  it('keeps double precision where single would cost steps or cannot hold the entries', () => {
    const floating = laplacian(
      900,
      gridEdges(30, (node) => (node < 450 ? 0.1 : 1e9 / 3)),
    );
    const A = fromEntries(900, [...entriesOf(floating), [0, 0, 1]]);
    expect(amg(A).precision).toBe('double');
    expect(amg(A, { precision: 'single' }).precision).toBe('single');
    const penalized = (penalty: number) =>
      fromEntries(1600, [...entriesOf(square), [0, 0, penalty]]);
    expect(amg(penalized(1e30)).precision).toBe('single');
    expect(amg(penalized(1e100), { precision: 'single' }).precision).toBe('double');
    const lopsided = fromEntries(1600, [...entriesOf(square), [0, 9, 1e50]]);
    expect(amg(lopsided, { precision: 'single' }).precision).toBe('double');
  });

  it('keeps its aggregates for new values on the same pattern', () => {
    const withWeights = (m: number, across: number) =>
      laplacian(
        m * m,
        gridEdges(m, (_, axis) => (axis === 0 ? 1 : across)),
        0.01,
      );
    const sizes = ({ levels }: Multigrid) => levels.map(({ size }) => size);
    const earlier = amg(withWeights(40, 1));
    const A = withWeights(40, 0.25);
    const M = following(earlier, () => amg(A));
    expect(sizes(M)).toEqual(sizes(earlier));
    expect(sizes(M)).not.toEqual(sizes(amg(A)));
    const x = vectorFor(A);
    const result = solve(A, multiply(A, x), { method: 'cg', preconditioner: M });
    expect(relativeError(result.x, x)).toBeLessThan(1e-6);
    expect(result.iterations).toBeLessThanOrEqual(20);

    const other = laplacian(1600, gridEdges(40).slice(0, 2000), 0.01);
    expect(following(earlier, () => amg(other)).apply(x)).toEqual(amg(other).apply(x));
  });

  it('refuses what it cannot use', () => {
    expect(() => amg(gallery.iso(4).A)).toThrow(/row 0 has one.*'ilut'/);
    expect(() => amg(matrixFree(square))).toThrow(/entries/);
    expect(() => amg(square, { blockSize: 3 })).toThrow(/blockSize is 3.*1600/);
    expect(() => amg(square, { nearNullspace: [[1, 2]] })).toThrow(
      /nearNullspace\[0\] has length 2/,
    );
    const notFinite = new Float64Array(1600).fill(NaN);
    expect(() => amg(square, { nearNullspace: [notFinite] })).toThrow(/\[0\]\[0\] is NaN/);
  });
});
