import {
  type Field,
  type SingularOptions,
  singularTriplets,
  singularTripletsAsync,
  type SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import {
  cosines,
  departure,
  fromEntries,
  product,
  tridiagonal,
  unitary,
} from '../support/known-spectra.js';
import { matrixFree } from '../support/matrices.js';
import { addScaled, multiply, norm } from '../support/reference.js';
import { range } from '../support/spectra.js';

function withValues(rows: number, cols: number, field: Field, valueAt: (k: number) => number) {
  const values = range(Math.min(rows, cols)).map(valueAt);
  const diagonal = fromEntries(
    rows,
    cols,
    values.map((value, k) => [k, k, value]),
  );
  return { A: product(unitary(rows, field, 1), diagonal, unitary(cols, field, 2)), values };
}

function check(
  { A, values }: { A: SparseMatrix; values: number[] },
  options: SingularOptions,
  isOperator = false,
) {
  const result = singularTriplets(isOperator ? matrixFree(A) : A, options);
  expect(result.message).toMatch(/^Every residual/);
  expect(result.values).toHaveLength(options.count);
  const expected = values.toSorted((p, q) => (options.which === 'smallest' ? p - q : q - p));
  for (const [k, value] of result.values.entries()) {
    const allowed = 1e-10 * expected[k] + 1e-13 * Math.max(...values);
    const [u, v] = [result.left[k], result.right[k]];
    expect(Math.abs(value - expected[k])).toBeLessThanOrEqual(allowed);
    expect(norm(addScaled(multiply(A, v), [-value, 0], u))).toBeLessThanOrEqual(allowed);
    expect(norm(addScaled(multiply(A, u, true), [-value, 0], v))).toBeLessThanOrEqual(allowed);
  }
  expect(departure(result.left, A.field)).toBeLessThan(1e-12);
  expect(departure(result.right, A.field)).toBeLessThan(1e-12);
  return result;
}

const families: Record<string, (k: number) => number> = {
  'six copies of each value': (k) => 1 + Math.floor(k / 6),
  'a cluster': (k) => (k < 5 ? 1 + k * 1e-9 : 2 + Math.min(k, 100 + k * 1e-9)),
  'steep decay': (k) => Math.max(10 ** -k, 1e-10 / (1 + k)),
  'a few tiny values': (k) => (k < 4 ? 10 ** (-3 * (k + 1)) : 1 + k / 50),
  'three zeros': (k) => Math.max(0, k - 2),
  'rank three': (k) => Math.max(0, 3 - k),
  'only zeros': () => 0,
};

describe.each(['largest', 'smallest'] as const)('the %s singular triplets', (which) => {
  describe.each([
    [130, 130, 'real'],
    [170, 120, 'real'],
    [120, 150, 'complex'],
    [9, 14, 'real'],
    [12, 12, 'complex'],
  ] as const)('of a %i×%i %s matrix', (rows, cols, field) => {
    it.each(Object.keys(families))('with %s', (family) => {
      const count = rows > 100 ? 8 : rows;
      check(withValues(rows, cols, field, families[family]), { count, which });
    });
  });

  it('match the closed form of a difference matrix', () => {
    const values = cosines(300).map((c) => 2 - 2 * c);
    check({ A: tridiagonal(300, [-1, 2, -1]), values }, { count: 5, which });
  });

  it.each([40, 600])('of an operator with %i rows', (rows) => {
    const example = withValues(rows, rows - 9, 'real', (k) =>
      k < 2 ? 0 : 1 + Math.floor(k / 3) ** 0.5,
    );
    check(example, { count: 5, which }, true);
  });

  it.each([2 ** 300, 2 ** -300])('do not depend on the scale %d', (scale) => {
    check(
      withValues(140, 110, 'real', (k) => scale * (k + 1)),
      { count: 3, which },
    );
  });

  it('come the same off the event loop, and stop at a limit', async () => {
    const { A } = withValues(300, 200, 'real', (k) => 100 + k);
    const { values } = await singularTripletsAsync(A, { count: 3, which });
    expect(values).toEqual(singularTriplets(A, { count: 3, which }).values);
    expect(singularTriplets(A, { count: 3, which, maxIterations: 40 })).toMatchObject({
      status: 'max-iterations',
      iterations: 40,
    });
    expect(singularTriplets(A, { count: 3, which, timeLimitMs: 0 }).status).toBe('time-limit');
  });
});

it('singularTriplets checks its arguments', () => {
  const { A } = withValues(3, 2, 'real', (k) => k + 1);
  expect(singularTriplets(A, { count: 0 })).toMatchObject({ converged: true, left: [] });
  expect(() => singularTriplets(A, { count: 3 })).toThrow(/count is 3.*at most 2/);
  const oneWay = { ...matrixFree(A), multiplyAdjoint: undefined };
  expect(() => singularTriplets(oneWay, { count: 1 })).toThrow(/multiplyAdjoint/);
});
