// The sizes of the rows and columns of a grid of blocks.
import { invalidArgument, SkewsolveError } from '../core/errors.js';

interface Shape {
  readonly rows: number;
  readonly cols: number;
}

export interface BlockGrid<Block> {
  blocks: (Block | undefined)[][];
  heights: number[];
  widths: number[];
}

/** `check` refuses or returns what stands in a place that is not empty. */
export function blockGrid<Block extends Shape>(
  given: unknown,
  check: (block: unknown, name: string) => Block,
): BlockGrid<Block> {
  if (!Array.isArray(given)) throw invalidArgument('blocks', given, 'an array of rows of blocks');
  const blocks = Array.from(given, (row: unknown, i) => {
    if (!Array.isArray(row)) throw invalidArgument(`blocks[${i}]`, row, 'an array of blocks');
    const { length } = given[0] as unknown[];
    if (row.length !== length) {
      const message = `blocks[${i}] holds ${row.length} blocks; expected ${length}, like blocks[0].`;
      throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
    }
    return Array.from(row, (block: unknown, j) =>
      block === null || block === undefined ? undefined : check(block, `blocks[${i}][${j}]`),
    );
  });
  const heights = blocks.map((row, i) => sharedSize(row, 'rows', (j) => `blocks[${i}][${j}]`));
  const widths = (blocks.at(0) ?? []).map((_, j) => {
    const column = blocks.map((row) => row[j]);
    return sharedSize(column, 'cols', (i) => `blocks[${i}][${j}]`);
  });
  return { blocks, heights, widths };
}

function sharedSize(
  line: readonly (Shape | undefined)[],
  side: keyof Shape,
  nameOf: (k: number) => string,
): number {
  const what = side === 'rows' ? 'rows' : 'columns';
  const first = line.findIndex((block) => block !== undefined);
  const size = line.find((block) => block !== undefined)?.[side];
  if (size === undefined) {
    const message =
      `No block gives the number of ${what} of ${nameOf(0)}. ` +
      'Put SparseMatrix.zeros(rows, cols) there.';
    throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
  }
  for (const [k, block] of line.entries()) {
    if (block === undefined || block[side] === size) continue;
    const message = `${nameOf(k)} has ${block[side]} ${what}; expected ${size}, like ${nameOf(first)}.`;
    throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
  }
  return size;
}
