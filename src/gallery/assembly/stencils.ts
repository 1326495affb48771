// One-dimensional stencils, and their Kronecker products.
import { checkOption } from '../../core/options.js';
import type { Tridiagonal } from './builder.js';

export interface Stencil {
  rows: number;
  cols: number;
  entries: [row: number, column: number, value: number][];
}

export function checkSize(name: string, size: number, min: number, max: number): void {
  checkOption(name, size, { type: 'integer', min, max });
}

/** A tridiagonal Toeplitz matrix, whose first and last diagonal entries may differ. */
export function tridiagonal(
  n: number,
  [below, on, above]: Tridiagonal,
  [first, last] = [on, on],
): Stencil {
  const entries: Stencil['entries'] = [];
  for (let i = 0; i < n; i++) {
    if (i > 0) entries.push([i, i - 1, below], [i - 1, i, above]);
    entries.push([i, i, i === 0 ? first : i === n - 1 ? last : on]);
  }
  return { rows: n, cols: n, entries: entries.filter(([, , value]) => value !== 0) };
}

export const identity = (n: number): Stencil => tridiagonal(n, [0, 1, 0]);

/** Visits the entries of slow ⊗ fast. */
export function kronecker(
  slow: Stencil,
  fast: Stencil,
  visit: (row: number, column: number, value: number) => void,
): void {
  for (const [i, j, a] of slow.entries) {
    for (const [k, l, b] of fast.entries) visit(i * fast.rows + k, j * fast.cols + l, a * b);
  }
}

/** Visits [I ⊗ d; d ⊗ I], the differences across the inner edges of an N×N grid of cells. */
export function gradient(
  N: number,
  visit: (edge: number, cell: number, sign: number) => void,
): void {
  const d: Stencil = { rows: N - 1, cols: N, entries: [] };
  for (let i = 0; i < N - 1; i++) d.entries.push([i, i, -1], [i, i + 1, 1]);
  kronecker(identity(N), d, visit);
  kronecker(d, identity(N), (edge, cell, sign) => {
    visit(N * (N - 1) + edge, cell, sign);
  });
}
