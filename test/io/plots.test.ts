import {
  factorize,
  gallery,
  ilu0,
  plotConvergence,
  plotSparsity,
  solve,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { randomVector } from '../support/matrices.js';

const pointsOf = (svg: string) =>
  [...svg.matchAll(/<polyline points="([^"]*)"/g)].map(([, points]) =>
    points.split(' ').map((point) => point.split(',').map(Number)),
  );

/** "row col" for each cell that the paths paint. */
function cellsOf(svg: string) {
  const cells: string[] = [];
  let [col, row] = [0, 0];
  for (const [, move, x, y, length] of svg.matchAll(/([Mm])(\d+) ([\d.]+)h(\d+)/g)) {
    [col, row] = move === 'M' ? [Number(x), Number(y) - 0.5] : [col + Number(x), row];
    for (let k = 0; k < Number(length); k++) cells.push(`${row} ${col++}`);
  }
  return cells.sort();
}

describe('plotConvergence', () => {
  it('puts equal ratios at equal distances', () => {
    const [[a, b, c]] = pointsOf(plotConvergence({ history: [1, 1e-2, 1e-4] }));
    expect(b[1] - a[1]).toBeGreaterThan(100);
    expect(c[1] - b[1]).toBeCloseTo(b[1] - a[1], 0);
    expect(c[0] - b[0]).toBeCloseTo(b[0] - a[0], 0);
  });

  it('draws and names a line for each result', () => {
    const { A, b } = gallery.poisson(6, 2);
    const results = (['cg', 'gmres'] as const).map((method) =>
      solve(A, b, { method, history: true }),
    );
    const svg = plotConvergence(results, { tolerance: 1e-8 });
    expect(pointsOf(svg).map(({ length }) => length)).toEqual(
      results.map(({ iterations }) => iterations + 1),
    );
    expect(svg).toMatch(/>cg<[^]*>gmres<[^]*>tolerance</);
    expect(() => plotConvergence(solve(A, b))).toThrow(/history: true/);
  });

  it('stays small for a long history, and keeps its spikes', () => {
    const history = new Float64Array(300_000).fill(1e-3).fill(1, 123_456, 123_457);
    const svg = plotConvergence({ history });
    expect(svg.length).toBeLessThan(30_000);
    expect(new Set(pointsOf(svg)[0].map(([, y]) => y)).size).toBe(2);
  });

  it.each([[[]], [[0]], [[1, 0]], [[1, NaN, Infinity, 1e300, 5e-324]]])('draws %j', (history) => {
    expect(plotConvergence({ history })).not.toMatch(/NaN|Infinity|undefined/);
  });
});

describe('plotSparsity', () => {
  it('paints exactly the entries of a small matrix', () => {
    const A = SparseMatrix.from([
      [1, 2, 0, 3],
      [0, 0, 0, 0],
      [0, 4, 0, 0],
    ]);
    expect(cellsOf(plotSparsity(A))).toEqual(['0 0', '0 1', '0 3', '2 1']);
    expect(plotSparsity(A)).toContain('3 × 4, 4 entries');
    expect(plotSparsity(SparseMatrix.from([]))).not.toMatch(/NaN|Infinity/);
  });

  it('paints the fill of a factorization, which ILU(0) leaves out', () => {
    const arrow = SparseMatrix.from([
      [9, 1, 2],
      [3, 9, 0],
      [4, 0, 9],
    ]);
    expect(cellsOf(plotSparsity(ilu0(arrow)))).toEqual(cellsOf(plotSparsity(arrow)));
    expect(cellsOf(plotSparsity(factorize(arrow, { ordering: 'natural' })))).toHaveLength(9);
  });

  it('stays small for entries scattered all over', () => {
    const [n, count] = [1_000_000, 60_000];
    const indices = (seed: number) =>
      randomVector(count, seed).map((u) => Math.floor(Math.abs(u) * n));
    const values = new Float64Array(count).fill(1);
    const A = SparseMatrix.fromTriplets({
      rows: n,
      cols: n,
      rowIndices: indices(1),
      columnIndices: indices(2),
      values,
    });
    expect(plotSparsity(A).length).toBeLessThan(200_000);
  });

  it('refuses what has no entries', () => {
    expect(() => plotSparsity({} as never)).toThrow(/SparseMatrix/);
  });
});

it('keeps text as text', () => {
  const name = '</text><script>"a"&\0\ud800.mtx';
  for (const svg of [
    plotConvergence({ history: [1, 0.1], label: name }, { title: name }),
    plotSparsity(SparseMatrix.from([[1]]), { title: name }),
  ]) {
    expect(svg).toContain('&#60;/text&#62;&#60;script&#62;&#34;a&#34;&#38;\ufffd\ufffd.mtx');
    expect(svg).not.toContain('<script');
  }
});
