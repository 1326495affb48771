import {
  adjointOf,
  blockOperator,
  type Field,
  type LinearOperator,
  productOf,
  shifted,
  skewPart,
  solve,
  type SparseMatrix,
  sumOf,
  symmetricPart,
  toSparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { matrixFree, randomMatrix, randomVector } from '../support/matrices.js';
import { addScaled, dot, multiply, relativeError, residual } from '../support/reference.js';

const n = 12;

/** Checks products with a complex vector, and that the adjoint is one: y*(Ax) = (A*y)*x. */
function expectActsAs(A: LinearOperator, expected: (x: Float64Array) => ArrayLike<number>) {
  const [x, y] = [randomVector(2 * A.cols, 3), randomVector(2 * A.rows, 4)];
  const image = A.multiply(x, undefined, { field: 'complex' });
  expect(relativeError(image, expected(x))).toBeLessThan(1e-14);
  const back = A.multiplyAdjoint(y, undefined, { field: 'complex' });
  expect(relativeError(dot(back, x, 'complex'), dot(y, image, 'complex'))).toBeLessThan(1e-13);
}

describe.each<Field>(['real', 'complex'])('%s operators', (field) => {
  const [A, B] = [1, 2].map((seed) => randomMatrix(n, { field, seed, diagonal: 4 }));
  const tall = randomMatrix(n, { field, cols: 5, diagonal: 2 });
  const zero = new Float64Array(2 * n);

  describe.each([
    ['from matrices', (M: SparseMatrix) => M],
    ['matrix-free', matrixFree],
  ])('%s', (_name, given) => {
    it('shift and add', () => {
      expectActsAs(shifted(given(A), { re: 2, im: -1 }), (x) =>
        addScaled(multiply(A, x), [2, -1], x),
      );
      expectActsAs(sumOf(given(A), B, 1, { re: 0, im: 3 }), (x) =>
        addScaled(multiply(A, x), [0, 3], multiply(B, x)),
      );
    });

    it('multiply and transpose', () => {
      const product = productOf(adjointOf(given(tall)), given(A));
      expectActsAs(product, (x) => multiply(tall, multiply(A, x), true));
    });

    it('split into parts that know their structure', () => {
      const part = (sign: number) => (x: Float64Array) =>
        addScaled(zero, [0.5, 0], addScaled(multiply(A, x), [sign, 0], multiply(A, x, true)));
      expectActsAs(symmetricPart(given(A)), part(1));
      expectActsAs(skewPart(given(A)), part(-1));
      expect(symmetricPart(given(A)).has('hermitian')).toBe(true);
      expect(skewPart(given(A)).has('skew-hermitian')).toBe(true);
      expect(shifted(skewPart(given(A)), 2).structure).toBe(
        field === 'real' ? 'shifted-skew' : 'general',
      );
    });

    it('join into blocks', () => {
      const K = blockOperator([
        [given(A), tall],
        [adjointOf(tall), null],
      ]);
      expect([K.rows, K.split]).toEqual([n + 5, n]);
      expectActsAs(K, (x) => {
        const [u, p] = [x.subarray(0, 2 * n), x.subarray(2 * n)];
        return [
          ...addScaled(multiply(A, u), [1, 0], multiply(tall, p)),
          ...multiply(tall, u, true),
        ];
      });
    });
  });

  it('assemble into the same matrix, after their operands are disposed of', () => {
    const C = randomMatrix(n, { field, cols: 5, diagonal: 2 });
    const gram = productOf(adjointOf(C), C);
    const K = blockOperator([
      [A, C],
      [null, shifted(gram, 1)],
    ]);
    C.dispose();
    const matrix = toSparseMatrix(K);
    expectActsAs(K, (x) => multiply(matrix, x));
    expect(toSparseMatrix(gram).has('hermitian')).toBe(true);
    const b = randomVector(field === 'real' ? K.rows : 2 * K.rows);
    expect(residual(matrix, solve(K, b).x, b)).toBeLessThan(1e-8);
  });

  it.each(['symmetric', 'hermitian', 'skew', 'skew-hermitian'] as const)(
    'take their adjoint from being declared %s',
    (structure) => {
      const M = randomMatrix(n, { field, structure });
      const operator = {
        rows: n,
        cols: n,
        field,
        structure,
        multiply: (x: Float64Array) => [...multiply(M, x)],
      };
      expectActsAs(adjointOf(operator), (x) => multiply(M, x, true));
    },
  );

  it('refuse sizes that do not fit', () => {
    expect(() => sumOf(A, tall)).toThrow(/12×12 and 12×5/);
    expect(() => productOf(tall, A)).toThrow(/12×5 and 12×12/);
    expect(() => shifted(tall, 1)).toThrow(/square/);
    expect(() => shifted(A, NaN)).toThrow(/shift is NaN/);
    expect(() =>
      blockOperator([
        [A, tall],
        [tall, null],
      ]),
    ).toThrow(/blocks\[\d\]\[\d\] is 12×5/);
    expect(() => toSparseMatrix(matrixFree(A))).toThrow(/no entries/);
  });
});

describe('a matrix-free operator', () => {
  const b = [1, 2];

  it.each([
    [() => [1], /result of multiply has length 1; expected 2/],
    [() => Promise.resolve([1, 2]), /must not be asynchronous/],
  ])('that misbehaves gets a clear error', (multiply, message) => {
    expect(() => solve({ rows: 2, cols: 2, multiply }, b)).toThrow(message);
  });

  it('that returns NaN gives a finite result', () => {
    const result = solve({ rows: 2, cols: 2, multiply: () => [NaN, 1] }, b, { method: 'gmres' });
    expect(result).toMatchObject({
      converged: false,
      x: Float64Array.of(0, 0),
      relativeResidual: 1,
    });
  });

  it('without an adjoint is refused by a method that needs one', () => {
    const identity = { rows: 2, cols: 2, multiply: (x: Float64Array) => x };
    expect(() => solve(identity, b, { method: 'lsqr' })).toThrow(/multiplyAdjoint/);
  });
});
