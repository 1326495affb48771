import { invalidArgument } from '../core/errors.js';
import { LinearMap } from '../core/linear-map.js';
import { checkOptions } from '../core/options.js';
import type { Preconditioner } from '../core/preconditioner.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';

import { ioKernels, type SparsityGrid } from '../native/io.js';
import { element, faintInk, picture, text, ticksUpTo, titleRule, withCommas } from './svg.js';

export interface SparsityPlotOptions {
  title?: string;
}

/** However many entries there are, the picture has at most this many cells a side. */
const mostCells = 160;
const side = 480;
const [left, top] = [84, 68];
/** From the emptiest cells to the fullest. Even a lone entry must be easy to see. */
const shades = ['#9ecae1', '#5ba3d0', '#2272b4', '#08306b'];

/** An SVG picture of where a matrix, a factorization or an incomplete one has its entries. */
export function plotSparsity(
  subject: SparseMatrix | Preconditioner,
  options: SparsityPlotOptions = {},
): string {
  checkOptions(options, 'plotSparsity', { title: titleRule });
  if (!(subject instanceof LinearMap && 'handle' in subject)) {
    throw invalidArgument(
      'subject',
      subject,
      'a SparseMatrix, or a complete or incomplete factorization',
    );
  }
  subject.assertLive();
  const { rows, cols } = subject;
  const grid = ioKernels.countEntries(subject.handle, mostCells);
  const pixels = side / Math.max(grid.rows, grid.cols, 1);
  const [width, height] = [grid.cols * pixels, grid.rows * pixels];
  const centreOf = (index: number): number => ((index + 0.5) * pixels) / grid.cellSize;

  const entries = grid.counts.reduce((sum, count) => sum + count, 0);
  const cell = withCommas(grid.cellSize);
  const notes = [
    `${withCommas(rows)} × ${withCommas(cols)}, ${withCommas(entries)} entries`,
    ...(grid.cellSize > 1 ? [`Each cell is ${cell} × ${cell}; darker cells hold more.`] : []),
  ];
  const ticks = (count: number, length: number): number[] =>
    count === 0 ? [] : ticksUpTo(count - 1, Math.max(length / 90, 0.5));
  const cells = { transform: `translate(${left} ${top}) scale(${pixels})` };
  const parts = [
    element('g', { ...cells, 'shape-rendering': 'crispEdges' }, shadedCells(grid)),
    element('rect', { x: left, y: top, width, height, fill: 'none', stroke: faintInk }),
    ...ticks(cols, width).map((col) =>
      text(withCommas(col), {
        x: left + centreOf(col),
        y: top - 8,
        'text-anchor': 'middle',
        fill: faintInk,
      }),
    ),
    ...ticks(rows, height).map((row) =>
      text(withCommas(row), {
        x: left - 8,
        y: top + centreOf(row) + 4,
        'text-anchor': 'end',
        fill: faintInk,
      }),
    ),
    ...notes.map((note, k) => text(note, { x: left, y: top + height + 24 + 18 * k })),
  ];
  const frame = { left, width: left + side + 40, height: top + height + 22 + 18 * notes.length };
  return picture(frame, options.title ?? 'Sparsity', parts);
}

/** One path for each shade. A run of cells of one shade is a single stroke, one cell wide. */
function shadedCells({ rows, cols, counts }: SparsityGrid): string[] {
  const fullest = counts.reduce((most, count) => Math.max(most, count), 0);
  const shadeAt = (row: number, col: number): number =>
    Math.ceil(shades.length * Math.sqrt(counts[row * cols + col] / fullest)) - 1;
  const paths = shades.map(() => '');
  for (let row = 0; row < rows && fullest > 0; row++) {
    const pens: (number | undefined)[] = [];
    for (let col = 0, end = 1; col < cols; col = end++) {
      const shade = shadeAt(row, col);
      while (end < cols && shadeAt(row, end) === shade) end++;
      if (shade < 0) continue;
      const pen = pens[shade];
      paths[shade] +=
        `${pen === undefined ? `M${col} ${row + 0.5}` : `m${col - pen} 0`}h${end - col}`;
      pens[shade] = end;
    }
  }
  return paths.flatMap((d, k) =>
    d ? [element('path', { d, stroke: shades[k], fill: 'none' })] : [],
  );
}
