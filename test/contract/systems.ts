// A small, well-conditioned system for each method, chosen by what its definition asks for.
import {
  type Field,
  jacobi,
  type MethodDefinition,
  type SolveOptions,
  SparseMatrix,
  sumOf,
} from 'skewsolve';
import { randomMatrix, randomStream, randomVector } from '../support/matrices.js';
import { toDense } from '../support/reference.js';

export interface System {
  A: SparseMatrix;
  b: Float64Array;
  /** The options that select the method for a matrix like A. */
  optionsFor: (A: SparseMatrix) => SolveOptions;
}

/** 2×2 rotations of varied size, weakly coupled. Singular if n is odd. */
function skewMatrix(n: number, field: Field) {
  const pairs = Array.from({ length: Math.floor(n / 2) }, (_, k) => k);
  const rotations = SparseMatrix.fromTriplets({
    rows: n,
    cols: n,
    structure: 'skew',
    rowIndices: pairs.map((k) => 2 * k + 1),
    columnIndices: pairs.map((k) => 2 * k),
    values: pairs.map((k) => 6 + (k % 5)),
  });
  return sumOf(rotations, randomMatrix(n, { field, structure: 'skew' }));
}

/** [A B*; B −C] with A and C definite. A method for diagonal blocks gets those. */
function saddleMatrix(n: number, field: Field, diagonalBlocks: boolean) {
  const width = field === 'complex' ? 2 : 1;
  const split = splitOf(n);
  const rows = toDense(randomMatrix(n, { field, structure: 'hermitian', diagonal: 8 }));
  const entry = (value: number, i: number, j: number) => {
    if (i < split !== j < split) return value;
    if (diagonalBlocks && i !== j) return 0;
    return i < split ? value : -value / 8;
  };
  const flipped = rows.map((row, i) =>
    row.map((value, k) => entry(value, i, Math.floor(k / width))),
  );
  return SparseMatrix.fromDense(flipped, { field });
}

/** A definite Hermitian matrix plus a skew part of rank 2. */
function nearlyHermitianMatrix(n: number, field: Field) {
  const H = randomMatrix(n, { field, structure: 'hermitian', diagonal: 8 });
  if (n < 2) return H;
  const entries = { rowIndices: [n - 1], columnIndices: [0], values: [1 + randomStream(1)() / 2] };
  return sumOf(H, SparseMatrix.fromTriplets({ rows: n, cols: n, structure: 'skew', ...entries }));
}

const splitOf = (n: number) => Math.min(Math.ceil((2 * n) / 3), Math.max(n - 1, 0));

function matrixFor({ id, structures, assumes }: MethodDefinition, n: number, field: Field) {
  if (assumes === 'blocks') return saddleMatrix(n, field, id === 'sqd-mrs');
  if (assumes === 'low-rank-skew-part') return nearlyHermitianMatrix(n, field);
  const structure = structures?.includes('hermitian') ? 'hermitian' : structures?.[0];
  if (structure === 'skew') return skewMatrix(n, field);
  return randomMatrix(n, { field, structure, diagonal: structure === 'hermitian' ? 8 : 5 });
}

export function systemFor(definition: MethodDefinition, n = 30, field: Field = 'real'): System {
  const optionsFor = (A: SparseMatrix) =>
    ({
      method: definition.id,
      ...('split' in definition.options && needsSplit(definition) && { split: splitOf(n) }),
      // Without a preconditioner, Richardson's iteration converges only for A near I.
      ...(definition.id === 'richardson' && { preconditioner: jacobi(A) }),
    }) as SolveOptions;
  const b = randomVector(field === 'complex' ? 2 * n : n, 11);
  return { A: matrixFor(definition, n, field), b, optionsFor };
}

/** A method that also works without blocks is tested without them. */
const needsSplit = ({ assumes }: MethodDefinition) => assumes === 'blocks' || assumes === undefined;
