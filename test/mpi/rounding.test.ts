// Structure that holds only to rounding must be judged as it is in one process.
import { type Csr, type Field, gallery, SparseMatrix, type Structure } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { randomMatrix, randomStream, randomVector } from '../support/matrices.js';
import { multiply, relativeError } from '../support/reference.js';
import { batch } from './jobs.js';

function blurred(A: SparseMatrix, level: number): Csr {
  const [csr, random] = [A.toCsr(), randomStream(3)];
  return { ...csr, values: csr.values.map((value) => value * (1 + level * random())) };
}

const dense = (rows: number[][]) => SparseMatrix.fromDense(rows).toCsr();
const kinds: [Field, Structure][] = [
  ['real', 'symmetric'],
  ['real', 'skew'],
  ['real', 'shifted-skew'],
  ['complex', 'symmetric'],
  ['complex', 'hermitian'],
  ['complex', 'skew'],
  ['complex', 'skew-hermitian'],
];

describe.each([[[0, 1]], [[0, 0.34, 0.34, 0.67, 1]]])('on the shares %j', (shares) => {
  const add = batch(shares);
  const judged = (csr: Csr, structure?: Structure) => {
    const b = randomVector(csr.rows * (csr.field === 'complex' ? 2 : 1));
    return { b, answer: add({ csr, b, structure, applyOnly: true }) };
  };

  for (const [field, structure] of kinds) {
    const diagonal = structure === 'hermitian' ? 0 : 4;
    const A = randomMatrix(60, { field, structure, diagonal });
    const [fine, coarse] = [2 ** -50, 2 ** -24].map((level) => blurred(A, level));
    const [found, missed, declared] = [judged(fine), judged(coarse), judged(coarse, structure)];
    const refused = judged(blurred(A, 1e-3), structure);
    it(`finds a ${field} matrix ${structure}, and keeps its entries`, () => {
      expect(found.answer().structure).toBe(structure);
      expect(missed.answer().structure).toBe('general');
      expect(declared.answer().structure).toBe(structure);
      const { images } = declared.answer();
      expect(relativeError(images[0], multiply(coarse, declared.b))).toBeLessThan(1e-15);
      expect(refused.answer().code).toBe('ERR_STRUCTURE');
      expect(refused.answer().message).toMatch(`declared ${structure}, but A[`);
    });
  }

  // prettier-ignore
  const cases: [string, Structure, Csr][] = [
    ['noise against an absent entry', 'symmetric', dense([[2, 1, 1e-17], [1, 2, 1], [0, 1, 2]])],
    ['asymmetry beside a penalty', 'general', dense([[1e30, 0, 1], [0, 2, 0], [1.001, 0, 2]])],
    ['noise on a diagonal', 'skew', dense([[1e-17, 1, 0], [-1, 0, 2], [0, -2, -1e-17]])],
  ];
  for (const [name, structure, csr] of cases) {
    const { answer } = judged(csr);
    it(`judges ${name}`, () => {
      expect([answer().structure, SparseMatrix.fromCsr(csr).structure]).toEqual([
        structure,
        structure,
      ]);
    });
  }

  const csr = blurred(gallery.poisson(8).A, 2 ** -24);
  const x = randomVector(csr.rows);
  const options = { tolerance: 1e-13 };
  const solved = add({ csr, b: multiply(csr, x), structure: 'symmetric', options });
  it('solves for the entries as given, by cg', () => {
    expect(solved().method).toBe('cg');
    expect(relativeError(solved().x, x)).toBeLessThan(1e-11);
  });

  const wide = judged(randomMatrix(3, { cols: 5 }).toCsr(), 'symmetric');
  const complex = judged(randomMatrix(6, { field: 'complex' }).toCsr(), 'shifted-skew');
  it('refuses a structure that the shape or the field rules out', () => {
    expect(wide.answer().message).toMatch('it is not square');
    expect(complex.answer().message).toMatch('only a real matrix');
  });
});
