import { type Field, gallery } from 'skewsolve';
import { filteredLanczos, lanczosExtremes, negativeEigenpairs } from 'skewsolve/tools';
import { describe, expect, it } from 'vitest';
import { matrixFree, randomStream, scaledMatrix } from '../support/matrices.js';
import { addScaled, dot, multiply, norm } from '../support/reference.js';
import { diagonal, range, rings, rising } from '../support/spectra.js';

function expectValues(values: ArrayLike<number>, expected: number[], tolerance: number) {
  expect(values).toHaveLength(expected.length);
  for (const [k, value] of expected.entries()) {
    expect(Math.abs(values[k] - value)).toBeLessThan(tolerance * Math.abs(value) + 1e-14);
  }
}

function expectOrthonormal(vectors: Float64Array[], field: Field) {
  const errors = vectors.flatMap((v, i) =>
    vectors.map((w, j) => Math.hypot(dot(v, w, field)[0] - Number(i === j), dot(v, w, field)[1])),
  );
  expect(norm(errors)).toBeLessThan(1e-12);
}

describe('filteredLanczos', () => {
  it.each([
    ['smallest', 'exact'],
    ['smallest', 'chebyshev'],
    ['largest', 'exact'],
  ] as const)('repeats the %s eigenvalues of 3-D Poisson, with %s shifts', (which, shifts) => {
    const line = range(8).map((k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / 9));
    const all = rising(line.flatMap((x) => line.flatMap((y) => line.map((z) => x + y + z))));
    const { A } = gallery.poisson(8);
    const { values, vectors, converged } = filteredLanczos(A, { count: 9, which, shifts });
    expect(converged).toBe(true);
    expectValues(values, (which === 'smallest' ? all : all.toReversed()).slice(0, 9), 1e-10);
    expectOrthonormal(vectors, 'real');
    for (const [k, v] of vectors.entries()) {
      expect(norm(addScaled(multiply(A, v), [-values[k], 0], v))).toBeLessThan(1e-6 * values[k]);
    }
  });

  it('judges an eigenvalue by its own size, however large A is', () => {
    const spectrum = range(200).map((i) => (i < 195 ? 1 + (i >> 1) : 1e7 * i));
    const { values, converged } = filteredLanczos(diagonal(spectrum));
    expect(converged).toBe(true);
    expectValues(values, [1, 1, 2], 1e-10);
  });

  it.each([2 ** -300, 2 ** 300])('is indifferent to the scale %d', (scale) => {
    const { A, spectrum } = rings('real', 30, 1, 1);
    const values = filteredLanczos(scaledMatrix(A, scale)).values.map((value) => value / scale);
    expectValues(values, spectrum.slice(0, 3), 1e-10);
  });

  it('is converged only if it is right, wherever the cycles run out', () => {
    const { A, spectrum } = rings('real', 40, 2);
    const results = range(12).map((k) => filteredLanczos(A, { count: 5, maxCycles: 1 + 4 * k }));
    expect([results[0].converged, results[11].converged]).toEqual([false, true]);
    for (const { values } of results.filter(({ converged }) => converged)) {
      expectValues(values, spectrum.slice(0, 5), 1e-10);
    }
  });
});

describe.each(['real', 'complex'] as const)('on %s graph Laplacians', (field) => {
  it('filteredLanczos finds a zero for each component, and the small values after them', () => {
    const { A, spectrum } = rings(field, 150, 2);
    const { values, vectors, converged } = filteredLanczos(A, { count: 7 });
    expect(converged).toBe(true);
    expectValues(values, spectrum.slice(0, 7), 1e-10);
    expectOrthonormal(vectors, field);
  });

  it('negativeEigenpairs finds every copy, however near zero, and no zero', () => {
    const second = rings(field, 40, 3).spectrum[3];
    for (const [shift, count] of [
      [0, 0],
      [-1e-10, 3],
      [-second, 3],
      [-second - 1e-9, 9],
    ]) {
      const { A, spectrum } = rings(field, 40, 3, shift);
      const { values, vectors, converged } = negativeEigenpairs(A);
      expect(converged).toBe(true);
      expectValues(values, spectrum.slice(0, count), 1e-6);
      expectOrthonormal(vectors, field);
    }
  });

  it('lanczosExtremes is converged only within its tolerance of both ends', () => {
    const { A, spectrum } = rings(field, 1200, 1, 1e-6);
    const { smallest, largest, converged } = lanczosExtremes(A);
    expect(converged).toBe(true);
    expectValues([smallest, largest], [spectrum[0], spectrum[1199]], 0.01);
    expect(lanczosExtremes(A, { maxIterations: 400 }).converged).toBe(false);
  });
});

it('lanczosExtremes goes on where a Ritz value rests short of the end', () => {
  const A = diagonal(range(100).map((i) => 10 ** (-i / 16)));
  const least = 10 ** (-99 / 16);
  expect(lanczosExtremes(A, { variant: 'paper' }).smallest).toBeGreaterThan(1.05 * least);
  expectValues([lanczosExtremes(A, { maxIterations: 5000 }).smallest], [least], 0.01);
});

it('does not trust the recurrence where products are inexact', () => {
  const { A } = rings('real', 100, 1, -0.01);
  const random = randomStream(1);
  const inexact = {
    ...matrixFree(A, 'symmetric'),
    multiply: (x: Float64Array) => A.multiply(x).map((entry) => entry + 1e-5 * random()),
  };
  expect(filteredLanczos(inexact, { maxCycles: 300 }).converged).toBe(false);
  expect(negativeEigenpairs(inexact).converged).toBe(false);
});
