import { SparseMatrix } from 'skewsolve';

/** The diagonal, and for each axis the coefficients before and after it. */
const stencils = {
  poisson: { centre: 6, before: [-1, -1, -1], after: [-1, -1, -1] },
  'shifted-skew': { centre: 0.2, before: [-0.48, -0.5, -0.52], after: [0.48, 0.5, 0.52] },
};
export type Stencil = keyof typeof stencils;

/** Some rows of a seven-point stencil on an m×m×m grid, and of a rough right-hand side. */
export function stencilRows(
  name: Stencil,
  m: number,
  { begin, end }: { begin: number; end: number },
): { own: SparseMatrix; b: Float64Array } {
  const { centre, before, after } = stencils[name];
  const rows = end - begin;
  const rowPointers = new Int32Array(rows + 1);
  const [columns, values] = [new Int32Array(7 * rows), new Float64Array(7 * rows)];
  let count = 0;
  const add = (column: number, value: number): void => {
    columns[count] = column;
    values[count++] = value;
  };
  for (let i = begin; i < end; i++) {
    add(i, centre);
    for (let axis = 0, stride = 1; axis < 3; axis++, stride *= m) {
      const position = Math.floor(i / stride) % m;
      if (position > 0) add(i - stride, before[axis]);
      if (position < m - 1) add(i + stride, after[axis]);
    }
    rowPointers[i - begin + 1] = count;
  }
  const entries = { columnIndices: columns.subarray(0, count), values: values.subarray(0, count) };
  return {
    own: SparseMatrix.fromCsr({ rows, cols: m ** 3, rowPointers, ...entries }),
    b: new Float64Array(rows).map((_, k) => Math.sin((begin + k) ** 2)),
  };
}
