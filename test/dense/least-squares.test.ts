import { complex, im, re, type Scalar } from '#internal/core/scalar.js';
import { solveLeastSquares } from '#internal/dense/least-squares.js';
import { Matrix, pseudoInverse } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { randomStream } from '../support/matrices.js';
import { relativeError } from '../support/reference.js';

const interleaved = (x: Scalar[]) => x.flatMap((entry) => [re(entry), im(entry)]);

/** The real matrix that acts on interleaved vectors as these columns do. */
const realForm = (columns: Scalar[][]) =>
  new Matrix(
    columns.flatMap((column) => [interleaved(column), column.flatMap((a) => [-im(a), re(a)])]),
  ).transpose();

describe.each(['real', 'complex'])('dense %s least squares', (field) => {
  const random = randomStream(5);
  const vector = (length: number) =>
    Array.from({ length }, () => (field === 'real' ? random() : complex(random(), random())));

  it.each([
    { rows: 9, independent: 5, repeated: 0 },
    { rows: 6, independent: 6, repeated: 0 },
    { rows: 4, independent: 7, repeated: 0 },
    { rows: 9, independent: 3, repeated: 3 },
  ])('matches the pseudoinverse for %o', ({ rows, independent, repeated }) => {
    const distinct = Array.from({ length: independent }, () => vector(rows));
    const columns = [...distinct.slice(0, repeated), ...distinct];
    const b = vector(rows);
    const inverse = pseudoInverse(realForm(columns), 1e-12);
    const expected = inverse.mmul(Matrix.columnVector(interleaved(b))).to1DArray();
    for (const scale of [1, 2 ** 600, 2 ** -600]) {
      const scaled = (x: Scalar[]) => x.map((a) => complex(re(a) * scale, im(a) * scale));
      const { x, rank } = solveLeastSquares(columns.map(scaled), scaled(b));
      expect(rank).toBe(Math.min(rows, independent));
      expect(relativeError(interleaved(x), expected)).toBeLessThan(1e-12);
    }
  });

  it('gives zero for a zero matrix', () => {
    expect(solveLeastSquares([[0, 0]], vector(2))).toEqual({ x: [0], rank: 0 });
  });
});
