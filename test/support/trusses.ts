// Elastic bodies made of bars, with their nodes' coordinates.
import { type Entry, fromEntries } from './graphs.js';

/**
 * A block of so many nodes along each axis, with a bar between any two corners of a cell, on springs
 * at its end x = 0. Bars along the axes leave zeros in their blocks. With `bend`, few are left.
 */
export function truss(counts: number[], bend = 0) {
  const d = counts.length;
  let cells: number[][] = [[]];
  for (const count of counts) {
    cells = cells.flatMap((cell) => Array.from({ length: count }, (_, k) => [...cell, k]));
  }
  const points = cells.map((cell, k) => cell.map((x, c) => x + bend * Math.sin(k * k + c)));
  const reach = cells.findIndex((cell) => cell.every((x) => x === 1));
  const entries: Entry[] = [];
  for (const [k, cell] of cells.entries()) {
    for (let c = 0; c < d && cell[0] === 0; c++) entries.push([d * k + c, d * k + c, 1]);
    for (let other = Math.max(k - reach, 0); other < k; other++) {
      if (cells[other].some((x, c) => Math.abs(x - cell[c]) > 1)) continue;
      const bar = points[k].flatMap((x, c) => [
        [d * k + c, x - points[other][c]],
        [d * other + c, points[other][c] - x],
      ]);
      for (const [i, a] of bar) for (const [j, b] of bar) entries.push([i, j, a * b]);
    }
  }
  const translations = counts.map((_, c) =>
    points.flatMap((p) => p.map((_, a) => Number(a === c))),
  );
  const rotations = Array.from({ length: d === 3 ? 3 : 1 }, (_, from) => {
    const to = (from + 1) % d;
    return points.flatMap((p) => p.map((_, c) => (c === from ? -p[to] : c === to ? p[from] : 0)));
  });
  return {
    A: fromEntries(d * cells.length, entries),
    points,
    rigid: [...translations, ...rotations],
  };
}
